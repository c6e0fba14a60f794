"""What a file says of itself is believed or contradicted aloud, and its doubts stay with its points."""

import json
import math

import openpyxl
import pytest

from tests.support.levelling import village
from tests.support.point_files import LAT_LON, LHN95, LN02, PLACE, TO_LHN95, E, N, close, heights, known_points
from tests.support.sentences import BRIG, stay

READ_BACK = ["csv", "xlsx", "geojson", "koo", "gsi", "xtf", "dxf", "gpkg", "kml", "gpx"]


def frame_of(ending, height):
    return f"{'etrs89' if ending in ('kml', 'gpx') else 'lv95'}+{height}"


def geojson(z=LN02, crs=None, **properties):
    point = {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": [E, N, z]}}
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **named, "features": [point]})


IN_LHN95 = [
    f"Easting;Northing;Elevation;CS name\n{PLACE};678.4;CH1903+ / LV95 + LHN95 height\n",
    f"E;N;H;Höhensystem\n{PLACE};678.4;RAN95\n",
    f"E;N;H;EPSG\n{PLACE};678.4;2056+5729\n",
    f"E;N;H;Datum\n{PLACE};678.4;LHN95\n",
    f"1;{PLACE};678.4;LHN95\n",
    f"Fixpunkte, Höhen in LHN 95\nE;N;H\n{PLACE};678.4\n",
    f"E;N;H\n# heights: LHN95\n{PLACE};678.4\n",
    f"E95;N95;H95\n{PLACE};678.4\n",
    geojson(crs="urn:ogc:def:crs,crs:EPSG::2056,crs:EPSG::5729"),
    geojson(H_LHN95=678.4),
    f"$$PK LV95 LHN95\n{'1':<32}2642200.00001129600.0000      678.4000\n",
    f"$$PK\n{'1':<32}2642200.00001129600.0000      678.4000LH95\n",
]


@pytest.mark.parametrize("content", IN_LHN95)
def test_a_height_system_that_the_file_names_is_held_against_the_users(rover, file, tmp_path, content):
    path = file(content)
    for command in TO_LHN95, ("job", "import", "J", "--from", "lv95+ln02"):
        ran = rover(*command, path)
        assert ran.code and not any(heights(ran)) and "says its height is LHN95" in ran.err
    assert known_points(tmp_path) is None
    believed = rover("convert", "--from", "lv95+lhn95", "--to", "lv95+lhn95", path)
    assert (believed.code, heights(believed), believed.rows[0]["warning"]) == (0, [678.4], "")


@pytest.mark.parametrize(
    ("content", "source"),
    [
        (f"lat;lon;h;crs\n{LAT_LON};730.9;ITRF2020\n", "etrs89"),
        (f"lat;lon;h;crs\n{LAT_LON};730.9;EPSG:4150\n", "etrs89"),
        (f"lat;lon;Höhe m ü. M.\n{LAT_LON};678.4\n", "etrs89"),
        (f"lat;lon;h;Vertical datum\n{LAT_LON};678.4;EGM2008\n", "etrs89+ln02"),
        (f"Ellipsoidische Höhen\nE;N;H\n{PLACE};678.4\n", "lv95+ln02"),
        (geojson(z=730.9, H_LN02=678.4), "lv95+ln02"),
    ],
)
def test_other_contradictions_give_no_height(rover, file, content, source):
    ran = rover("convert", "--from", source, "--to", "lv95+lhn95", file(content))
    assert ran.code and not any(heights(ran)) and "--column" in ran.err


def test_the_user_has_the_last_word(rover, file):
    assert heights(rover(*TO_LHN95, file(IN_LHN95[0]), "--column", "frame=")) == [close(LHN95)]
    assert heights(rover(*TO_LHN95, file(geojson(z=730.9, H_LN02=678.4)), "--column", "h=H_LN02")) == [close(LHN95)]
    (row,) = rover(*TO_LHN95, file(f"E;N;H95\n{PLACE};678.4\n"), "--column", "h=H95").rows
    assert float(row["h"]) == close(LHN95) and "header says LHN95" in row["warning"]


@pytest.mark.parametrize(
    "content", [geojson(z=0, Höhe=678.4), geojson(height=12), geojson(H_LN02=678.4, H_LHN95=678.6)]
)
def test_a_geometry_and_a_property_that_do_not_contradict_each_other(rover, file, content):
    assert heights(rover(*TO_LHN95, file(content))) == [close(LHN95)]


EMLID = (
    "Name;Easting;Northing;Elevation;Latitude;Longitude;Ellipsoidal height;Elevation RMS;Solution status;CS name\n"
    f"1;{PLACE};678.597;{LAT_LON};730.966;0.012;FIX;CH1903+ / LV95 + LHN95 height\n"
    f"2;{PLACE};678.597;{LAT_LON};730.966;2.5;SINGLE;CH1903+ / LV95 + LHN95 height\n"
    f"3;{PLACE};678.597;{LAT_LON};730.966;;FLOAT;CH1903+ / LV95 + LHN95 height\n"
)


@pytest.mark.parametrize(("source", "models"), [("lv95+lhn95", 0.0), ("etrs89", 0.02)])
def test_a_receivers_own_sigma_and_solution_are_believed(rover, file, source, models):
    rows = rover("convert", "--from", source, "--to", "lv95+lhn95", file(EMLID)).rows
    assert [float(row["sigma_h"]) for row in rows] == [close(math.hypot(own, models)) for own in (0.012, 2.5, 0.5)]
    assert [row["warning"].lower() for row in rows] == [
        "",
        *(f"no fixed solution ({f})" for f in ("single", "rtk float")),
    ]


@pytest.mark.parametrize(
    ("header", "cell", "sigma"),
    [
        ("Höhengenauigkeit [cm]", "30", "0.3000"),
        ("h_gen_lv95", "0.3", "0.3000"),
        ("σH", "0,3", "0.3000"),
        ("VRMS", "hoch", ""),
    ],
)
def test_a_sigma_by_other_names(rover, file, header, cell, sigma):
    path = file(f"E;N;H;HRMS;{header}\n{PLACE};678.4;9;{cell}\n")
    (row,) = rover("convert", "--from", "lv95+ln02", "--to", "lv95+ln02", path).rows
    assert (row["h"], row["sigma_h"], bool(row["warning"])) == ("678.4000", sigma, not sigma)


@pytest.fixture
def fit(rover, file, tmp_path):
    """Its name is more than GSI's words or a space-separated title hold."""
    assert rover("fit", file(village()), "-o", tmp_path / "fit.json", "--name", "Brig Süd; Los 2 (2026)").code == 0
    return tmp_path / "fit.json"


@pytest.mark.parametrize("ending", READ_BACK)
def test_fitted_ln02_is_a_frame_of_its_own_in_every_format(rover, file, tmp_path, fit, ending):
    fitted, plain = tmp_path / f"fitted.{ending}", tmp_path / f"plain.{ending}"
    to_ln02 = "convert", "--from", "lv95+chvrf", "--to", "lv95+ln02", file(f"name;e;n;h\nA;{PLACE};700\n")
    assert rover(*to_ln02, "--fit", fit, "-o", fitted).code == rover(*to_ln02, "-o", plain).code == 0
    other = file(fit.read_text().replace("Los 2", "Los 3"), "other.json")
    back = "convert", "--from", frame_of(ending, "ln02"), "--to", "lv95+chvrf"

    for path, options in (fitted, ["--fit", fit]), (plain, []):
        assert heights(rover(*back, path, *options)) == [close(700, 7e-4)]
    for path, options in (fitted, []), (fitted, ["--fit", other]), (plain, ["--fit", fit]):
        ran = rover(*back, path, *options)
        assert (ran.code, ran.out) == (2, "") and "local fit" in ran.err
    (row,) = rover(*back[:-1], "lv03+ln02", fitted).rows
    assert (row["fit"], row["frame"]) == ("Brig Süd; Los 2 (2026)", "LN02")
    for job, path in ("fitted", fitted), ("plain", plain):
        rover("job", "import", job, path, "--from", frame_of(ending, "ln02"))
    assert [known_points(tmp_path, job)["A"].fit for job in ("fitted", "plain")] == [row["fit"], ""]


@pytest.mark.parametrize("ending", ["csv", "koo", "gsi", "dxf"])
def test_levelled_heights_stay_levelled_when_only_their_position_is_converted(rover, file, tmp_path, fit, ending):
    moved = tmp_path / f"lv03.{ending}"
    rover("convert", "--from", "lv95+ln02", "--to", "lv03+ln02", file(village()), "-o", moved)
    assert (
        heights(rover("convert", "--from", "lv03+ln02", "--to", "lv95+chvrf", moved, "--fit", fit)) == [close(700)] * 25
    )


def test_a_file_cannot_mix_fits(rover, file):
    ran = rover(
        "convert", "--from", "lv95+ln02", "--to", "lv03+ln02", file(f"e;n;h;fit\n{PLACE};678.4;A\n{PLACE};678.4;\n")
    )
    assert (ran.code, heights(ran)) == (1, [678.4, None])


def process_rows(rover, file, *options):
    kinds = (4, 0.02), (5, 0.6), (1, 5.0)
    log = b"".join(stay(at, 1, quality=quality, sigma=sigma, **BRIG) for at, (quality, sigma) in enumerate(kinds))
    return rover("process", file(log, "log.nmea"), *options)


@pytest.mark.parametrize("written", ["chvrf", "ln02", "ellipsoid"])
@pytest.mark.parametrize("source_epoch", ["measurement", "static"])
@pytest.mark.parametrize("wanted", ["chvrf", "lhn95"])
def test_process_rows_converted_equal_rows_processed_for_that_height(rover, file, written, source_epoch, wanted):
    direct = process_rows(rover, file, "--height", wanted, "--source-epoch", source_epoch).rows
    rows = file(process_rows(rover, file, "--height", written, "--source-epoch", source_epoch).out)
    converted = rover("convert", "--from", "etrs89", "--to", f"lv95+{wanted}", rows).rows
    for name in "h", "sigma_h":
        assert [float(row[name]) for row in converted] == [close(float(row[name])) for row in direct]
    assert [float(row["sigma_h"]) for row in converted[1:]] == [close(0.6, 0.005), close(5, 0.005)]
    assert ["No fixed solution" in row["warning"] for row in converted] == [False, True, True]


EXPORT = (
    "name,e,n,h,verdict,reason,frame,epoch,sigma_h,status,warning\n"
    f"good,{E},{N},678.4,accepted,The occupations agree.,LN02,2026.5,0.03,ok,\n"
    f"float,{E},{N},678.4,rejected,No fixed solution (float).,LN02,2026.5,0.6,ok,\n"
    f"edge,{E},{N},678.4,accepted,,LN02,2026.5,0.03,ok,dated by this computer's clock\n"
    f"apart,{E},{N},,accepted,,LN02,2026.5,,the occupations disagree: mend or delete one,\n"
)


@pytest.mark.parametrize("ending", READ_BACK)
def test_doubts_travel_through_every_format_into_a_job(rover, file, tmp_path, ending):
    output = tmp_path / f"out.{ending}"
    assert rover(*TO_LHN95, file(EXPORT), "-o", output).code == 1
    again = rover("convert", "--from", frame_of(ending, "lhn95"), "--to", "lv95+ln02", output)
    good, rejected, warned, heightless = again.rows
    assert (again.code, good["warning"], warned["warning"]) == (1, "", "dated by this computer's clock")
    assert rejected["warning"].count("rejected") == 1 and "float" in rejected["warning"]
    assert float(rejected["sigma_h"]) >= 0.6 and "1 as rejected" in again.err
    assert heightless["h"] == "" and heightless["status"].endswith(": the occupations disagree: mend or delete one")

    imported = rover("job", "import", "J", output, "--from", frame_of(ending, "lhn95"))
    known = known_points(tmp_path)
    assert (imported.code, known["good"].doubts, known["apart"].h) == (1, (), None) and "rejected" in imported.err
    assert "rejected" in str(known["float"].doubts) and known["float"].sigma_h >= 0.6


def test_a_rejected_point_alone_makes_the_exit_code_1(rover, file):
    lines = EXPORT.splitlines(keepends=True)
    assert [rover(*TO_LHN95, file(lines[0] + line)).code for line in lines[1:4]] == [0, 1, 0]


def test_a_float_point_of_a_job_stays_rejected_in_ltop(rover, file, tmp_path):
    log = stay(0, 20, quality=5, sigma=0.6, **BRIG)
    listed = file("name,start,end,pole\n=F,2026-07-02 12:00:00,2026-07-02 12:00:19,2\n")
    rover("process", file(log, "log.nmea"), "--occupations", listed, "--job", "field", "--height", "ln02")
    assert rover("job", "export", "field", "-o", tmp_path / "a.xlsx").code == 1
    cells = {title.value: cell for title, cell in openpyxl.load_workbook(tmp_path / "a.xlsx").active.columns}
    assert [cells[name].data_type for name in ("name", "occupations", "sigma_position", "h")] == ["s", "n", "n", "n"]
    assert rover(*TO_LHN95, tmp_path / "a.xlsx", "-o", tmp_path / "b.koo").code == 1
    assert rover("job", "import", "J", tmp_path / "b.koo", "--from", "lv95+lhn95").code == 1
    assert "rejected" in str(known_points(tmp_path)["=F"].doubts)


def test_exporting_a_job_with_only_known_points_says_so(rover, file, tmp_path):
    rover("job", "import", "J", file(f"name;e;n;h\nA;{PLACE};678.4\n"), "--from", "lv95+ln02")
    ran = rover("job", "export", "J", "-o", tmp_path / "out.csv")
    assert "no measured points" in ran.err and "1 known" in ran.err


def test_a_status_in_a_file_that_is_not_ours(rover, file):
    own = file(f"e;n;h;status;warning\n{PLACE};678.4;found;\n{PLACE};678.4;lost;leans\n")
    assert [(row["status_input"], row["warning"]) for row in rover(*TO_LHN95, own).rows] == [
        ("found", ""),
        ("lost", "leans"),
    ]
    trimmed = file(f"e;n;h;status;warning\n{PLACE};678.4;ok;\n{PLACE};678.4;outside the fit;\n")
    assert [row["warning"] for row in rover(*TO_LHN95, trimmed).rows] == ["", "outside the fit"]


def test_beside_h_a_status_holds_unless_it_was_about_the_way_to_h(rover, file):
    header = "lat;lon;h_ellipsoid;e;n;h;frame;epoch;sigma_h;status;warning;epoch_ellipsoid;sigma_ellipsoid\n"
    statuses = "outside the points of the local fit", "the correction source has just changed"
    rows = "".join(f"{LAT_LON};730.966;;;;LN02;;;{status};;2026.5;0.3\n" for status in statuses)
    beyond, unsettled = rover("convert", "--from", "etrs89", "--to", "etrs89", file(header + rows)).rows
    assert (beyond["h"], beyond["sigma_h"], beyond["status"], beyond["warning"]) == ("730.9660", "0.3000", "ok", "")
    assert (unsettled["h"], unsettled["status"]) == ("", f"line 3: {statuses[1]}")


@pytest.mark.parametrize("header", ["Units", "Height unit", "elevation_units", "Einheit", "Höheneinheit", "Unité"])
@pytest.mark.parametrize("unit", ["ft", "Feet", "US survey ft", "cm"])
def test_a_column_that_gives_the_heights_another_unit_withholds_them(rover, file, header, unit):
    ran = rover(*TO_LHN95, file(f"E;N;H;{header}\n{PLACE};2225.7;{unit}\n{PLACE};{LN02};m\n"))
    assert ran.code == 1 and f"says its unit is {unit}" in ran.rows[0]["status"]
    assert heights(ran) == [None, close(LHN95)]


def test_the_unit_of_another_column_says_nothing_of_the_heights(rover, file):
    ran = rover(*TO_LHN95, file(f"E;N;H;Antenna height units;Diameter unit\n{PLACE};{LN02};ft;mm\n"))
    assert ran.code == 0 and heights(ran) == [close(LHN95)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("No,E,N,H LN02,Code", "No,E,N,H LHN95,Code"),
        ("No,E,N,H,Code", "No,E,N,Code,H"),
        ("No,E,N,H,Code", "No,E,N,H [ft],Code"),
        ("No,E,N,H,Code", "Nr,Ost,Nord,Sohle,Deckel"),
        ("No,E,N,H LN02,Code", ",,,ellipsoidisch,"),
    ],
)
def test_files_that_were_joined_are_not_read_under_the_first_one_s_header(rover, file, first, second):
    joined = file(f"{first}\n1,2642200,1129600,678.4,300\n{second}\n2,2642200,1129600,300,678.6\n")
    ran = rover("convert", "--from", "lv95+ln02", "--to", "lv95+lhn95", joined)
    assert (ran.code, ran.out) == (2, "")


def test_a_header_may_come_again_in_other_words(rover, file):
    joined = file("No,E,N,H\n1,2642200,1129600,678.4\nPunkt,Ost,Nord,Höhe\n2,2642200,1129600,678.4\n")
    ran = rover("convert", "--from", "lv95+ln02", "--to", "lv95+lhn95", joined)
    assert ran.code == 0 and [row["h"] for row in ran.rows] == ["678.5973"] * 2


@pytest.mark.parametrize(
    ("header", "cell", "column", "said"),
    [
        ("Sistema altimetrico", "ellissoidico", "status", "ellipsoidal and not LN02"),
        ("Vt Prec", "0.8", "sigma_h", "0.8002"),
        ("Précision alti", "0.8", "sigma_h", "0.8002"),
        *(
            ("Lösung", cell, "warning", "No fixed solution")
            for cell in ("Code", "Code-Lösung", "nicht fixiert", "non fixé", "Solution flottante", "differenziale")
        ),
    ],
)
def test_further_words_by_which_a_file_doubts_its_heights(rover, file, header, cell, column, said):
    path = file(f"No,E,N,H,{header}\n1,2642200,1129600,678.4,{cell}\n")
    assert said in rover("convert", "--from", "lv95+ln02", "--to", "lv95+lhn95", path).rows[0][column]
