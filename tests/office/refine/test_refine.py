"""`rover models refine`, on a simulated valley with a known truth."""

import math
import re
import shutil

import numpy as np
import pytest

from firmware_bridge.messages.framer import Framer
from firmware_bridge.messages.rtcm import base_position
from grids.collocation import read_stations
from rover import Transformer, load_fit
from rover.geodesy.pack import bundled_folder, load_pack
from tests.support import valley
from tests.support.outside import shared
from tests.support.peers import MockCaster, ask, read_until
from tests.support.processes import start_caster
from tests.support.sentences import base_message
from tests.support.tables import SAMPLES
from tests.support.valley import CENTRE, EPOCH, GNSS_EPOCH, MARKS, gnss_table, known_table, level_table, place_table

NAME = "CHVRF2030-Valley-prov"
# Between the marks, and up to 3 km beyond them.
PLACES = np.array(
    [[*(CENTRE + np.array([e, n])), 1200.0] for e in range(-8000, 9000, 2000) for n in (-6000, -2000, 1000, 5000)]
)
FAR = {"e": 2_750_000.0, "n": 1_250_000.0, "h": 600.0}


@pytest.fixture
def refine(rover, file, tmp_path):
    def run(*options, seed=1, moving=True, gnss=None, folder="pack"):
        adjusted, places = tmp_path / "adjusted.csv", file(place_table(), "places.csv")
        inputs = [
            file(level_table(seed), "lines.csv"),
            "--known",
            file(known_table(moving), "known.csv"),
            "--places",
            places,
        ]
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
    result = Transformer(f"etrs89@{EPOCH}", f"lv95+chvrf@{EPOCH}", models=pack).transform(
        lat=lat, lon=lon, h=ellipsoidal
    )
    return np.array([rates, result.h - h]), np.array([pack.grids["velocity_sigma"].at(east, north), result.sigma_h])


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=-1))


def test_velocities_and_the_quasigeoid_come_back_within_their_sigmas(refine, tmp_path):
    before, normalised = errors_of(load_pack()), []
    for seed in range(3):
        ran = refine("--absolute", seed=seed, folder=str(seed))
        assert ran.code == 0 and "local movement: M7" in ran.err
        errors, sigmas = errors_of(load_pack(tmp_path / str(seed)))
        assert (rms(errors) < rms(before[0]) * 0.7).all() and (rms(sigmas) < rms(before[1]) * 0.7).all()
        normalised.append(errors / sigmas)
    assert (
        np.abs(normalised).max() < 3
        and (rms(np.hstack(normalised)) > 0.3).all()
        and (rms(np.hstack(normalised)) < 1.1).all()
    )


def test_it_has_its_own_name_and_is_the_bundled_pack_far_away(rover, refine, file, tmp_path):
    renamed = gnss_table(1).replace("name,", "Marke,", 1)
    assert refine("--gnss-column", "name=Marke", gnss=renamed).code == 0
    pack = load_pack(tmp_path / "pack")
    assert (pack.name, pack.manifest.provisional) == (NAME, True) and rover("models", "check", pack.folder).code == 0
    for source in "lv95@2000", "lv95+ln02":
        ours, bundled = (
            Transformer(source, "lv95+chvrf@2040", models=models).transform(**FAR) for models in (pack, None)
        )
        assert (ours.h, ours.sigma_h) == pytest.approx((bundled.h, bundled.sigma_h), abs=1e-7)
    for role, steepest in ("refinement", 0.008), ("velocity", 0.15):
        change = pack.grids[role].values - (load_pack().grids[role].values if role == "velocity" else 0)
        assert max(np.abs(np.diff(change, axis=axis)).max() for axis in (0, 1)) < steepest

    e, n, h = MARKS["M4"]
    there = Transformer("lv95+chvrf", "etrs89@2026", models=pack).transform(e=e, n=n, h=h)
    back = Transformer("etrs89@2026", "lv95+chvrf", models=pack).transform(lat=there.lat, lon=there.lon, h=there.h)
    assert (back.h, back.frame) == (pytest.approx(h, abs=1e-6), NAME)
    refused = rover(
        "convert", file(f"name,e,n,h,frame\nA,{e},{n},{h},{NAME}\n"), "--from", "lv95+chvrf", "--to", "lv95+ln02"
    )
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

    assert (
        rover(
            "fit", table, "--method", "collocation", "--covariance", "0.05,1500,0.002", "-o", tmp_path / "f.json"
        ).code
        == 0
    )
    e, n = np.array([MARKS["M4"][:2], CENTRE]).T
    fitted, plain = (
        Transformer("lv95+lhn95", "lv95+ln02", fit=fit).transform(e=e, n=n, h=1000.0)
        for fit in (load_fit(tmp_path / "f.json"), None)
    )
    assert (np.abs(fitted.h - plain.h - distortion(e, n)) < fitted.sigma_h).all() and fitted.sigma_h[
        1
    ] > 2 * fitted.sigma_h[0]


def test_the_caster_moves_a_base_by_the_refined_velocity(refine, started, tmp_path):
    refine("--absolute")
    base = Transformer("lv95", "etrs89-xyz").transform(**dict(zip("enh", PLACES[5], strict=True)))
    place, xyz = PLACES[5], (base.x, base.y, base.z)
    upstream = started(MockCaster(base_message(xyz) * 20))
    options = "--upstream-epoch", "2030", "--date", "2026-07-02", "--models", tmp_path / "pack"
    caster = started(start_caster("--upstream", upstream.address("NEAR"), *options))
    with ask(caster.port, b"GET /EPOCH_2130 HTTP/1.0\r\nUser-Agent: NTRIP test\r\n\r\n") as client:
        frames = Framer().feed(read_until(client, lambda reply: len(reply) > 100))
    moved = math.dist(next(filter(None, map(base_position, frames))), xyz)
    assert moved * 10 == pytest.approx(valley.land_velocity(place), abs=0.15)
    assert valley.land_velocity(place) - valley.model("velocity", place) > 0.5


def test_the_samples_of_a_refined_pack_and_a_collocated_fit_open_whole(tmp_path):
    shutil.copytree(
        SAMPLES / "pack-1-refined", shutil.copytree(bundled_folder(), tmp_path / "pack"), dirs_exist_ok=True
    )
    route = Transformer("etrs89@2025.5", "lv95+chvrf@2020", models=tmp_path / "pack")
    result = route.transform(lat=46.313037772, lon=8.043555043, h=755.8986)
    assert (result.label, round(result.sigma_h, 3)) == ("703.131 m CHVRF2030-Sample-prov 2020.0", 0.005)
    fit = load_fit(SAMPLES / "fit-2-collocation.json")
    assert round(fit.covariance.length) == 616 and fit.correction(*fit.places.T) == pytest.approx(
        fit.residuals, abs=0.002
    )


@pytest.mark.parametrize(
    ("table", "count", "scatter"), [("alps2017", 9, 0.31), ("pina-valdes2022", 72, 0.42), ("serpelloni2022", 40, 0.43)]
)
def test_the_bundled_velocities_against_the_better_half_of_other_tables(table, count, scatter):
    stations = read_stations(shared(f"models/{table}.csv"))
    differences = stations.rate - load_pack().grids["velocity"].at(stations.east, stations.north)
    inside = np.isfinite(differences)
    better = differences[inside & (stations.sigma <= np.median(stations.sigma[inside]))]
    assert (len(better), round(rms(better - np.median(better)), 2)) == (count, scatter)
