"""A listed time that holds less than it seems to."""

import pytest

from rover.survey.gate import Gate
from rover.survey.setup import Setup
from rover.survey.stretch import Stretch
from rover.survey.track import Appointment, ListedOccupations
from tests.support.sentences import LAT, NOON, stay
from tests.support.streams import join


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
