import gzip
import math
from pathlib import Path

import ncompress
import pytest

from tests.support.baselines import AS_MEASURED, ZIMM_HEIGHT, alpine, antex, ngs, place_of, typed, zimm
from tests.support.outside import shared
from tests.support.rinex_files import header_position, minutes, plain, with_header

CHOKE = "TRM29659.00"


def named(content, antenna):
    return with_header(content, "ANT # / TYPE", f"{'':20}{antenna}")


def short(antenna):
    return named(minutes(alpine("rover_3km"), 0, 10), antenna)


def lowered_by(ran):
    """The simulated rover has ZIMM's phase centre, so a model that says otherwise moves it by the difference."""
    return pytest.approx(ZIMM_HEIGHT - float(ran.rows[0]["h_ellipsoid"]), abs=0.008)


@pytest.mark.parametrize("has_models", [True, False])
def test_real_unlike_antennas_abroad(rover, has_models):
    folder = shared("rinex/hers_hert_antennas")
    files = folder / "hers.18d.gz", "--base", folder / "hert.18d.gz", "--nav", folder / "brdc.18n.gz"
    models = ["--antex", folder / "igs08_excerpt.atx"] * has_models
    base = typed((4033460.7531, 23538.0162, 4924318.3881))
    (row,) = rover("baseline", *files, *base, *AS_MEASURED, *models).rows
    error = math.dist(place_of(row), header_position(plain(folder / "hers.18d.gz")))
    assert (error < 0.015, row["warning"] == "") == (has_models, has_models)
    assert error < 2.5 * float(row["sigma_ellipsoid"])


def test_two_files_in_two_formats_and_a_typed_name(against_zimm, file):
    packed = file(ncompress.compress(antex(**{CHOKE: 50}).encode()), "base.atx.Z")
    flags = "--antex", packed, "--antex", file(ngs(MINE=130), "rover.pcv"), "--antenna", "mine"
    ran = against_zimm(short(""), *flags)
    assert lowered_by(ran) == 0.08 and ran.rows[0]["warning"] == ""


def test_a_radome_without_a_model_falls_back_and_widens_the_sigma(against_zimm, file):
    models = "--antex", file(antex(**{CHOKE: 50, "MINE": 130, "MINE DOME": 100}), "a.atx")
    own, other = (against_zimm(short(f"MINE            {radome}"), *models) for radome in ("DOME", "SNOW"))
    assert (lowered_by(own), lowered_by(other)) == (0.05, 0.08) and "the one without (NONE)" in other.err
    assert float(other.rows[0]["sigma_ellipsoid"]) > float(own.rows[0]["sigma_ellipsoid"])


def test_a_null_antenna_needs_no_model(against_zimm, file):
    flags = "--antex", file(antex(MINE=60), "a.atx"), "--base-antenna", "ADVNULLANTENNA"
    ran = against_zimm(short("MINE"), *flags)
    assert lowered_by(ran) == 0.06 and ran.rows[0]["warning"] == ""


@pytest.mark.parametrize("name", ["Unknown", "-Unknown-", ""])
def test_two_antennas_without_a_name_are_not_alike_and_the_doubt_stays_with_the_point(rover, against_zimm, name):
    ran = against_zimm(short(name), "--job", "J", "--category", "detail", base=named(zimm(), name))
    assert "antennas may differ" in ran.rows[0]["warning"] and "SYNTH: suspect" in ran.err
    assert "antennas may differ" in rover("job", "export", "J").rows[0]["warning"]


def test_a_slip_in_a_name_is_answered_with_the_near_ones(against_zimm, file):
    ran = against_zimm(short(""), "--antex", file(antex(**{CHOKE: 50}), "a.atx"), "--antenna", "TRM29659")
    assert f"similar name: {CHOKE} NONE" in ran.err and "antennas may differ" in ran.rows[0]["warning"]


def test_models_are_kept_and_the_later_one_counts(rover, against_zimm, file):
    assert "No models yet" in rover("antennas", "list").out
    rover("antennas", "add", file(antex(**{CHOKE: 50, "MINE": 999}), "old.atx"))
    new = file(gzip.compress(antex(MINE=130).encode()), "new.atx.gz")
    assert [rover("antennas", "add", new).code for _ in range(2)] == [0, 0]
    new.unlink()
    assert rover("antennas", "list", "mine").out.split() == ["MINE", "NONE", "0003-new.atx"]
    assert lowered_by(against_zimm(short("MINE"))) == 0.08


def test_a_bad_file_among_several_keeps_nothing(rover, file):
    ran = rover("antennas", "add", file(antex(MINE=1), "good.atx"), file("name,e,n\n", "points.csv"))
    assert ran.code == 2 and "points.csv holds no antenna models" in ran.err
    assert "No models yet" in rover("antennas", "list").out


def test_debians_ngs_file(rover):
    path = Path("/usr/share/rtklib/ngs_abs.pcv")
    if not path.exists():
        pytest.skip("Debian's rtklib is not installed")
    assert rover("antennas", "add", path).code == 0
    assert [line.split()[1] for line in rover("antennas", "list", CHOKE).out.splitlines()] == [
        "NONE",
        "SCIS",
        "SCIT",
        "UNAV",
    ]
