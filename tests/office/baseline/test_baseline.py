"""Real observations, through both engines."""

import gzip
import math
import re
import zipfile

import hatanaka
import pytest

from rover import Transformer
from rover.office.baseline import engine
from tests.support.baselines import antex
from tests.support.outside import shared
from tests.support.sentences import stay
from tests.support.tables import numbers
from tests.support.ubx import rawx_of

SETS = {
    "wettzell": (
        "wettzell_wtzz_wtzr",
        "rover.crx.gz",
        "base.crx.gz",
        "nav.rnx.gz",
        "4075580.2884,931854.0685,4801568.2852",
    ),
    "nagoya": ("nagoya_rtcm3", "rover.rtcm3", "base.rtcm3", "nav.rnx.gz", "-3817681.1213,3562839.4312,3650159.1592"),
    "zimm": (
        "zimm_synthetic_rover",
        "rover_SYNTHETIC.21d.gz",
        "base.21d.gz",
        "nav.21n.gz",
        "4331297.3480,567555.6390,4633133.7280",
    ),
}
WETTZELL = 4075579.1662, 931853.3840, 4801569.1935


def path_of(name, place):
    return shared(f"rinex/{SETS[name][0]}/{SETS[name][place]}")


def plain(name, place):
    return hatanaka.decompress(path_of(name, place).read_bytes())


@pytest.fixture
def solve(rover):
    def run(name, *flags, observed=None, **changes):
        options = {"base": path_of(name, 2), "nav": path_of(name, 3), "base_position": SETS[name][4]}
        options |= {"base_frame": "etrs89-xyz", "base_epoch": "measurement"} | changes
        given = [f"--{key.replace('_', '-')}={value}" for key, value in options.items() if value is not None]
        return rover("baseline", observed or path_of(name, 1), *given, *flags)

    return run


@pytest.mark.parametrize(
    ("name", "heights", "expected"),
    [
        ("wettzell", {"pole": 0.284, "base_height": 0.071}, WETTZELL),
        ("wettzell", {}, WETTZELL),
        ("nagoya", {"pole": 0, "base_height": 0}, (-3817681.3786, 3562839.9777, 3650158.3762)),
    ],
)
def test_baselines_abroad_reach_their_rover_and_get_no_swiss_height(solve, each_engine, name, heights, expected):
    ran = solve(name, **heights, **each_engine)
    assert math.dist(numbers(ran.rows[0], "x", "y", "z"), expected) < 0.005
    assert (ran.code, ran.rows[0]["h"], ran.rows[0]["status"]) == (1, "", "outside the Swiss grids")


def test_zimm_goes_on_to_chvrf_at_both_epochs_and_into_a_job(rover, solve, each_engine):
    place = {"e": 2602060.722, "n": 1191815.035, "h": 908.066}
    for flags, at in (["--job", "Z"], 2030.0), (["--epoch", "measurement"], 2021.0015):
        (row,) = solve("zimm", *flags, **each_engine).rows
        expected = Transformer("lv95@2021.0015", f"lv95+chvrf@{at}").transform(**place)
        assert math.dist(numbers(row, "e", "n", "h"), (expected.e, expected.n, expected.h)) < 0.005
        assert float(row["epoch"]) == at
    assert rover("job", "show", "Z").out.startswith("SYNT: incomplete")
    assert "Base 4331297.3480" in rover("report", "Z").out


def test_a_base_at_another_epoch_is_first_brought_to_the_measurement(solve):
    given = dict(zip("xyz", map(float, SETS["zimm"][4].split(",")), strict=True))
    base = Transformer("etrs89-xyz@2021.0014", "lv95+chvrf@2500").transform(**given)
    other = solve("zimm", base_position=f"{base.e},{base.n},{base.h}", base_frame="lv95+chvrf@2500", base_epoch=None)
    assert numbers(other.rows[0], "h", "h_ellipsoid") == pytest.approx(
        numbers(solve("zimm").rows[0], "h", "h_ellipsoid"), abs=3e-4
    )


def test_beidou_stands_in_where_galileo_has_no_orbits(solve, each_engine, file):
    orbits = re.sub(rb"(?m)^E\d\d.*\n(?: .*\n)+", b"", plain("wettzell", 3))
    ran = solve("wettzell", nav=file(orbits, "nav"), **each_engine)
    assert "BeiDou B1I+B2I" in ran.err and "Galileo is left out" in ran.err
    gps_alone = solve("wettzell", "--rtklib", "pos1-navsys=1", **each_engine)
    assert int(ran.rows[0]["satellites"]) > int(gps_alone.rows[0]["satellites"])
    assert math.dist(numbers(ran.rows[0], "x", "y", "z"), WETTZELL) < 0.005


def test_a_rover_that_logged_ubx(solve, each_engine, tmp_path):
    (tmp_path / "rover.ubx").write_bytes(b"".join(rawx_of(plain("wettzell", 1).decode())))
    ran = solve("wettzell", observed=tmp_path / "rover.ubx", pole=0.284, **each_engine)
    assert math.dist(numbers(ran.rows[0], "x", "y", "z"), WETTZELL) < 0.01


def test_kinematic_gives_a_track_with_stops(solve):
    ran = solve("zimm", "--kinematic", "--stops", 600)
    assert len(ran.rows) == 120 and "S1: incomplete" in ran.err


def test_hourly_files_and_orbits_in_one_zip(solve, tmp_path):
    header, end, body = re.split(rb"(END OF HEADER *\n)", plain("wettzell", 2))
    half = body.index(b"> 2020 06 25 00 30")
    with zipfile.ZipFile(tmp_path / "order.zip", "w") as archive:
        archive.writestr("b.rnx", header + end + body[:half])
        archive.writestr("a.rnx", header + end + body[half:])
        archive.write(path_of("wettzell", 3), "orbits.gz")
    ran = solve("wettzell", base=tmp_path / "order.zip", nav=None)
    assert math.dist(numbers(ran.rows[0], "x", "y", "z"), WETTZELL) < 0.005 and "of 120 epochs" in ran.err


def test_rinex_4(solve, each_engine, file):
    """Made from the RINEX 3 files by the changes that version 4 brought."""
    header, end, body = re.split(rb"(END OF HEADER *\n)", gzip.decompress(path_of("wettzell", 3).read_bytes()))
    kinds = {b"G": b"LNAV", b"E": b"INAV", b"R": b"FDMA", b"C": b"D1", b"J": b"LNAV", b"S": b"SBAS", b"I": b"LNAV"}
    body = re.sub(
        rb"(?m)^([GERCJSI])\d\d", lambda found: b"> EPH %s %s\n%s" % (found[0], kinds[found[1]], found[0]), body
    )
    clock_offset = b"> STO G01 LNAV\n    2020 06 25 00 00 00 GPUT\n     1.0E+00 0.0E+00 0.0E+00 0.0E+00\n"
    orbits = file(b"     4.00" + header[9:] + end + clock_offset + body, "nav")
    ran = solve("wettzell", nav=orbits, base=file(b"     4.00" + plain("wettzell", 2)[9:], "base"), **each_engine)
    assert math.dist(numbers(ran.rows[0], "x", "y", "z"), WETTZELL) < 0.005


def test_mixed_antennas_warn_and_antex_corrects_them(solve, each_engine, file):
    mixed = {"observed": file(plain("zimm", 1).replace(b"TRM29659.00", b"ROVERANT   "), "rover"), **each_engine}
    without = solve("zimm", **mixed)
    corrected = solve("zimm", antex=file(antex(**{"ROVERANT": 130, "TRM29659.00": 50}), "a.atx"), **mixed)
    assert "antennas may differ" in without.err and "WARNING" not in corrected.err
    assert float(corrected.rows[0]["h"]) - float(without.rows[0]["h"]) == pytest.approx(-0.08, abs=0.002)
    assert "no model of the base's antenna" in solve("zimm", antex=file(antex(ROVERANT=130), "a.atx"), **mixed).err


def test_each_failure_has_its_own_message(solve, file):
    failures = {
        "do not overlap": solve("zimm", observed=path_of("wettzell", 1)),
        "no navigation data.*none was given": solve("zimm", nav=None),
        "no navigation data.*those given": solve("zimm", nav=path_of("nagoya", 3)),
        "no raw observations": solve("zimm", observed=file(stay(0, 3), "nmea")),
        "State the base once and in full": solve("zimm", base_epoch=None),
        "m from the one in": solve("zimm", base_position=SETS["wettzell"][4]),
        "--pole, even if it is 0": solve("nagoya"),
    }
    for words, ran in failures.items():
        assert (ran.code, ran.out) == (2, "") and re.search(words, ran.err), ran.err


def test_where_no_integers_are_found_the_result_is_float_and_its_sigma_covers_it(solve, file):
    header, end, body = re.split(rb"(END OF HEADER *\n)", plain("zimm", 1))
    # Noise of whole decimetres on every observation leaves no integer to find.
    noisy = re.sub(rb"(?<=\d{6}\.)\d(?=\d\d)", lambda found: b"%d" % (found.start() * 7919 % 1009 % 10), body)
    ran = solve("zimm", "--job", "F", observed=file(header + end + noisy, "noisy"))
    (row,) = ran.rows
    assert (ran.code, row["fix"]) == (1, "float") and "float solution" in row["warning"] and "SYNT: rejected" in ran.err
    assert math.dist(numbers(row, "x", "y", "z"), (4331265, 567582, 4633163)) < 3 * float(row["sigma_ellipsoid"])


def test_the_headers_position_is_taken_only_when_asked_and_is_flagged(solve):
    assert solve("zimm", base_position=None).code == 2
    assert (
        "WARNING: the base's position is from its header" in solve("zimm", "--base-from-header", base_position=None).err
    )


def test_with_no_engine_it_says_how_to_get_one(solve, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(engine.importlib.util, "find_spec", lambda name: None)
    assert "apt install rtklib" in solve("zimm").err
