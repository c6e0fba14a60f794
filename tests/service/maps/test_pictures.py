import subprocess

import imagecodecs
import numpy as np
import pytest
import tifffile

from rover.geodesy.errors import NotFoundError, RoverError
from rover.service.maps.geotiff import cut_into_tiles
from rover.service.maps.pictures import Pictures
from tests.support.outside import ROOT, tool

RED, WHITE = (255, 0, 0), (255, 255, 255)
LV95 = "-a_srs", "EPSG:2056", "-a_ullr", "2600000", "1200150", "2600300", "1200000"


@pytest.fixture
def geotiff(tmp_path):
    """GDAL writes 600 by 300 pixels, white with a red square from column 400 and row 100."""

    def write(*options, palette=False):
        pixels = np.full((300, 600, 3), 255, np.uint8)
        pixels[100:132, 400:432] = RED
        if palette:
            table = np.zeros((3, 256), np.uint16)
            table[:, 0], table[0, 1] = 65535, 65535
            tifffile.imwrite(tmp_path / "plain.tif", (pixels[:, :, 1] == 0).astype(np.uint8), colormap=table)
        else:
            tifffile.imwrite(tmp_path / "plain.tif", pixels)
        command = [tool("gdal_translate"), "-q", *options, tmp_path / "plain.tif", tmp_path / "placed.tif"]
        subprocess.run(command, check=True)
        return tmp_path / "placed.tif"

    return write


@pytest.mark.parametrize(
    ("options", "palette"),
    [
        ((), False),
        (("-co", "COMPRESS=LZW"), True),
        (("-of", "COG", "-co", "COMPRESS=JPEG"), False),
        (("-co", "INTERLEAVE=BAND", "-mo", "AREA_OR_POINT=Point"), False),
    ],
)
def test_a_geotiff_lies_where_gdal_put_it(geotiff, tmp_path, options, palette):
    pictures = Pictures(tmp_path / "pictures")
    cut_into_tiles(geotiff(*LV95, *options, palette=palette), pictures.path("a1"), "Site")
    bounds, levels = [2_600_000, 1_200_000, 2_600_300, 1_200_150], [[2, 2.0], [1, 1.0], [0, 0.5]]
    assert pictures.all() == [{"key": "a1", "name": "Site", "bounds": bounds, "levels": levels}]
    fine, coarse = (imagecodecs.imread(pictures.tile("a1", *tile)) for tile in [(0, 1, 0), (2, 0, 0)])
    assert np.allclose([fine[116, 416 - 256, :3], fine[90, 416 - 256, :3]], [RED, WHITE], atol=12)
    assert np.allclose([coarse[29, 104], coarse[10, 10]], [(*RED, 255), (*WHITE, 255)], atol=12)
    assert coarse[100, 10, 3] == 0
    pictures.remove("a1")
    with pytest.raises(NotFoundError):
        pictures.tile("a1", 0, 1, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "does not say where"),
        (("-a_srs", "EPSG:21781", "-a_ullr", "600000", "200150", "600300", "200000"), "not in LV95"),
        (("-a_srs", "EPSG:3857", *LV95[2:]), "not in LV95"),
        ((*LV95[:-1], "1200100"), "not square"),
        ((*LV95, "-ot", "Float32", "-b", "1"), "terrain model"),
    ],
)
def test_a_geotiff_that_would_lie_wrong_is_refused(geotiff, tmp_path, options, message):
    pictures = Pictures(tmp_path / "pictures")
    with pytest.raises(RoverError, match=message):
        cut_into_tiles(geotiff(*options), pictures.path("a1"), "Site")
    assert pictures.all() == []


def test_the_first_stored_format_opens():
    pictures = Pictures(ROOT / "tests/samples/pictures-1")
    assert pictures.all()[0]["bounds"] == [2_600_000, 1_199_992, 2_600_008, 1_200_000]
    assert tuple(imagecodecs.imread(pictures.tile("sample", 0, 0, 0))[0, 0]) == (*RED, 255)
