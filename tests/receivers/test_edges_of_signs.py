"""Simulated streams at the edges of each sign: what must be doubted, and what must not."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from rover.formats.logs.recording import FIRST_LINE, Kind, RecordedSettings, encode_record
from rover.survey.setup import HeightChoice, Setup
from tests.support import binary
from tests.support.sentences import LAT, NOON, H, clock, epoch, gga, rmc, sentence, stay
from tests.support.streams import live_on

METRE = 1 / 111_200


def at(seconds):
    return NOON + timedelta(seconds=seconds)


def path(*points):
    """One epoch a second: metres up, or metres up and north."""
    pairs = (point if isinstance(point, tuple) else (point, 0) for point in points)
    return b"".join(epoch(at(n), h=H + up, lat=LAT + north * METRE) for n, (up, north) in enumerate(pairs))


def padded(count=40, h=947.12, noise=0.004, step=0.1):
    noisy = random.Random(1).gauss
    return [epoch(at(n), h=round(noisy(h, noise) / step) * step, lat=noisy(LAT, 0.004 * METRE)) for n in range(count)]


def recording(connections, setup):
    records = [(Kind.SETTINGS, RecordedSettings(setup, HeightChoice("ln02"), "", "live", "", "").encode())]
    for data in connections:
        records += [(Kind.RECEIVER_CONNECTED, b""), (Kind.RECEIVER, data)]
    return FIRST_LINE + b"".join(encode_record(kind, NOON.timestamp(), part) for kind, part in records)


@pytest.fixture
def warnings(rover, file):
    return lambda data, *options: [row["warning"] for row in rover("process", file(data, "a.log"), *options).rows]


@pytest.fixture
def marks(warnings):
    """A character for each row."""
    return lambda *given: "".join("!" if text else "." for text in warnings(*given))


@pytest.mark.parametrize("data", [b"".join(padded()), path(0.051, 0.051, 0.151, 0.151, 0.051)], ids=["still", "flips"])
def test_decimetres_that_are_padded_with_zeros_are_coarse(rover, file, data):
    rows = rover("process", file(data, "a.log")).rows
    assert all("heights to 10 cm" in row["warning"] and float(row["sigma_h"]) > 0.045 for row in rows)


@pytest.mark.parametrize(
    "data",
    [
        stay(0, 60, h=947.0),
        path(*((0.051, n) for n in range(60))),
        path(*(0.051 + n / 10 for n in range(30))),
        b"".join(padded(200, h=947.1, step=0.001)),
        stay(-1, 1, h=947.101) + b"".join(padded()),
    ],
    ids=["still", "level walk", "ramp", "noise", "fine before"],
)
def test_heights_that_happen_to_be_round_are_not_coarse(warnings, data):
    assert set(warnings(data)) == {""}


def test_binary_digits_win_over_padded_ones(rover, file):
    data = b"".join(line + binary.nav_pvt(at(n)) for n, line in enumerate(padded(h=H - 0.01, noise=0.001)))
    last = rover("process", file(data, "a.log")).rows[-1]
    assert (float(last["h_ellipsoid"]), last["warning"]) == (H, "")


@pytest.mark.parametrize("quality", [0, 5])
@pytest.mark.parametrize("north", [0, 0.6])
def test_compensation_that_drops_out_while_the_fix_is_lost(marks, quality, north):
    data = stay(0, 3) + stay(3, 40, quality=quality) + stay(43, 3, h=H + 1.9, lat=LAT + north * METRE)
    assert marks(data, "--tilt") == "." * 43 + "!!!"


@pytest.mark.parametrize(
    ("points", "options", "expected"),
    [
        ([0, 0, (1, 0.9), (1, 0.9)], ["--tilt"], "...."),
        ([0, 0, (1.5, 1.3), (1.5, 1.3)], ["--tilt"], "...."),
        ([0, 0, 1, 1], ["--tilt"], "...."),
        ([0, 0, 2, 2, 1.5, 1, 0.5, 0, 0], ["--tilt"], "..!!!!!.."),
        ([0, 0, 2, 2, 0, 0], ["--pole", 2], "..!!.."),
        ([(0, 0), (0, 1), (2, 2), (2, 2)], ["--pole", 2], "...."),
        ([0, 0, -1.5, -3, -4.5, -4.5], ["--tilt"], "..!..."),
    ],
    ids=["wall", "high wall", "low wall", "lowered slowly", "lifted", "raised on arrival", "stairs"],
)
def test_climbing_and_lifting_leave_no_lasting_doubt(marks, points, options, expected):
    assert marks(path(*points), *options) == expected


@pytest.mark.parametrize(
    ("points", "options", "expected"),
    [
        ([(0, 0), (0, 2.5), (2, 5), (2, 7.5)], ["--tilt"], "..!!"),
        ([0, 0, 2, 2, (1, 0.2), (1, 0.2)], ["--tilt"], "..!!!!"),
        ([0, 0, 2, 2, (0, 9), (0, 9)], ["--tilt"], "..!!!!"),
        ([2, 2, 0, 0, 2, 2], ["--tilt"], "!!!.!!"),
        ([0, 0, 2, 2], [], "!!!!"),
        ([0, 0, 1, 1], ["--tilt", "--pole", 1], "..!!"),
    ],
    ids=["on the move", "down a wall", "downhill", "on and off", "no pole entered", "short pole"],
)
def test_a_drop_out_is_doubted_until_it_is_undone(marks, points, options, expected):
    assert marks(path(*points), *options) == expected


@pytest.mark.parametrize(
    ("connections", "expected"),
    [
        ([path(0, 0, 2, 2), stay(9, 3, h=H + 2, lat=LAT + 5 * METRE)], "..!!!!!"),
        ([path(0, 0, 2, 2), b"", stay(9, 3, h=H + 2)], "..!!!!!"),
        ([path(0, 0), stay(9, 3, h=H + 2)], "..!!!"),
        ([path(0, 0, 2, 2), stay(9, 3)], "..!!..."),
        ([path(0, 0, 2, 2), stay(70, 3, h=H + 2)], "..!!..."),
    ],
    ids=["walked on", "a failed attempt", "dropped out meanwhile", "back meanwhile", "switched off for a minute"],
)
def test_a_drop_out_outlasts_a_short_break_of_the_link(rover, file, connections, expected):
    setup = Setup(tilt_kind="tip")
    shown = ["!" if record["warning"] else "." for record in live_on(connections, setup)[0]]
    assert "".join(shown) == expected[:-1]
    rows = rover("process", file(recording(connections, setup), "a.rover")).rows
    assert "".join("!" if row["warning"] else "." for row in rows) == expected


@pytest.mark.parametrize("separation", [-49.7, -1.002, 0.001, 96.0])
def test_a_separation_that_no_geoid_has_here_betrays_a_datum(warnings, separation):
    assert "separation" in warnings(epoch(separation=separation))[0]


def test_another_countrys_separation_is_no_finding(rover, file):
    assert "separation" not in rover("receiver", "identify", file(epoch(lat=20.0, separation=15.0), "a.log")).out


def test_a_logs_date_that_is_1024_weeks_late(warnings):
    assert "1024 weeks" in warnings(epoch(datetime.now(UTC) + timedelta(weeks=1020)))[0]


@pytest.mark.parametrize(
    ("data", "setup"),
    [
        (stay(0, 5) + sentence("GPDTM,999,,0.07,N,0.06,E,-50.7,W84") + stay(5, 3), Setup(2.0)),
        (stay(0, 5) + sentence(f"INS.NAVI,{clock(at(4))},0,0,0,{'0,' * 14}1") + stay(5, 5), Setup(tilt_kind="tip")),
        (path(2, 2, 0, 0, 0), Setup(tilt_kind="tip")),
        (path(0, 0, 2, 2, 2), Setup(2.0)),
        (b"".join(padded()), Setup(2.0)),
    ],
    ids=["datum", "tip", "fall", "rise", "padding"],
)
def test_a_recording_gives_what_was_shown_live(rover, file, data, setup):
    rows = rover("process", file(recording([data], setup), "a.rover"), "--height", "ln02").rows
    shown = [(record["status"], record["warning"] or "") for record in live_on(data, setup)[0]]
    assert len(shown) > 3 and [(row["status"], row["warning"]) for row in rows][: len(shown)] == shown


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("GNGGA,120000.00,4619.02,N,00759.28,E,4,12,0.6,682.349,M,163.06,F,,", "in feet"),
        ("PTNL,GGK,120000.00,070226,4619.02,N,00759.28,E,3,14,1.5,GHT682.349,M", "no EHT"),
        (gga().decode()[1:-5].replace("GGA", "GGAH"), "second antenna"),
    ],
)
def test_more_unusable_logs_name_their_true_cause(rover, file, body, cause):
    ran = rover("process", file(rmc() + sentence(body), "a.log"))
    assert ran.code == 2 and cause in ran.err


def test_answers_to_commands_are_not_on_the_card(rover, file):
    card = rover("receiver", "identify", file(sentence("PQTMCFGMSGRATE,OK") + epoch(), "a.log")).out
    assert "Sends: GGA, GST, RMC\n" in card
