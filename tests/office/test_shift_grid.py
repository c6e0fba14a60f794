"""gdalwarp, run as the manual shows it, against `rover convert`."""

import csv
import io
import re
import shlex
import subprocess
import sys

import numpy as np
import pyproj
import pytest
import tifffile

from rover import Transformer
from rover.geodesy.pack import load_pack
from rover.office.models import PackRecipe, build_pack
from tests.support.outside import ROOT, tool

NO_DATA = -9999


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a folder")
    command = [sys.executable, "-m", "rover", "models", "export-proj", folder / "shift.tif", "--epoch", "2050"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    return folder, done.stderr.partition("Use it as: ")[2]


def manual_command():
    return re.search(r"^LV95=.*?chvrf\.tif$", (ROOT / "docs/model-packs.md").read_text("utf-8"), re.M | re.S)[0]


def warped(folder, command, west, south, step):
    """A simulated terrain with one hole, and what the command makes of it."""
    e, n = np.meshgrid(west + step * (np.arange(120) + 0.5), south + step * (np.arange(120)[::-1] + 0.5))
    h = np.round(2000 + 1500 * np.sin(e / 900) * np.cos(n / 700), 2)
    h[7, 110] = NO_DATA
    head = f"ncols 120\nnrows 120\nxllcorner {west}\nyllcorner {south}\ncellsize {step}\nNODATA_value {NO_DATA}"
    np.savetxt(folder / "ln02.asc", h, "%.2f", header=head, comments="")
    (folder / "chvrf.tif").unlink(missing_ok=True)
    translate = [tool("gdal_translate"), "-q", "-a_srs", "EPSG:2056+5728", "ln02.asc", "ln02.tif"]
    subprocess.run(translate, cwd=folder, check=True)
    subprocess.run(command, shell=True, cwd=folder, check=True, capture_output=True)
    with tifffile.TiffFile(folder / "chvrf.tif") as tiff:
        assert "VerticalCSTypeGeoKey" not in tiff.geotiff_metadata  # it no longer says LN02
        return e, n, h, tiff.asarray()


@pytest.mark.parametrize(
    ("west", "south", "step", "from_manual"),
    [(2_630_000, 1_120_000, 170, True), (2_600_100, 1_200_100, 0.5, False), (2_490_000, 1_075_000, 1811, False)],
)
def test_gdalwarp_agrees_with_convert_within_a_millimetre(exported, rover, file, west, south, step, from_manual):
    folder, printed = exported
    e, n, h, theirs = warped(folder, manual_command() if from_manual else printed, west, south, step)
    away = (np.abs(e % 1000 - 500) > 90) & (np.abs(n % 1000 - 500) > 90) & (h != NO_DATA)
    rows = "".join(f"{x},{y},{z}\n" for x, y, z in zip(e[away], n[away], h[away], strict=True))
    done = rover("convert", "--from", "lv95+ln02", "--to", "lv95+chvrf@2050", file("e,n,h\n" + rows))
    ours = np.array([float(row["h"]) for row in csv.DictReader(io.StringIO(done.out))])
    assert len(ours) > 8000 and np.abs(ours - h[away]).max() > 0.04 and theirs[7, 110] == NO_DATA
    np.testing.assert_allclose(theirs[away], ours, rtol=0, atol=0.001)


def test_beyond_the_sound_grids_there_is_no_data_and_the_pixels_stay(exported):
    e, n, h, theirs = warped(exported[0], manual_command(), 2_440_000, 1_110_000, 500)
    assert (theirs[e < 2_480_000] == NO_DATA).all()
    inside = (e > 2_480_200) & (h != NO_DATA)
    ours = Transformer("lv95+ln02", "lv95+chvrf@2050").transform(e=e[inside], n=n[inside], h=h[inside]).h
    np.testing.assert_allclose(theirs[inside], ours, rtol=0, atol=0.001)


def test_the_grid_names_its_frame_and_epoch(exported):
    with tifffile.TiffFile(exported[0] / "shift.tif") as tiff:
        assert "CHVRF2030-prov at epoch 2050.0" in tiff.pages.first.description


def test_a_pack_with_its_own_quasigeoid_needs_the_height(rover, file, tmp_path):
    head = "ncols 3\nnrows 3\nxllcenter 2600000\nyllcenter 1190000\ncellsize 2000\n"
    files = {"quasigeoid": file(head + "0.1 " * 9, "q.asc"), "velocity": file(head + "1.0 " * 9, "v.asc")}
    build_pack(PackRecipe("TEST2040", "1", 2040.0, files, None, "bilinear", 0.02, 0.25, 0.0), tmp_path / "pack")
    arguments = "models", "export-proj", tmp_path / "shift.tif", "--models", tmp_path / "pack"
    refused = rover(*arguments, "--shift")
    assert refused.code == 2 and "--at-height" in refused.err and not (tmp_path / "shift.tif").exists()

    done = rover(*arguments, "--at-height", 900)
    words = shlex.split(done.err.partition("Use it as: ")[2])
    theirs = pyproj.Transformer.from_pipeline(words[words.index("-ct") + 1]).transform(2_602_000, 1_192_000, 900)[2]
    transformer = Transformer("lv95+ln02", "lv95+chvrf", models=load_pack(tmp_path / "pack"))
    here, above = transformer.transform(e=[2_602_000] * 2, n=[1_192_000] * 2, h=[900, 1000]).h
    assert theirs == pytest.approx(here, abs=0.001)
    stated = float(re.search(r"up to (\d+) mm for each 100 m", done.err)[1])
    assert stated == pytest.approx(abs(above - here - 100) * 1000, abs=1) and stated > 2


@pytest.mark.parametrize("epoch", ["soon", "20300", "nan"])
def test_a_bad_epoch_writes_nothing(rover, tmp_path, epoch):
    done = rover("models", "export-proj", tmp_path / "shift.tif", "--epoch", epoch)
    assert "not an epoch" in done.err and not (tmp_path / "shift.tif").exists()
