"""`rover models refine`, on a simulated valley with a known truth."""

import re

import numpy as np
import pytest

from rover import Transformer, load_fit
from rover.geodesy.pack import load_pack
from tests.support import valley
from tests.support.valley import CENTRE, EPOCH, GNSS_EPOCH, MARKS, gnss_table, known_table, level_table, place_table

NAME = "CHVRF2030-Valley-prov"
# Between the marks, and up to 3 km beyond them.
PLACES = np.array([[*(CENTRE + np.array([e, n])), 1200.0] for e in range(-8000, 9000, 2000) for n in (-6000, -2000, 1000, 5000)])
FAR = {"e": 2_750_000.0, "n": 1_250_000.0, "h": 600.0}


@pytest.fixture
def refine(rover, file, tmp_path):
    def run(*options, seed=1, moving=True, gnss=None, folder="pack"):
        adjusted, places = tmp_path / "adjusted.csv", file(place_table(), "places.csv")
        inputs = [file(level_table(seed), "lines.csv"), "--known", file(known_table(moving), "known.csv"), "--places", places]
        rover("adjust", *inputs, "--from", "lv95+chvrf", "--kinematic", "--epoch", EPOCH, "-o", adjusted)
        return rover(
            "models", "refine", tmp_path / folder, "--name", "Valley", "--velocities", adjusted, "--places", places,
            "--levelled", adjusted, "--gnss", file(gnss or gnss_table(seed), "gnss.csv"),
            "--gnss-frame", f"etrs89@{GNSS_EPOCH}", *options,
        )  # fmt: skip

    return run


def errors_of(pack):
    """Of velocities and of GNSS heights, each with its stated sigma."""
    east, north, h = PLACES.T
    rates = pack.grids["velocity"].at(east, north) - [valley.land_velocity(place) for place in PLACES]
    lat, lon, ellipsoidal = np.array([valley.seen_by_gnss(place, place[2], EPOCH) for place in PLACES]).T
    result = Transformer(f"etrs89@{EPOCH}", f"lv95+chvrf@{EPOCH}", models=pack).transform(lat=lat, lon=lon, h=ellipsoidal)
    return np.array([rates, result.h - h]), np.array([pack.grids["velocity_sigma"].at(east, north), result.sigma_h])


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=-1))


def test_velocities_and_the_quasigeoid_come_back_within_their_sigmas(refine, tmp_path):
    before, normalised = errors_of(load_pack()), []
    for seed in range(3):
        ran = refine("--absolute", seed=seed, folder=str(seed))
        assert ran.code == 0 and "local movement: M7" in ran.err
        errors, sigmas = errors_of(load_pack(tmp_path / str(seed)))
        assert (rms(errors) < rms(before[0]) / 2).all() and (rms(sigmas) < rms(before[1]) * 0.7).all()
        normalised.append(errors / sigmas)
    assert np.abs(normalised).max() < 3 and (rms(np.hstack(normalised)) > 0.3).all() and (rms(np.hstack(normalised)) < 1.1).all()


def test_it_has_its_own_name_and_is_the_bundled_pack_far_away(rover, refine, file, tmp_path):
    assert refine().code == 0
    pack = load_pack(tmp_path / "pack")
    assert (pack.name, pack.manifest.provisional) == (NAME, True) and rover("models", "check", pack.folder).code == 0
    for source in "lv95@2000", "lv95+ln02":
        ours, bundled = (Transformer(source, "lv95+chvrf@2040", models=models).transform(**FAR) for models in (pack, None))
        assert (ours.h, ours.sigma_h) == pytest.approx((bundled.h, bundled.sigma_h), abs=1e-7)
    for role, steepest in ("refinement", 0.008), ("velocity", 0.15):
        change = pack.grids[role].values - (load_pack().grids[role].values if role == "velocity" else 0)
        assert max(np.abs(np.diff(change, axis=axis)).max() for axis in (0, 1)) < steepest

    e, n, h = MARKS["M4"]
    there = Transformer("lv95+chvrf", "etrs89@2026", models=pack).transform(e=e, n=n, h=h)
    back = Transformer("etrs89@2026", "lv95+chvrf", models=pack).transform(lat=there.lat, lon=there.lon, h=there.h)
    assert (back.h, back.frame) == (pytest.approx(h, abs=1e-6), NAME)
    refused = rover("convert", file(f"name,e,n,h,frame\nA,{e},{n},{h},{NAME}\n"), "--from", "lv95+chvrf", "--to", "lv95+ln02")
    assert refused.code and NAME in refused.out + refused.err


def test_velocities_against_a_fixed_point_keep_the_model_s_datum(refine, tmp_path):
    ran = refine(moving=False)
    offset = float(re.search(r"offset from the model's, (\S+) mm/yr", ran.out)[1])
    errors, sigmas = errors_of(load_pack(tmp_path / "pack"))
    assert offset == pytest.approx(-valley.velocity("M1"), abs=0.4) and (np.abs(errors) < 2.5 * sigmas).all()


def test_a_wrong_height_stops_it_until_the_user_leaves_it_out(refine, tmp_path):
    gnss = gnss_table(errors={"M12": 0.12})
    ran = refine(gnss=gnss)
    assert ran.code == 2 and "--exclude M12" in ran.err and not (tmp_path / "pack").exists()
    assert refine("--exclude", "M12", "--language", "de", "--height-covariance", "0.03,4000,0.003", gnss=gnss).code == 0
    page = (tmp_path / "pack/report.html").read_text("utf-8")
    assert page.count("<svg") == 4 and "weggelassene Punkte</th><td>M12" in page and "30.00 mm, 4.0 km" in page
    assert "exists already" in refine().err


def test_a_collocated_fit_follows_a_curved_distortion_and_its_sigma_grows_between_its_points(rover, file, tmp_path):
    def distortion(e, n):
        return 0.05 * np.sin((e - CENTRE[0]) / 3000) + 0.02

    east, north, h = np.array(list(MARKS.values())).T
    chvrf = Transformer("lv95+ln02@1993", "lv95+chvrf").transform(e=east, n=north, h=h).h
    rows = zip(MARKS, east, north, h + distortion(east, north), chvrf, strict=True)
    table = file("name,e,n,ln02,chvrf\n" + "".join("{},{},{},{:.4f},{:.4f}\n".format(*row) for row in rows))
    left_out = {}
    for method in "plane", "collocation":
        ran = rover("fit", table, "--method", method, "-o", tmp_path / f"{method}.json")
        left_out[method] = float(re.search(r"Leave-one-out: RMS ([\d.]+)", ran.out)[1])
    assert left_out["collocation"] < left_out["plane"] / 4

    assert rover("fit", table, "--method", "collocation", "--covariance", "0.05,1500,0.002", "-o", tmp_path / "f.json").code == 0
    e, n = np.array([MARKS["M4"][:2], CENTRE]).T
    fitted, plain = (
        Transformer("lv95+lhn95", "lv95+ln02", fit=fit).transform(e=e, n=n, h=1000.0) for fit in (load_fit(tmp_path / "f.json"), None)
    )
    assert (np.abs(fitted.h - plain.h - distortion(e, n)) < fitted.sigma_h).all() and fitted.sigma_h[1] > 2 * fitted.sigma_h[0]
