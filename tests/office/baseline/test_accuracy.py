"""Long and steep baselines against their known answers. benchmarks/baselines.py has the whole study."""

import re

import pytest

from tests.support.baselines import AS_MEASURED, ZIMM, ZIMM_HEIGHT, alpine, alpine_path, miss, place_of, typed
from tests.support.outside import shared, tool
from tests.support.rinex_files import epochs_of, header_position, in_other_air, minutes, plain, raised, with_header
from tests.support.tables import numbers

PASA, SCOA = (4644908.9870, -156644.9371, 4353623.1586), (4639940.4296, -136224.8116, 4359552.5028)
DELF, ZEGV = (3924687.7020, 301132.7660, 5001910.7750), (3908910.3954, 330932.7705, 5012262.6124)


def off(row, truth):
    return float(((place_of(row) - truth) ** 2).sum() ** 0.5)


@pytest.fixture
def pasa(rover, file):
    folder = shared("rinex/pasa_scoa_22km")

    def run(*flags, first=0, count=120, change=lambda content: content, orbits="nav_FITTED.rnx"):
        ours, theirs = (minutes(plain(folder / name), first, count) for name in ("pasa.crx.gz", "scoa.crx.gz"))
        files = file(change(ours), "pasa"), "--base", file(theirs, "scoa"), "--nav", folder / orbits
        return rover("baseline", *files, "--antex", folder / "igs20_excerpt.atx", *typed(SCOA), *AS_MEASURED, *flags)

    return run


def test_22_km_under_a_lively_ionosphere_with_sp3_alone(pasa, each_engine):
    ran = pasa("--engine", each_engine["engine"], orbits="igs_final.sp3.gz")
    (row,) = ran.rows
    assert (row["fix"], row["warning"]) == ("fixed", "") and off(row, PASA) < 0.015
    assert 0.006 < float(row["sigma_ellipsoid"]) < 0.02
    assert all(words in ran.err for words in ("ionosphere is estimated", "SP3", "L1+L2+L5", "Galileo is left out"))


def without_l2(content):
    return content.replace(b"C2S L2S D2S S2S C2W", b"C9S L9S D9S S9S C9W").replace(b"L2W D2W S2W", b"L9W D9W S9W")


def test_a_long_session_on_l1_and_l5_fixes_despite_old_satellites_and_a_low_one_that_slips(pasa, each_engine):
    ran = pasa("--engine", each_engine["engine"], change=without_l2)
    assert (ran.rows[0]["fix"], ran.rows[0]["warning"]) == ("fixed", "") and off(ran.rows[0], PASA) < 0.025
    assert {"pyrtklib5": "without G02 G07 G16", "rnx2rtkp": "below 15°"}[each_engine["engine"]] in ran.err


def test_a_minority_of_satellites_with_l5_is_enough_to_estimate_the_ionosphere(pasa):
    def with_fewer(content):
        return re.sub(rb"(?m)^(G(?:18|26).{64}).*", rb"\1", without_l2(content))

    ran = pasa(count=40, change=with_fewer)
    assert "ionosphere is estimated" in ran.err and off(ran.rows[0], PASA) < 3 * float(ran.rows[0]["sigma_ellipsoid"])


def test_a_rover_with_l1_and_l5_is_processed_on_both(pasa):
    ran = pasa(count=60, change=without_l2)
    assert "GPS L1+L5" in ran.err and "ionosphere is estimated" in ran.err
    assert off(ran.rows[0], PASA) < 3 * float(ran.rows[0]["sigma_ellipsoid"])


def test_one_frequency_over_22_km_is_a_doubt_and_widens_the_sigma(pasa):
    def only_l1(content):
        return re.sub(rb"(?<= )L[25](?=[A-Z] )", b"X9", content, count=20)

    (row,) = pasa(count=30, change=only_l1).rows
    assert "only one frequency" in row["warning"] and off(row, PASA) < 3 * float(row["sigma_ellipsoid"])


def test_an_override_reaches_rtklib_and_is_told(pasa):
    ran = pasa("--rtklib", "pos1-ionoopt=brdc", "--rtklib", "pos1-tropopt=saas", count=20)
    assert "overridden: pos1-ionoopt=brdc pos1-tropopt=saas" in ran.err and "ionosphere is estimated" not in ran.err
    assert off(ran.rows[0], PASA) > 0.02 and float(ran.rows[0]["sigma_ellipsoid"]) > 0.03


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("pos1-elmsk=5", "Did you mean pos1-elmask"),
        ("pos1-ionoopt=est", "one of off"),
        ("ant1-antdelu=2", "not an option"),
    ],
)
def test_an_override_that_rtklib_would_pass_over_is_refused(against_zimm, setting, words):
    ran = against_zimm("rover_3km", "--rtklib", setting)
    assert (ran.code, ran.out) == (2, "") and words in ran.err


@pytest.mark.parametrize(("climb", "air"), [(450, 0.0), (450, 0.015), (1500, -0.045)])
def test_alpine_rovers_in_any_air(against_zimm, tmp_path, climb, air):
    tool("rnx2rtkp")
    observed = in_other_air(alpine(f"dh{climb}_8h"), alpine_path("nav"), air, tmp_path)
    (row,) = against_zimm(with_header(observed, "APPROX POSITION XYZ", None), *typed(ZIMM), *AS_MEASURED).rows
    assert float(row["h_ellipsoid"]) == pytest.approx(ZIMM_HEIGHT + climb, abs=0.015)
    assert (row["fix"], row["warning"]) == ("fixed", "")


def test_a_base_on_the_mountain(against_zimm):
    top = header_position(alpine("dh1500_8h"))
    (row,) = against_zimm(minutes(alpine("zimm"), 0, 60), *typed(top), *AS_MEASURED, base="dh1500_8h").rows
    assert off(row, ZIMM) < 0.015


def test_a_short_session_and_a_track_get_a_modelled_wet_delay_and_its_sigma(against_zimm):
    short = against_zimm(minutes(alpine("dh450_8h"), 0, 8), *typed(ZIMM), *AS_MEASURED)
    track = against_zimm(minutes(alpine("dh450_8h"), 0, 20), *typed(ZIMM), *AS_MEASURED, "--kinematic")
    for ran in short, track:
        h, sigma = numbers(ran.rows[-1], "h_ellipsoid", "sigma_ellipsoid")
        # With the dry delay alone it is 65 mm too low.
        assert "troposphere is modelled" in ran.err and abs(h - ZIMM_HEIGHT - 450) < min(0.045, 2 * sigma)


def test_the_real_wrong_fix_is_not_fixed(rover, file, each_engine):
    folder = shared("rinex/zegv_delf_35km")
    base = file(minutes(plain(folder / "delf.21d.gz"), 22 * 60, 15), "delf")
    files = folder / "zegv_2200.21d.gz", "--base", base, "--nav", folder / "nav.rnx.gz"
    (row,) = rover("baseline", *files, *typed(DELF), *AS_MEASURED, "--engine", each_engine["engine"]).rows
    assert row["fix"] == "float" and "float solution" in row["warning"]
    assert off(row, ZEGV) < 3 * float(row["sigma_ellipsoid"])


@pytest.mark.parametrize("after", [8, 15, 24])
def test_an_antenna_that_moved_unsaid_gives_no_fix(against_zimm, tmp_path, after):
    tool("rnx2rtkp")
    _, before = epochs_of(alpine("rover_3km"))
    header, later = epochs_of(raised(alpine("rover_3km"), alpine_path("nav"), 0.15, tmp_path))
    (row,) = against_zimm(header + b"".join(text for _, text in before[: 2 * after] + later[2 * after :])).rows
    assert row["fix"] == "float" and "float solution" in row["warning"]
    assert miss(row, "rover_3km") < 0.15 + 2 * float(row["sigma_ellipsoid"])
