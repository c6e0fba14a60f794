"""Events, set-ups, lists and recordings: each stay becomes an occupation of its own."""

import math

import pytest

from rover.formats.logs.recording import Kind
from rover.survey.setup import Setup
from rover.survey.source import Source
from tests.support.baselines import ZIMM_HEIGHT, alpine, alpine_path, miss, place_of
from tests.support.outside import shared, tool
from tests.support.recordings import EIGHT, recording
from tests.support.rinex_files import epochs_of, minutes, raised, with_header
from tests.support.sentences import NOON, base_message, stay
from tests.support.ubx import rawx_of

DELTA = "ANTENNA: DELTA H/E/N"


def heights(ran):
    return [pytest.approx(float(row["h_ellipsoid"]) - ZIMM_HEIGHT, abs=0.008) for row in ran.rows]


def names(ran):
    return [row["name"] for row in ran.rows]


def test_a_site_event_brings_its_name_and_height(against_zimm):
    ran = against_zimm("event3_height")
    assert (names(ran), heights(ran)) == (["101"], [0])


def test_a_new_height_begins_a_new_occupation(rover, against_zimm):
    ran = against_zimm("event4_height", "--job", "J")
    assert heights(ran) == [0, 0] and not any(row["warning"] for row in ran.rows)
    shown = rover("job", "show", "J").out
    assert "pole 0.000 m" in shown and "pole 0.200 m" in shown


@pytest.mark.parametrize(("flag", "name"), [(4, "SYNTH"), (3, "101")])
def test_a_new_height_under_an_antenna_that_stayed_is_a_doubt_for_both_stays(against_zimm, flag, name):
    event = f">{'':30}{flag}  2\n{name:<60}MARKER NAME\n{1.8:14.4f}{'':46}{DELTA}\n".encode()
    later = b"".join(text for _, text in epochs_of(minutes(alpine("rover_3km"), 10, 10))[1])
    ran = against_zimm(minutes(alpine("rover_3km"), 0, 10) + event + later)
    assert heights(ran) == [0, -1.8]
    assert all("0.000 and 1.800 m" in row["warning"] for row in ran.rows)


def test_stop_and_go(against_zimm):
    ran = against_zimm("stop_and_go")
    assert (names(ran), heights(ran)) == (["SYNTH", "102"], [0, 0])
    assert math.dist(*map(place_of, ran.rows)) == pytest.approx(25, abs=0.01)


def test_what_holds_for_every_baseline_is_said_once(against_zimm):
    summary = against_zimm("stop_and_go").err
    assert summary.count("The orbits are") == 1 and summary.count("The fix is firm") == 2


def test_a_track_takes_each_height_from_its_event(against_zimm):
    ran = against_zimm("event4_height", "--kinematic")
    assert len(ran.rows) == 120 and max(abs(float(row["h_ellipsoid"]) - ZIMM_HEIGHT) for row in ran.rows) < 0.05


@pytest.mark.parametrize(("observed", "flag"), [("event4_height", "--pole"), ("stop_and_go", "--name")])
def test_one_value_for_stays_that_differ_is_refused(against_zimm, observed, flag):
    ran = against_zimm(observed, flag, "2")
    assert (ran.code, ran.out) == (2, "") and "the files state several" in ran.err


@pytest.mark.parametrize(("lift", "pause", "expected"), [(0.0, 0, [0]), (0.15, 0, [0, 0.15]), (0.0, 5, [0, 0])])
def test_files_under_one_header_are_joined_only_if_the_antenna_stayed(
    against_zimm, file, tmp_path, lift, pause, expected
):
    tool("rnx2rtkp")
    file(minutes(alpine("rover_3km"), 0, 20 - pause), "day/a.obs")
    file(minutes(raised(alpine("rover_3km"), alpine_path("nav"), lift, tmp_path), 20, 10), "day/b.obs")
    ran = against_zimm(tmp_path / "day")
    assert heights(ran) == expected and {"antenna heights" in row["warning"] for row in ran.rows} == {lift > 0}


def test_set_ups_without_a_name_are_called_after_their_files(against_zimm, file, tmp_path):
    nameless = with_header(alpine("rover_3km"), "MARKER NAME", "")
    file(minutes(nameless, 0, 10), "day/north.obs")
    file(with_header(minutes(nameless, 10, 10), DELTA, "        1.5000"), "day/south.obs")
    ran = against_zimm(tmp_path / "day")
    assert (names(ran), heights(ran)) == (["north", "south"], [0, -1.5])


def test_an_eccentric_antenna_is_brought_over_its_mark(against_zimm):
    ten = minutes(alpine("rover_3km"), 0, 10)
    plumb, eccentric = (
        against_zimm(with_header(ten, DELTA, f"{0:14.4f}{e:14.4f}{n:14.4f}")).rows[0] for e, n in ((0, 0), (0.3, -0.4))
    )
    assert [float(eccentric[axis]) - float(plumb[axis]) for axis in "en"] == pytest.approx([-0.3, 0.4], abs=0.001)


def test_a_header_without_a_height_needs_one(against_zimm):
    assert "--pole, even if it is 0" in against_zimm(with_header(alpine("rover_3km"), DELTA, "")).err


def test_a_height_after_the_last_epoch_is_a_doubt(against_zimm):
    late = f">{'':30}4  1\n{1.8:14.4f}{'':46}{DELTA}\n".encode()
    assert "1.800 m" in against_zimm(minutes(alpine("rover_3km"), 0, 10) + late).rows[0]["warning"]


def test_a_list_cuts_a_static_run_and_a_missing_stay_is_told(against_zimm, file):
    listed = "name,start,end,pole\nA,2021-01-01 08:00,2021-01-01 08:10,1\nB,2021-01-01 08:15,2021-01-01 08:25,2\n"
    ran = against_zimm("rover_3km", "--occupations", file(listed + "C,2021-01-01 15:00,2021-01-01 15:10,2\n"))
    assert (ran.code, names(ran), heights(ran)) == (1, ["A", "B"], [-1, -2]) and "C (2021" in ran.err


def test_a_stop_of_one_epoch_takes_its_integers_from_the_track_around_it(against_zimm, file):
    ran = against_zimm(
        "rover_3km", "--occupations", file("name,start,end,pole\nA,2021-01-01 08:14:30,2021-01-01 08:14:50,0\n")
    )
    assert ran.rows[0]["fix"] == "fixed" and "carried to it" in ran.err and miss(ran.rows[0], "rover_3km") < 0.04


def test_a_recording_with_its_job_computes_the_float_point_again(rover, against_zimm, file):
    since = (EIGHT - NOON).total_seconds()
    place = {"lat": 46.8501107, "lon": 7.4652732, "h": ZIMM_HEIGHT}
    sentences = stay(since + 60, 360, quality=5, **place | {"h": ZIMM_HEIGHT + 0.4}) + stay(since + 900, 60, **place)
    raw = b"".join(rawx_of(alpine("rover_3km").decode()))
    path = file(recording(Setup(pole=2.0), (Kind.RECEIVER, sentences), (Kind.RECEIVER, raw)), "day.rover")
    listed = file("name,start,end,pole\nF,2021-01-01 08:01,2021-01-01 08:07,2\nG,2021-01-01 08:15,2021-01-01 08:16,2\n")
    assert "F: rejected" in rover("process", path, "--occupations", listed, "--job", "J", "--category", "detail").err

    ran = against_zimm(path, "--job", "J", "--antenna", "TRM29659.00")
    assert (ran.code, names(ran), heights(ran)) == (0, ["F"], [-2]) and "F: accepted" in ran.err

    rover("job", "mend", "J", "--occupation", 1, "--delete")
    ran = against_zimm(path, "--job", "J")
    assert (ran.code, ran.out) == (0, "") and "to compute again: 0" in ran.err


def test_a_recordings_own_corrections_are_its_base(rover, file):
    folder, base = shared("rinex/nagoya_rtcm3"), (-3817681.1213, 3562839.4312, 3650159.1592)
    corrections = base_message(base) + (folder / "base.rtcm3").read_bytes()
    records = (Kind.RECEIVER, (folder / "rover.rtcm3").read_bytes()), (Kind.CORRECTIONS, corrections)
    path = file(recording(Setup(source=Source("caster/NAGOYA")), *records), "day.rover")
    (row,) = rover("baseline", path, "--nav", folder / "nav.rnx.gz", "--pole", 0).rows
    assert (
        row["base"] == "caster/NAGOYA" and math.dist(place_of(row), (-3817681.3786, 3562839.9777, 3650158.3762)) < 0.005
    )


def test_a_rover_that_walked_is_no_static_session(against_zimm):
    header, here = epochs_of(alpine("dh0_8h"))
    there = epochs_of(alpine("dh450_8h"))[1]
    ran = against_zimm(header + b"".join(text for _, text in here[:20] + there[20:40]))
    assert (ran.code, ran.out) == (2, "") and "The rover moved" in ran.err
