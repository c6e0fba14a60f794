"""Drawings and GIS files through the commands: what we write as GDAL reads it, and what offices send us."""

import json
import re
import subprocess
from collections import Counter

import httpx
import pytest

from tests.support.outside import ROOT, shared, tool
from tests.support.point_files import LHN95, LN02, PLACE, TO_LHN95, E, N, close, heights, known_points
from tests.support.sentences import BRIG, stay

POINTS = f"Nr;Code;e;n;h;Los\nBühl <1>;7;{PLACE};678.4;3\n"


def as_gdal_reads(path):
    layer = {".gpx": ["waypoints"]}.get(path.suffix, [])
    frames = ["-a_srs" if path.suffix == ".dxf" else "-t_srs", "EPSG:2056"]
    # GDAL would bring a compound frame's heights to the ellipsoid; only the position is to be converted here.
    frames += {".kml": ["-s_srs", "EPSG:4326"], ".gpkg": ["-s_srs", "EPSG:2056"]}.get(path.suffix, [])
    options = ["--config", "GPX_ELE_AS_25D", "YES", "--config", "PROJ_NETWORK", "OFF"]
    text = subprocess.check_output([tool("ogr2ogr"), *options, "-f", "GeoJSON", *frames, "/vsistdout/", path, *layer])
    return json.loads(text)["features"], text.decode()


@pytest.mark.parametrize("ending", ["dxf", "kml", "gpx", "gpkg"])
def test_gdal_reads_a_conversion_with_its_axes_height_and_name(rover, file, tmp_path, ending):
    output = tmp_path / f"out.{ending}"
    ran = rover(*TO_LHN95, file(POINTS), "-o", output)
    assert ran.code == 0 and ("etrs89" in ran.err) == (ending in ("kml", "gpx"))
    features, text = as_gdal_reads(output)
    assert features[0]["geometry"]["coordinates"] == [close(E, 0.01), close(N, 0.01), close(LHN95)]
    assert "Bühl <1>" in text and b"LHN95" in output.read_bytes()


@pytest.mark.parametrize("ending", ["dxf", "kml", "gpx", "gpkg"])
def test_a_jobs_export_goes_back_into_a_job(rover, file, tmp_path, ending):
    listed = file("name,start,end,pole\nP1,2026-07-02 12:00:00,2026-07-02 12:00:11,2\n")
    rover("process", file(stay(0, 12, **BRIG), "log.nmea"), "--occupations", listed, "--job", "field")
    (row,) = rover("job", "export", "field").rows
    assert rover("job", "export", "field", "-o", tmp_path / f"out.{ending}").code == 0
    frame = "etrs89+chvrf" if ending in ("kml", "gpx") else "lv95+chvrf"
    assert rover("job", "import", "J", tmp_path / f"out.{ending}", "--from", frame).code == 0
    point = known_points(tmp_path)["P1"]
    assert [point.e, point.n, point.h, point.epoch] == [close(float(row[name])) for name in ("e", "n", "h", "epoch")]
    assert "incomplete" in str(point.doubts)


@pytest.mark.parametrize(
    ("ending", "named"), [("shp", "Shapefile"), ("DWG", "DWG"), ("xls", "workbook"), ("itf", "INTERLIS 1")]
)
def test_an_ending_never_gets_another_format(rover, file, tmp_path, ending, named):
    rover("job", "import", "J", file(POINTS), "--from", "lv95+ln02")
    for command in (*TO_LHN95, file(POINTS)), ("job", "export", "J"):
        ran = rover(*command, "-o", tmp_path / f"out.{ending}")
        assert ran.code == 2 and named in ran.err and not (tmp_path / f"out.{ending}").exists()


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"\0\0\x27\x0a" + bytes(96), "Shapefile"),
        (b"AC1027\0\0\0\0", "DWG"),
        (stay(0, 1), "rover process"),
        ("$$ME\nST101\n", "rover adjust"),
        ("$$EL\n4711    7 59 11.459  46 18 59.323  730.9\n", "LTOP"),
        ("For M5|Adr 00001|PI1   101|Y   2642200.000 m   |X   1129600.000 m   |Z   678.400 m   |\n", "M5"),
        ("00NMSDR33 V04-04.02\n08KI   1011129600.000     2642200.000     678.400\n", "SDR"),
        ("JB,NMsite\nSP,PN1,N 1129600.000,E 2642200.000,EL678.400\n", "RW5"),
        ("ncols 1\nnrows 1\nxllcorner 2642200\nyllcorner 1129600\ncellsize 1\n678\n", "gdalwarp"),
        ('Version 300\nCharset "Neutral"\nData\nPoint 2642200 1129600\n', "MapInfo"),
        (f"{'3.04':>9}{'':51}RINEX VERSION / TYPE\n", "RINEX"),
    ],
)
def test_a_format_that_we_do_not_read_is_named(rover, file, content, named):
    assert named in rover(*TO_LHN95, file(content)).err


GPX = (
    '<?xml version="1.0"?><gpx version="1.1"><wpt lat="46.3164" lon="7.9865"><ele>678.4</ele><name>A</name></wpt></gpx>'
)


def test_the_user_states_what_a_gpx_means(rover, file):
    assert "WGS84" in rover(*TO_LHN95, file(GPX)).err
    (row,) = rover("convert", "--from", "etrs89+ln02", "--to", "lv95+lhn95", file(GPX)).rows
    assert (row["name"], float(row["h"])) == ("A", close(LHN95))


def test_landxml_has_north_first(rover, file):
    points = f'<CgPoints><CgPoint name="A">{N} {E} {LN02}</CgPoint></CgPoints>'
    content = f'<LandXML><Units><Metric linearUnit="meter"/></Units>{points}</LandXML>'
    (row,) = rover(*TO_LHN95, file(content)).rows
    assert (row["name"], float(row["e"]), float(row["n"]), float(row["h"])) == ("A", E, N, close(LHN95))


def test_a_real_cadastre_gives_its_control_and_boundary_points(rover, tmp_path):
    path = shared("drawings/dm01_so_254900.itf")
    table = re.search(r"^TABL LFP3\s*$(.*?)^ETAB", path.read_text("latin-1"), re.S | re.M)[1]
    control = {fields[4]: fields[5:8] for fields in map(str.split, table.strip().splitlines()) if fields[0] == "OBJE"}
    assert rover("job", "import", "J", path, "--from", "lv95+lhn95").code == 2

    assert rover("job", "import", "J", path, "--from", "lv95+ln02").code == 0
    known = known_points(tmp_path)
    assert len(control) == 12 and Counter(point.code for point in known.values())["Grenzpunkt"] == 417
    for name, (e, n, h) in control.items():
        assert (known[name].e, known[name].n, known[name].h) == (float(e), float(n), None if h == "@" else float(h))
    assert len(rover("convert", "--from", "lv95+ln02", "--to", "lv03", path, "--layer", "lfp3").rows) == 12
    assert "LFP3 (12)" in rover(*TO_LHN95, path, "--layer", "none").err


def test_a_drawing_with_no_points_says_what_it_has(rover):
    assert "holds no points, only" in rover(*TO_LHN95, shared("drawings/so_abbaustellen.gpkg")).err


def test_the_first_releases_interlis_is_read(rover, file):
    model, root = "SwissRover_CHVRF2030_prov_V1", "http://www.interlis.ch"
    content = (
        f'<?xml version="1.0"?><ili:transfer xmlns:ili="{root}/xtf/2.4/INTERLIS" xmlns:geom="{root}/geometry/1.0" '
        f'xmlns="{root}/xtf/2.4/{model}"><ili:headersection><ili:models><ili:model>{model}</ili:model></ili:models>'
        '</ili:headersection><ili:datasection><Points ili:bid="b1"><Point ili:tid="p1"><Identifier>A</Identifier>'
        f"<Position><geom:coord><geom:c1>{E}</geom:c1><geom:c2>{N}</geom:c2></geom:coord></Position>"
        "<Height><geom:coord><geom:c1>700</geom:c1></geom:coord></Height><Epoch>2100.00</Epoch></Point>"
        "</Points></ili:datasection></ili:transfer>"
    )
    # 70 years of Brig's 1.41 mm.
    assert heights(rover("convert", "--from", "lv95+chvrf", "--to", "lv95+chvrf", file(content))) == [
        close(699.901, 1e-3)
    ]


@pytest.mark.parametrize(
    "content",
    [
        '<gpx version="1.1"><wpt lat="46.31647865" lon="7.98651649"><ele>678.4</ele></wpt></gpx>',
        "<kml><Placemark><Point><coordinates>7.98651649,46.31647865,678.4</coordinates></Point></Placemark></kml>",
    ],
)
def test_a_kml_or_gpx_height_is_ellipsoidal_without_a_warning_only_by_the_users_word(rover, file, content):
    def warning(*options):
        return rover("convert", file(content), "--to", "lv95+lhn95", "--from", *options).rows[0]["warning"]

    assert "above the sea" in warning("etrs89")
    assert warning("etrs89+ln02") == warning("etrs89", "--column", "h=z") == ""


def test_the_service_reads_and_writes_drawings(serve):
    service = serve()
    job = service.call("POST", "jobs", json={"request": "a", "name": "J"})["id"]
    query = {"from": "lv95+ln02", "to": "lv95+lhn95", "format": "kml"}
    kml = httpx.post(f"{service.url}/api/v1/convert/file", params=query, content=POINTS.encode())
    assert "kml" in kml.headers["Content-Type"] and "etrs89" in kml.headers["Rover-Notes"]

    refused = service.call("POST", "known/preview", params={"frame": "lv95+lhn95"}, content=kml.content)
    assert "etrs89" in refused["problem"] and refused["rows"][0][0] == "Bühl <1>" and refused["places"] == []
    shown = service.call("POST", "known/preview", params={"frame": "etrs89+lhn95"}, content=kml.content)
    assert (shown["places"], shown["heights"]["lowest"], shown["problem"]) == ([[E, N]], close(LHN95), None)
    service.call("POST", f"jobs/{job}/known", params={"frame": "etrs89+lhn95"}, content=kml.content)
    assert [(point["name"], point["h"]) for point in service.get(f"jobs/{job}")["known"]] == [
        ("Bühl <1>", close(LHN95))
    ]


def test_an_export_names_the_points_behind_its_exit_code(rover, file, tmp_path):
    listed = file("name,start,end\nA1,2026-07-02 12:00:00,2026-07-02 12:00:30\n")
    log = ROOT / "docs/examples/simulated-day.nmea"
    rover("process", log, "--occupations", listed, "--job", "J", "-o", tmp_path / "rows.csv")
    ran = rover("job", "export", "J", "-o", tmp_path / "points.csv")
    assert ran.code == 1 and "without a height: A1" in ran.err
