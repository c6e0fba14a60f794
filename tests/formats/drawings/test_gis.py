"""GeoPackage, GeoJSON, KML and GPX as other programs write them."""

import json
import math
import sqlite3
import subprocess
from contextlib import closing

import pytest

from rover import RoverError
from rover.survey.geometry import length, point_along, signed_area
from tests.support.drawings import E, N, kml, notes, read, simulated_job, written, zipped
from tests.support.outside import shared, tool


@pytest.fixture
def from_gdal(tmp_path):
    def convert(*geometries, srs="EPSG:2056", more=()):
        rows = "".join(f'P{number},in use,"{wkt}"\n' for number, wkt in enumerate(geometries))
        (tmp_path / "in.csv").write_text(f"Nummer,status,WKT\n{rows}")
        command = [tool("ogr2ogr"), "-a_srs", srs, *more, tmp_path / "out.gpkg", tmp_path / "in.csv"]
        subprocess.run(command, check=True)
        return (tmp_path / "out.gpkg").read_bytes()

    return convert


def feature(geometry, coordinates, **properties):
    return {"type": "Feature", "geometry": {"type": geometry, "coordinates": coordinates}, "properties": properties}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def test_a_real_geopackage_has_the_area_that_gdal_finds():
    path = shared("drawings/so_abbaustellen.gpkg")
    query = "SELECT SUM(OGR_GEOM_AREA) FROM abbaustelle"
    command = [tool("ogr2ogr"), "-f", "CSV", "/vsistdout/", path, "-dialect", "OGRSQL", "-sql", query]
    theirs = float(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1].strip(b","))
    drawing = read(path.read_bytes())
    ours = sum(abs(signed_area(ring)) * (-1 if at else 1) for a in drawing.areas for at, ring in enumerate(a.rings))
    assert ours == pytest.approx(theirs, rel=1e-5) and drawing.reference.position == "lv95"


def test_curves_heights_and_measures(from_gdal):
    drawing = read(
        from_gdal(
            f"POINT ZM ({E} {N} 500 7)",
            f"POINT M ({E} {N} 7)",
            f"MULTIPOINT Z (({E} {N} 0))",
            f"COMPOUNDCURVE (({E - 9} {N},{E} {N}),CIRCULARSTRING ({E} {N},{E + 5} {N + 5},{E + 10} {N}))",
            f"CIRCULARSTRING Z ({E} {N} 500,{E + 5} {N + 5} 510,{E + 10} {N} 500)",
            f"MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING ({E} {N},{E + 10} {N},{E} {N})))",
            f"TIN Z ((({E} {N} 1,{E + 1} {N} 2,{E} {N + 1} 3,{E} {N} 1)))",
            srs="EPSG:2056+5728",
        )
    )
    assert [(point.name, point.h) for point in drawing.points] == [("P0", 500), ("P1", None), ("P2", None)]
    assert (drawing.points[0].status, drawing.points[0].attributes["status"]) == (None, "in use")
    assert [length(line.vertices) for line in drawing.lines] == pytest.approx([9 + 5 * math.pi, 5 * math.pi])
    assert point_along(*drawing.lines[1].vertices[:2], 0.5)[:3] == pytest.approx(
        (E + 5 - 12.5**0.5, N + 12.5**0.5, 505), abs=1e-6
    )
    assert signed_area(drawing.areas[0].rings[0]) == pytest.approx(25 * math.pi) and len(drawing.surfaces) == 1
    assert (drawing.reference.position, drawing.reference.height) == ("lv95", "ln02")


def test_layers_in_different_frames_are_refused(from_gdal):
    from_gdal(f"POINT ({E} {N})")
    with pytest.raises(RoverError, match="different frames"):
        read(from_gdal("POINT (600000 200000)", srs="EPSG:21781", more=["-update", "-nln", "old"]))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("PRAGMA journal_mode = WAL", {}),
        ("UPDATE points SET geom = substr(geom, 1, 20) WHERE fid = 1", {"broken": "1"}),
        (
            "DROP TABLE lines; CREATE VIEW lines AS "
            "WITH RECURSIVE r(geom) AS (SELECT 1 UNION ALL SELECT 1 FROM r) SELECT * FROM r",
            {"left_out": "1 × Table lines"},
        ),
    ],
)
def test_a_geopackage_is_read_as_data_only(file, change, expected):
    path = file(written(simulated_job("gpkg"), "gpkg")[0], "job.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(change)
    drawing = read(path.read_bytes())
    assert notes(drawing) == expected and drawing.points[-1].name == "P3"


@pytest.mark.parametrize(
    ("crs", "place", "stated"),
    [
        (None, [7.4, 46.9], ("wgs84", None)),
        (None, [E, N], (None, None)),
        ("urn:ogc:def:crs:EPSG::21781", [6e5, 2e5], ("lv03", None)),
        ("urn:ogc:def:crs,crs:EPSG::2056,crs:EPSG::5729", [E, N], ("lv95", "lhn95")),
        ("EPSG:2056+5728", [E, N], ("lv95", "ln02")),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", [7.4, 46.9], ("wgs84", None)),
    ],
)
def test_what_geojson_says_of_its_frame(crs, place, stated):
    members = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    drawing = read(collection(feature("MultiLineString", [[place, [place[0] + 1, place[1]]]]) | {"id": 7}, **members))
    assert (drawing.reference.position, drawing.reference.height, drawing.lines[0].name) == (*stated, "7")


@pytest.mark.parametrize("other", [{"frame": "LHN95"}, {"frame": "LN02", "fit": "Thun"}])
def test_mixed_height_frames_are_refused(other):
    with pytest.raises(RoverError, match="mixes heights in LN02 and in L"):
        read(collection(feature("Point", [E, N, 500], frame="LN02"), feature("Point", [E, N, 500], **other)))


@pytest.mark.parametrize("pack", [str, lambda text: zipped(kml=text, png="")])
def test_kml_folders_fields_and_altitudes(pack):
    def mark(name, mode):
        mode = mode and f"<altitudeMode>{mode}</altitudeMode>"
        point = f"<Point>{mode}<coordinates> 7.4, 46.9, 12.5 </coordinates></Point>"
        return f"<Placemark><name>{name}</name>{point}</Placemark>"

    marks = "".join(mark(mode[:3], mode) for mode in ("absolute", "", "relativeToGround", "clampToGround"))
    line = (
        '<Placemark><ExtendedData><SchemaData><SimpleData name="code">W</SimpleData></SchemaData></ExtendedData>'
        "<MultiGeometry><LineString><coordinates>7.4,46.9,0\n7.5,46.9,0</coordinates></LineString>"
        "</MultiGeometry></Placemark>"
    )
    drawing = read(pack(kml(f"<Folder><name>Marks</name>{marks}</Folder>{line}<NetworkLink/>")))
    assert [(p.layer, p.e, p.n, p.h) for p in drawing.points] == [
        ("Marks", 7.4, 46.9, h) for h in (12.5, 12.5, None, None)
    ]
    assert [(line.layer, line.code, line.vertices[1]) for line in drawing.lines] == [
        ("Site", "W", (7.5, 46.9, None, 0))
    ]
    assert notes(drawing) == {"left_out": "1 × NetworkLink", "not_a_height": "2"}
    assert (drawing.reference.position, drawing.reference.height) == ("wgs84", None)


def test_gpx_waypoints_and_tracks():
    drawing = read(
        '<gpx version="1.0"><wpt lat="46.9" lon="7.4"><ele>541.5</ele><name>A</name><fix>2d</fix></wpt>'
        '<trk><name>walk</name><trkseg><trkpt lat="46.9" lon="7.4"/><trkpt lat="47" lon="7.4"/></trkseg></trk></gpx>'
    )
    assert [(p.name, p.e, p.n, p.h, p.attributes) for p in drawing.points] == [("A", 7.4, 46.9, 541.5, {"fix": "2d"})]
    assert [(line.name, len(line.vertices)) for line in drawing.lines] == [("walk", 2)]
