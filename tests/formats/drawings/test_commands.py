"""Each format through `convert`, there and back."""

import pytest

from tests.support.drawings import ITF

POINTS = "name,code,e,n,h\nZürich 1,HY,2642200,1129600,678.4\nedge,HY,2479000,1110000,400\n"


@pytest.mark.parametrize(
    ("ending", "position"), [("dxf", "lv95"), ("gpkg", "lv95"), ("kml", "etrs89"), ("gpx", "etrs89")]
)
def test_the_epoch_and_the_warning_come_back(rover, file, tmp_path, ending, position):
    path = tmp_path / f"points.{ending}"
    assert rover("convert", "--from", "lv95+ln02", "--to", "lv95+chvrf@2060", file(POINTS), "-o", path).code == 0
    sound, doubtful = rover("convert", "--from", f"{position}+chvrf", "--to", "lv95+ln02", path).rows
    assert (sound["name"], sound["code"], sound["warning"]) == ("Zürich 1", "HY", "")
    assert [float(sound[axis]) for axis in "enh"] == pytest.approx([2642200, 1129600, 678.4], abs=0.0002)
    assert "beyond the core" in doubtful["warning"]
    refused = rover("convert", "--from", f"{position}+ln02", "--to", "lv95+lhn95", path)
    assert (refused.code, refused.out) == (2, "") and "CHVRF2030-prov" in refused.err


def test_a_cadastre_is_in_ln02_whatever_the_user_says(rover, file):
    refused = rover("convert", "--from", "lv95+lhn95", "--to", "lv95+chvrf", file(ITF, "cadastre.txt"))
    assert refused.code == 2 and "LN02" in refused.err
