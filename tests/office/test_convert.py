import json
import re
import subprocess
import sys

import openpyxl
import pytest

from rover.formats.points.options import LARGEST_FILE
from tests.support.outside import shared, tool
from tests.support.processes import ROVER
from tests.support.tables import REFERENCE, numbers, rows_of

POINTS = """Nr,Code,e,n,h,status,Note
0012,7,2602030.740,1191775.030,897.915,found,"a, b"
P2,,2642200,1129600,700,lost,=1+1
"""
TO_CHVRF = "convert", "--from", "lv95+ln02", "--to", "lv95+chvrf"


def test_other_columns_survive_and_ours_are_added(rover, file):
    ran = rover(*TO_CHVRF, file(POINTS))
    header, first, _ = ran.out.splitlines()
    assert header == "Nr,Code,e,n,h,status_input,Note,frame,epoch,sigma_h,status,warning"
    assert re.fullmatch(
        r'0012,7,2602030.7400,1191775.0300,[\d.]{8},found,"a, b",CHVRF2030-prov,2030.0,0.0\d{3},ok,', first
    )
    # Zimmerwald's height from its published geopotential number, and 37 years of its uplift.
    assert float(ran.rows[0]["h"]) == pytest.approx(897.7156 + 37 * 0.13e-3, abs=1e-3)
    assert (ran.code, ran.err.splitlines()[-1]) == (0, "2 of 2 points converted.")


def test_the_published_table_as_it_is(rover):
    published = rows_of((REFERENCE / "control-points.csv").read_text())
    for source in "etrs89", "lv95", "lv95+lhn95", "lv03+ln02":
        ran = rover("convert", "--from", source, "--to", "lv95+ln02", REFERENCE / "control-points.csv")
        for row, point in zip(ran.rows, published, strict=True):
            assert numbers(row, "e", "n", "h") == pytest.approx(numbers(point, "e", "n", "ln02"), abs=1e-3)


def test_through_a_pipe_by_ln02_equals_the_direct_route():
    def convert(source, target, text):
        return subprocess.run(
            [*ROVER, "convert", "--from", source, "--to", target, "-"], input=text, capture_output=True, text=True
        ).stdout

    gnss = "lat,lon,h\n46.3163,7.9866,730\n"
    stepwise = convert("lv95+ln02", "lv95+chvrf", convert("etrs89@2026.5", "lv95+ln02", gnss))
    assert float(rows_of(stepwise)[0]["h"]) == pytest.approx(
        float(rows_of(convert("etrs89@2026.5", "lv95+chvrf", gnss))[0]["h"]), abs=1.1e-4
    )
    undated = convert("lv95+ln02", "lv95+chvrf", convert("etrs89", "lv95+ln02", gnss))
    assert (rows_of(undated)[0]["h"], rows_of(undated)[0]["status"]) == ("", "line 2: the epoch is missing")


def test_explain_keeps_standard_output_for_the_csv(rover, file):
    ran = rover(*TO_CHVRF, file(POINTS), "--explain")
    assert len(ran.rows) == 2
    assert all(text in ran.err for text in ("=== 0012 ===", "norm_ln02", "mm/yr", "897.721 m CHVRF2030-prov 2030.0"))


def test_an_output_is_whole_or_absent_and_never_its_input(rover, file, tmp_path):
    source, output = file(POINTS), file("earlier result", "out.csv")
    (tmp_path / "alias.csv").symlink_to(source)
    assert rover(*TO_CHVRF, source, "-o", tmp_path / "alias.csv").code == 2
    broken_late = file(POINTS + "P,,2642200,1129600,700,,\n" * 20_000 + "x" * 70_000, "broken.csv")
    assert rover(*TO_CHVRF, broken_late, "-o", output).code == 2
    assert (source.read_text(), output.read_text()) == (POINTS, "earlier result")
    assert not list(tmp_path.glob(".*"))


def test_a_file_past_the_limit_is_refused_unread(rover, file):
    path = file(POINTS)
    with path.open("ab") as sparse:
        sparse.truncate(LARGEST_FILE + 1)
    assert "larger than 2 GiB" in rover(*TO_CHVRF, path).err


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson", "koo", "gsi"])
def test_each_format_carries_its_frame_and_epoch_back_in(rover, file, tmp_path, ending):
    output = tmp_path / f"out.{ending}"
    assert rover("convert", "--from", "lv95+ln02", "--to", "lv95+chvrf@2100", file(POINTS), "-o", output).code == 0
    back = rover("convert", "--from", "lv95+chvrf", "--to", "lv95+ln02", output)
    assert [numbers(row, "e", "n", "h") for row in back.rows] == [
        pytest.approx(p, abs=1.1e-4) for p in ((2602030.74, 1191775.03, 897.915), (2642200, 1129600, 700))
    ]
    assert next(iter(back.rows[0].values())) == ("12" if ending == "gsi" else "0012")
    assert "says its height is CHVRF2030-prov" in rover(*TO_CHVRF, output).err


def test_koo_and_gsi_have_their_columns(rover, file):
    same = "convert", "--from", "lv95+ln02", "--to", "lv95+ln02", file(POINTS), "--format"
    title, _, line, _ = rover(*same, "koo").out.splitlines()
    assert (title[:4], line[:10], line[32:44], line[44:56], line[60:70], line[70:74]) == (
        "$$PK",
        "0012      ",
        "2602030.7400",
        "1191775.0300",
        "  897.9150",
        "LN02",
    )
    gsi = rover(*same, "gsi")
    assert gsi.out.splitlines()[2].split() == [
        "*110003+00000000000000P2",
        "81..16+0000026422000000",
        "82..16+0000011296000000",
        "83..16+0000000007000000",
    ]
    assert "begin with 0" in gsi.err


@pytest.mark.parametrize("format_name", ["koo", "gsi"])
def test_a_name_that_does_not_fit_is_not_cut(rover, file, format_name):
    assert "cannot hold the name" in rover(*TO_CHVRF, file(POINTS.replace("P2", "P" * 17)), "--format", format_name).err


def test_real_koo_and_gsi_files(rover):
    koo = shared("formats/mesmap_dam.koo")
    ran = rover("convert", "--from", "lv95+lhn95", "--to", "lv95+lhn95", koo)
    lines = [line for line in koo.read_text("latin-1").splitlines()[1:] if line.strip()]
    assert ran.code == 0
    assert [(row["name"], row["e"] + row["n"], row["h"]) for row in ran.rows] == [
        (*line.split()[:2], line.split()[2][:8]) for line in lines
    ]
    assert rover("convert", "--from", "lv95", "--to", "lv95+ln02", koo).code == 1
    local = rover(*TO_CHVRF, shared("formats/rycon_gsi16_cartesian.gsi"))
    assert len(local.rows) == 17 and all("outside the Swiss grids" in row["status"] for row in local.rows)


@pytest.mark.parametrize("target", ["lv95+ln02", "etrs89+ln02"])
def test_gdal_places_our_geojson(rover, file, tmp_path, target):
    rover("convert", "--from", "lv95+ln02", "--to", target, file(POINTS), "-o", tmp_path / "out.geojson")
    text = subprocess.check_output(
        [tool("ogr2ogr"), "-f", "GeoJSON", "-t_srs", "EPSG:2056", "/vsistdout/", tmp_path / "out.geojson"]
    )
    feature = json.loads(text)["features"][0]
    assert feature["geometry"]["coordinates"] == pytest.approx([2602030.740, 1191775.030, 897.915], abs=0.01)
    assert (feature["properties"]["Nr"], feature["properties"]["frame"]) == ("0012", "LN02")


def test_a_workbook_keeps_text_as_text(rover, file, tmp_path):
    rover(*TO_CHVRF, file(POINTS), "-o", tmp_path / "out.xlsx")
    page = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [(page[at].value, page[at].data_type) for at in ("A2", "G3", "C3")] == [
        ("0012", "s"),
        ("=1+1", "s"),
        (2642200, "n"),
    ]


def test_ilivalidator_accepts_our_interlis_and_can_refuse(rover, file, tmp_path):
    pytest.importorskip("ilivalidator")
    transfer = tmp_path / "out.xtf"
    assert rover(*TO_CHVRF, file(POINTS.replace("P2", "<P&2>")), "-o", transfer).code == 0

    def validation():
        # Only this folder is searched for the model, so that no repository is asked.
        script = "import sys; from ilivalidator import Ilivalidator as V;"
        script += "print(V.validate([sys.argv[1]], {V.SETTING_ILIDIRS: sys.argv[2]}))"
        return subprocess.run([sys.executable, "-c", script, transfer, tmp_path], capture_output=True, text=True)

    assert (done := validation()).stdout.split()[-1] == "True", done.stderr
    assert "{CHVRF2030_prov[1]}" in next(tmp_path.glob("*.ili")).read_text()
    transfer.write_text(transfer.read_text().replace("<Epoch>2030.00", "<Epoch>3030.00"))
    assert validation().stdout.split()[-1] == "False"


def test_an_altitude_beside_its_undulation_is_not_taken_for_ellipsoidal(rover, file):
    asked = (
        "convert",
        "--from",
        "etrs89",
        "--to",
        "lv95+ln02",
        file("lat,lon,Altitude,Undulation\n46.8,7.4,899.1,48.0\n"),
    )
    assert "above the receiver's geoid" in rover(*asked).err
    assert rover(*asked, "--column", "h=Altitude").code == 0


def test_a_declared_decimal_mark_keeps_local_coordinates_local(rover, file):
    local = file("e;n;h\n785.061;180.250;500.000\n")
    ran = rover("convert", "--from", "lv03+ln02", "--to", "lv95+ln02", "--decimal", ".", local)
    assert ran.code and not any(row["e"] for row in ran.rows)
