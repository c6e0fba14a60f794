import json
import shutil
import subprocess

import numpy as np
import pytest

from grids import collocation
from rover import RoverError, Transformer
from rover.geodesy.pack import bundled_folder, load_pack
from tests.support.outside import tool


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(bundled_folder(), tmp_path / "pack")


@pytest.mark.parametrize("name", ["manifest.json", "geoid.tif", "bougan.tif", "velocity_sigma.tif", "fineltra.npz"])
@pytest.mark.parametrize(
    "harm", [lambda path: path.unlink(), lambda path: path.write_bytes(path.read_bytes()[:-9] + bytes(9))]
)
def test_a_missing_or_damaged_file_is_an_error(copy, name, harm):
    harm(copy / name)
    with pytest.raises(RoverError, match=name):
        Transformer("lv95", "lv95+lhn95", models=copy)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "update"),
        ({"frame": "CHVRF2030"}, "-prov"),
        ({"reference_epoch": 30}, "epoch"),
        ({"reference_epoch": 10**400}, "range"),
        ({"datum_offset": float("nan")}, "range"),
        ({"datum_offset": "0"}, "datum_offset"),
        ({"files": {}}, "lacks"),
    ],
)
def test_the_manifest_is_read_strictly(copy, change, message):
    path = copy / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change))
    with pytest.raises(RoverError, match=message):
        load_pack(copy)


def test_the_velocity_grids_follow_from_the_stations():
    pack = load_pack()
    stations = collocation.read_stations(pack.folder / "uplift-rates.csv")
    assert len(stations.rate) == 236
    for role, grid in zip(
        ("velocity", "velocity_sigma"), collocation.velocity_grids(stations, pack.grids["geoid"].lattice), strict=True
    ):
        np.testing.assert_allclose(pack.grids[role].values, grid.values, atol=1.1e-4)


def test_gdal_and_so_qgis_finds_the_values_in_their_place():
    path = bundled_folder() / "velocity.tif"
    assert 'ID["EPSG",2056]' in subprocess.check_output([tool("gdalinfo"), path], text=True)
    # Within half a cell of the node 2 642 000 / 1 130 000, on either side.
    for e, n in ("2641550", "1129550"), ("2642450", "1130450"):
        value = subprocess.check_output([tool("gdallocationinfo"), "-valonly", "-geoloc", path, e, n], text=True)
        assert float(value) == pytest.approx(
            load_pack().grids["velocity"].at(np.array([2642000.0]), np.array([1130000.0]))[0], abs=1e-6
        )
