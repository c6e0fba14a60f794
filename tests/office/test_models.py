"""Made-up second packs, whose every value can be worked out by hand."""

import subprocess

import numpy as np
import pyproj
import pytest

from rover import Transformer
from tests.support.outside import shared, tool
from tests.support.sentences import LAT, LON, E, H, N, epoch, stay
from tests.support.tables import reference

BESSEL_HEIGHT = 897.361


def ascii_grid(value, west=2_600_000, south=1_190_000, step=1000, corner=False):
    x, y = np.meshgrid(west + step * np.arange(5), south + step * np.arange(5)[::-1])
    anchor = (
        f"xllcorner {west - step / 2}\nyllcorner {south - step / 2}"
        if corner
        else f"xllcenter {west}\nyllcenter {south}"
    )
    rows = "\n".join(" ".join(map(str, row)) for row in (value(x, y) + 0 * x).tolist())
    return f"ncols 5\nnrows 5\n{anchor}\ncellsize {step}\nNODATA_value -9999\n{rows}\n"


def anomaly(e, n):
    return 1e-4 * (e - 2_600_000) - 2e-4 * (n - 1_190_000)


@pytest.fixture
def build(rover, file, tmp_path):
    def run(quasigeoid, *more, velocity=2.0):
        grids = "--quasigeoid", quasigeoid, "--velocity", file(ascii_grid(lambda e, n: velocity), "v.asc")
        return rover(
            "models", "build", tmp_path / "pack", "--name", "CHVRF2040", "--reference-epoch", 2040, *grids, *more
        )

    return run


@pytest.mark.parametrize("form", ["centre", "corner", "GeoTIFF"])
def test_name_epoch_and_values_all_follow_the_pack(rover, file, build, tmp_path, form):
    grid = file(ascii_grid(anomaly, corner=form == "corner"), "q.asc")
    if form == "GeoTIFF":
        subprocess.run(
            [
                tool("gdal_translate"),
                "-q",
                "-a_srs",
                "EPSG:2056",
                "-co",
                "COMPRESS=LZW",
                grid,
                grid := tmp_path / "q.tif",
            ],
            check=True,
        )
    assert build(grid).code == 0
    expected, pack = BESSEL_HEIGHT - anomaly(E, N) + 13.5 * 0.002, ("--models", tmp_path / "pack")
    converted = rover(
        "convert",
        "--from",
        "etrs89@2026.5",
        "--to",
        "lv95+chvrf",
        file(f"lat,lon,h\n{LAT},{LON},{H}\n46.3,8,900\n"),
        *pack,
    )
    processed = rover("process", file(epoch(), "log.nmea"), *pack)
    for row in converted.rows[0], processed.rows[0]:
        assert (row["frame"], row["epoch"], float(row["h"])) == (
            "CHVRF2040",
            "2040.0",
            pytest.approx(expected, abs=5e-4),
        )
    assert "outside the grids of the model pack" in converted.rows[1]["status"]
    assert "CHVRF2040 1" in rover("models", "list", tmp_path).out


def test_a_job_measured_at_the_reference_epoch_keeps_that_year_under_another_pack(rover, file, build, tmp_path):
    build(file(ascii_grid(anomaly), "q.asc"))
    rover(
        "process",
        file(stay(0, 40), "log.nmea"),
        "--source-epoch",
        "reference",
        "--stops",
        30,
        "--job",
        "J",
        "--pole",
        0,
    )
    (row,) = rover("job", "export", "J", "--models", tmp_path / "pack").rows
    assert (row["frame"], float(row["h"])) == (
        "CHVRF2040",
        pytest.approx(BESSEL_HEIGHT - anomaly(E, N) + 10 * 0.002, abs=5e-4),
    )


def test_a_quasigeoid_in_etrs89_with_a_rate(file, build, tmp_path):
    degrees = {"west": 7.4, "south": 46.8, "step": 0.05}
    rate = "--quasigeoid-rate", file(ascii_grid(lambda lon, lat: 0.5, **degrees), "rate.asc")
    grid = file(ascii_grid(lambda lon, lat: 49.0 + lat - 46.8, **degrees), "q.asc")
    assert "--crs" in build(grid).err
    assert "Bessel" in build(grid, "--crs", "ch1903+").err
    assert build(grid, "--crs", "etrs89", *rate).code == 0
    there = Transformer("etrs89@2020", "etrs89+chvrf@2020", models=tmp_path / "pack").transform(lat=LAT, lon=LON, h=H)
    assert there.h == pytest.approx(H - (49.0 + LAT - 46.8) + 20 * 0.0005, abs=1e-5)
    lifted = Transformer("etrs89@2020", "etrs89@2040", models=tmp_path / "pack").transform(lat=LAT, lon=LON, h=H)
    assert lifted.h - H == pytest.approx(20 * (0.002 + 0.0005), abs=1e-5)


def test_a_real_geotiff_of_projs(rover, build, tmp_path):
    assert build(shared("peer-grids/ch_swisstopo_chgeo2004_ETRS89_LHN95.tif")).code == 0
    result = Transformer("etrs89@2040", "lv95+chvrf", models=tmp_path / "pack").transform(lat=LAT, lon=LON, h=H)
    assert result.h == pytest.approx(897.906, abs=1e-3)


def test_grids_that_make_no_pack_leave_nothing_behind(file, build, tmp_path):
    assert "mm/yr" in build(file(ascii_grid(anomaly), "q.asc"), velocity=0.002).err
    assert "not a readable" in build(file(ascii_grid(anomaly)[:-40], "q.asc")).err
    assert "no part of Switzerland in common" in build(file(ascii_grid(anomaly, west=2_700_000), "q.asc")).err
    assert not [path for path in tmp_path.iterdir() if path.is_dir()]


def test_check_names_each_file(rover):
    assert rover("models", "check").out.count("checksum good") == 8


def test_proj_moves_heights_as_we_do_with_the_exported_grid(rover, tmp_path):
    assert rover("models", "export-proj", tmp_path / "v.tif").code == 0
    points = reference("reframe-vectors")
    given = {"lat": points["lat"], "lon": points["lon"], "h": points["h_etrs89"]}
    steps = f"+step +proj=cart +ellps=GRS80 +step +proj=deformation +grids={tmp_path / 'v.tif'} +ellps=GRS80 +dt=30"
    steps += " +step +inv +proj=cart +ellps=GRS80"
    _, _, theirs = pyproj.Transformer.from_pipeline(f"+proj=pipeline {steps}").transform(
        given["lon"], given["lat"], given["h"]
    )
    ours = Transformer("etrs89@2000", "etrs89@2030").transform(**given).h
    assert np.abs(ours - given["h"]).max() > 0.03
    np.testing.assert_allclose(theirs, ours, rtol=0, atol=1e-4)
