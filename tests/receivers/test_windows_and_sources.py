"""A listed time that holds less than it seems to, and a receiver that clings to old corrections."""

import pytest

from rover.service.field.correction_source import Handover
from rover.survey.gate import Gate
from rover.survey.setup import Setup
from rover.survey.source import Source
from rover.survey.stretch import Stretch
from rover.survey.track import Appointment, ListedOccupations
from tests.receivers.test_live_streams import live_on
from tests.support.sentences import LAT, NOON, base_message, sentence, stay
from tests.wire.messages.test_signs import join


def doubts_of_window(*parts):
    """Each part is a log and its pole."""
    finder = ListedOccupations([Appointment("A", NOON.timestamp(), NOON.timestamp() + 600)], Gate(), "")
    for data, pole in parts:
        finder.feed(Stretch(join(data), Setup(pole)))
    return [doubt.code for doubt in finder.finish()[0][0].doubts]


@pytest.mark.parametrize(
    ("parts", "codes"),
    [
        ([(stay(0, 30), 2)], []),
        ([(stay(0, 1), 2)], []),
        ([(stay(0, 10), 1.8), (stay(10, 30), 2)], []),
        ([(stay(0, 5, lat=LAT + 1e-4) + stay(5, 60), 2)], ["window_moved"]),
        ([(stay(0, 30, quality=5) + stay(30, 1), 2)], ["window_thin"]),
        ([(stay(0, 30, quality=5) + stay(30, 2), 2)], ["window_thin"]),
    ],
)
def test_what_a_listed_time_holds(parts, codes):
    assert doubts_of_window(*parts) == codes


@pytest.mark.parametrize(("age", "unsettled"), [(None, ""), (1.0, ""), (89.0, "position")])
def test_a_receiver_that_keeps_old_corrections_beyond_a_minute_stays_unsettled(age, unsettled):
    handover = Handover(None, 0.0)
    handover.choose(Source("global", frame="itrf2020"), declared=False)
    handover.forwarded([base_message()], None, 0.0)
    handover.choose(Source("down"), declared=False)
    assert handover.unsettled(90.0, age) == unsettled


def test_a_pole_that_we_subtract_can_be_mended_afterwards():
    setup = Setup(2.0, tilt_kind="tip-plus-pole")
    assert setup.mended({"pole": 1.8}).drop == Stretch((), setup).with_pole(1.8).setup.drop == 1.8


def test_nmea_out_calls_a_position_that_it_has_emptied_void():
    gll = sentence("GNGLL,4652.62568,N,00727.91639,E,120001.00,A,D")
    _, parsed, _ = live_on(stay(0, 2) + gll, Setup(2, unsettled="position"))
    assert {(message.lat, message.status) for message in parsed if message.msgID in ("RMC", "GLL")} == {("", "V")}
