"""`rover process` on what receivers really send. The simulated logs are all of one mark at Brig."""

from datetime import timedelta
from pathlib import Path

import pytest

from tests.support import binary
from tests.support.outside import shared
from tests.support.sentences import LN02, NOON, H, base_message, gga, rmc, sentence, stay
from tests.support.tables import rows_of

LOGS = Path(__file__).parents[1] / "wire" / "logs"
TRUTH = 2642313.8609, 1129658.7561, 679.5236


def log(number):
    return next(LOGS.glob(f"{number}_*"))


def place(row):
    return tuple(float(row[name]) for name in "enh")


@pytest.fixture
def point(rover, tmp_path):
    """The one point that a log's stops give."""

    def of(path, *options):
        ran = rover("process", path, "--height", "ln02", "--stops", 2, "--points", tmp_path / "points.csv", *options)
        (found,) = rows_of((tmp_path / "points.csv").read_text()) or pytest.fail(ran.err)
        return found

    return of


@pytest.mark.parametrize(
    ("number", "options"),
    [
        *((number, []) for number in ("00", "05", "07", "08", "17", "25")),
        ("03", ["--date", "2026-07-02"]),
        ("04b", ["--altitude-is-ellipsoidal"]),
    ],
)
def test_each_form_gives_the_truth_once_and_no_doubt(rover, number, options):
    ran = rover("process", log(number), "--height", "ln02", *options)
    assert (ran.code, [row["time"][:19] for row in ran.rows]) == (0, [f"2026-07-02T10:00:0{n}" for n in range(3)])
    assert all(place(row) == pytest.approx(TRUTH, abs=2e-4) and not row["warning"] for row in ran.rows)
    assert "no GGA" not in ran.err


@pytest.mark.parametrize(
    ("number", "words"),
    [("01", "heights to 10 cm"), ("01c", "positions to 18.5 cm"), ("03", "1024 weeks"), ("04", "separation is 0")],
)
def test_a_warning_reaches_every_row_and_the_point(rover, point, number, words):
    assert all(words in row["warning"] for row in rover("process", log(number)).rows)
    made = point(log(number), "--pole", 0)
    assert words in made["warning"] and made["verdict"] != "accepted"


def test_rounding_is_in_the_sigma_and_two_occupations_do_not_reduce_it(rover, point):
    fine, coarse = (float(rover("process", log(number)).rows[0]["sigma_h"]) for number in ("00", "01"))
    assert coarse**2 - fine**2 == pytest.approx(2 * 0.1**2 / 12, rel=0.01)  # altitude and separation
    twice = point(log("01b"), "--pole", 0)
    assert float(twice["sigma_h"]) > 0.0408 and twice["verdict"] != "accepted"


def test_a_coarse_receiver_that_flips_its_last_digit_has_not_moved(point, file):
    lines = (
        rmc(f"1200{n:02}.00", "020726")
        + sentence(f"GNGGA,1200{n:02}.00,4652.625{n % 2},N,00727.9164,E,4,9,1,899.1,M,48.1,M,,")
        for n in range(12)
    )
    assert "18.5 cm" in point(file(b"".join(lines), "flips.nmea"), "--pole", 0)["warning"]


@pytest.mark.parametrize(
    ("number", "options", "words", "has_place"),
    [
        ("02", [], "datum of its own", False),
        ("04", ["--altitude-is-sea-level"], "geoid that the receiver does not tell", True),
        ("00", ["--tilt-kind", "sentence"], "no tip", False),
    ],
)
def test_what_cannot_be_known_gives_no_number_and_no_occupation(rover, number, options, words, has_place):
    ran = rover("process", log(number), "--stops", 1, *options)
    assert ran.code == 1 and "No RTK-fixed stop" in ran.err
    assert {(row["h"], row["h_ellipsoid"], bool(row["e"])) for row in ran.rows} == {("", "", has_place)}
    assert all(words in row["status"] for row in ran.rows)


@pytest.mark.parametrize(("number", "cause"), [("08b", "GGQ does not say"), ("09", "in feet"), ("10", "no checksum")])
def test_an_unusable_log_names_its_true_cause(rover, number, cause):
    ran = rover("process", log(number))
    assert ran.code == 2 and cause in ran.err and "malformed" not in ran.err and "fail their" not in ran.err


def test_the_solutions_pdop_decides_and_the_message_names_the_gate(rover, point):
    assert "PDOP is 9.5, above the gate's limit of 6" in rover("process", log("12"), "--stops", 5).err
    assert place(point(log("12b"), "--pole", 0)) == pytest.approx(TRUTH, abs=2e-4)


@pytest.mark.parametrize("option", [["--tilt"], ["--tilt-kind", "tip"], ["--tilt-kind", "sentence", "--pole", 2]])
def test_a_tip_in_its_own_sentence_is_found(rover, point, option):
    tip = pytest.approx((*TRUTH[:2], 677.524), abs=5e-4)
    rows = rover("process", log("14"), "--height", "ln02", *option).rows
    assert all(place(row) == tip and not row["warning"] for row in rows) and place(point(log("14"), *option)) == tip


def test_a_leaning_pole_that_is_taken_for_plumb_is_warned_of(rover):
    assert all("tip elsewhere" in row["warning"] for row in rover("process", log("14"), "--pole", 2).rows)


def test_a_receiver_that_adds_the_pole_again_has_it_subtracted(rover):
    rows = rover("process", log("00"), "--height", "ln02", "--tilt-kind", "tip-plus-pole", "--pole", 2).rows
    assert float(rows[0]["h"]) == pytest.approx(677.524, abs=5e-4)


@pytest.mark.parametrize("options", [["--tilt"], ["--tilt", "--pole", 2], ["--pole", 2], []])
def test_compensation_that_drops_out_is_warned_of_wherever_the_height_may_be_wrong(rover, options):
    rows = rover("process", log("15"), *options).rows
    assert ["jumped" in row["warning"] for row in rows] == ["--tilt" not in options] * 12 + [True] * 12


def test_compensation_that_sets_in_casts_doubt_on_what_came_before(rover, file):
    rows = rover("process", file(stay(0, 4, h=H + 1.8) + stay(4, 4), "late.nmea"), "--tilt").rows
    assert [bool(row["warning"]) for row in rows] == [True] * 5 + [False] * 3


@pytest.mark.parametrize("data", [rmc() + gga(quality=3), binary.pvt_geodetic(mode=10)])
def test_ppp_needs_its_frame(rover, file, data):
    (row,) = rover("process", file(data, "ppp.log")).rows
    assert (row["fix"], row["h"]) == ("ppp", "") and "ITRF" in row["status"]


def test_sbf_gives_swiss_heights(rover, file):
    moments = [NOON + timedelta(seconds=second) for second in range(3)]
    data = b"".join(binary.pvt_geodetic(moment) + binary.pos_cov_geodetic(moment) for moment in moments)
    rows = rover("process", file(data, "x5.sbf"), "--height", "ln02").rows
    assert [float(row["h"]) for row in rows] == pytest.approx([LN02] * 3, abs=1e-3)


def test_a_base_stations_own_ubx_is_still_its_base(rover, file):
    rows = rover("process", file(binary.nav_pvt(kind=5) + base_message(), "base.ubx"), "--date", "2026-07-02").rows
    assert [row["fix"] for row in rows] == ["base"]


def test_the_real_tilt_logs(rover):
    rows = rover("process", shared("logs/ch_happy_monch2_rtkfix.nmea"), "--tilt").rows
    assert float(rows[0]["h_ellipsoid"]) == pytest.approx(1194.425, abs=0.01) and not any(r["warning"] for r in rows)
    unready = rover("process", shared("receivers/happy_tilt_ins_navi.nmea"), "--tilt").rows
    assert all("no tip" in row["status"] and not row["h_ellipsoid"] for row in unready)


REAL = {
    "f9p_config_dialogue.ubx": 2,
    "f9p_highprec_nmea.log": 9,
    "f9p_hpposllh.log": 29,
    "f9p_lowprec_nmea.log": 29,
    "f9p_rtk_float.log": 10,
    "feyman_gpfmi.nmea": "tilt sensor's attitude",
    "happy_tilt_ins_navi.nmea": 16,
    "quectel_commands.nmea": "commands and answers",
    "quectel_responses.nmea": "commands and answers",
    "rxm_rawx.ubx": "raw observations",
    "sbfdata.sbf": 58,
    "trimble_llq_examples.nmea": 1,
    "trimble_r1_ggk.nmea": 316,
    "um981.nmea": 2,
    "x20p.log": "no NAV-PVT",
    "x20p_nav.ubx": 2,
    "x5_measurements.sbf": "raw observations",
    "x5_pvtgeodetic.sbf": 1,
}


@pytest.mark.parametrize(("name", "outcome"), REAL.items())
def test_every_real_file_gives_its_positions_or_the_true_reason(rover, name, outcome):
    ran = rover("process", shared(f"receivers/{name}"))
    if isinstance(outcome, str):
        assert ran.code == 2 and outcome in ran.err
    else:
        assert sum(bool(row["lat"]) for row in ran.rows) == len(ran.rows) == outcome
