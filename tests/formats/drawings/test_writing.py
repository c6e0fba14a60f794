"""What we write comes back whole, and GDAL reads it the same way."""

import json
import math
import re
import subprocess
from dataclasses import replace

import ezdxf
import pytest

from rover import RoverError
from rover.formats.drawings.frames import contradiction
from rover.formats.drawings.model import Export, Line, Point, Reference
from rover.formats.drawings.writer import FORMATS
from rover.geodesy.frames import Frame
from rover.survey.geometry import Vertex, length
from tests.support.drawings import E, N, read, simulated_job, written
from tests.support.outside import tool

each_format = pytest.mark.parametrize("format_name", FORMATS)


def by_gdal(path, *arguments):
    command = [tool("ogr2ogr"), "-f", "GeoJSON", "/vsistdout/", path, *arguments]
    done = subprocess.run(command, capture_output=True, check=True)
    assert not done.stderr
    return json.loads(done.stdout)


def saved(folder, export, format_name):
    path = folder / f"job.{format_name}"
    path.write_bytes(written(export, format_name)[0])
    return path


@each_format
def test_points_come_back_with_their_doubts(format_name):
    job = simulated_job(format_name)
    drawing = read(written(replace(job, points=iter(job.points)), format_name)[0])
    assert replace(drawing.reference, unit=None) == replace(job.reference, epoch=None)
    assert not drawing.notes and not drawing.texts
    for found, point in zip(drawing.points, job.points, strict=True):
        assert {key: str(value) for key, value in point.attributes.items()} == {
            key: str(value) for key, value in found.attributes.items()
        }
        assert replace(found, layer="", attributes={}) == replace(point, attributes={}, epoch=point.epoch or 2030.0)


@each_format
def test_a_fit_comes_back(format_name):
    job = simulated_job(format_name, height="ln02", height_name="LN02", epoch=None, fit="Thun, Süd")
    drawing = read(written(job, format_name)[0])
    assert (drawing.reference.height, drawing.reference.fit, drawing.points[0].epoch) == ("ln02", "Thun, Süd", None)


@each_format
@pytest.mark.parametrize("name", ["Trial_7.1", "Our-CHVRF2040"])
def test_a_model_pack_of_any_name_comes_back(format_name, name):
    drawing = read(written(simulated_job(format_name, height_name=name), format_name)[0])
    assert (drawing.reference.height_name, drawing.points[1].warning) == (name, "rejected; float only")
    assert contradiction(drawing.reference, Frame(drawing.reference.position, "chvrf"), name) is None


@pytest.mark.parametrize(("format_name", "keeps_arcs"), [("dxf", True), ("gpkg", True), ("geojson", False)])
def test_arcs_stay_arcs_or_it_is_said(format_name, keeps_arcs):
    content, remarks = written(simulated_job(format_name), format_name)
    (line,) = read(content).lines
    assert (line.name, line.code, {vertex.h for vertex in line.vertices}) == ("kerb", "RS", {541.0})
    assert length(line.vertices) == pytest.approx(5 * math.pi + 5, abs=1e-6 if keeps_arcs else 0.002)
    assert min(vertex.n for vertex in line.vertices) == pytest.approx(N if keeps_arcs else N - 5, abs=0.002)
    assert (len(line.vertices) == 3) == keeps_arcs != any("chords" in remark for remark in remarks)


@pytest.mark.parametrize("format_name", ["kml", "gpkg", "geojson"])
def test_an_area_keeps_its_hole(format_name):
    job = simulated_job(format_name)
    assert read(written(job, format_name)[0]).areas[0].rings == job.areas[0].rings


@pytest.mark.parametrize("format_name", ["dxf", "gpkg", "geojson"])
def test_a_line_never_dives_to_zero_where_a_height_is_missing(format_name):
    line = Line((Vertex(E, N, 500.0), Vertex(E + 1, N, math.nan), Vertex(E + 2, N, 501.0)))
    content, remarks = written(Export(Reference("lv95", "ln02", "LN02"), lines=[line]), format_name)
    assert [vertex.h for vertex in read(content).lines[0].vertices] == [None] * 3
    assert "lack a height" in remarks[0]


@pytest.mark.parametrize(
    ("format_name", "layer"), [("gpkg", "points"), ("geojson", "job"), ("kml", "Simulated"), ("gpx", "waypoints")]
)
def test_gdal_reads_axes_heights_and_names(format_name, layer, tmp_path):
    job = simulated_job(format_name)
    found = by_gdal(saved(tmp_path, job, format_name), layer)
    assert ("CRS84" if job.reference.in_degrees else "EPSG::2056") in found["crs"]["properties"]["name"]
    for feature, point in zip(found["features"], job.points, strict=False):
        fields = {key.lower().removeprefix("rover_"): value for key, value in feature["properties"].items()}
        e, n, *h = feature["geometry"]["coordinates"]
        assert (e, n) == pytest.approx((point.e, point.n), abs=1e-9)
        assert (fields.get("ele") or sum(h) or None, fields["name"]) == (point.h, point.name)
        assert (fields["frame"], fields["status"], fields.get("warning")) == (
            "CHVRF2030-prov",
            point.status,
            point.warning,
        )
    assert len(found["features"]) >= 3


def test_gdal_reads_a_dxf_by_its_layers(tmp_path):
    features = by_gdal(saved(tmp_path, simulated_job("dxf"), "dxf"))["features"]
    found = {
        f["properties"]["Layer"]: (f["properties"].get("Text"), f["geometry"]["coordinates"]) for f in features[::-1]
    }
    assert found["HY"] == (None, [E, N, 541.2345]) and found["HY_name"] == ("Zürich 1", [E, N, 541.2345])
    assert found["a_b_height"][0] == "543.500" and found["warning"] == ("rejected; float only", [E + 9, N + 4, 543.5])
    assert "heights in CHVRF2030-prov, at epoch 2030.0" in found["frame"][0] and "points_height" not in found
    assert min(place[1] for place in found["RS"][1]) == pytest.approx(N - 5, abs=0.01)


def test_a_dxf_passes_its_audit(tmp_path):
    auditor = ezdxf.readfile(saved(tmp_path, simulated_job("dxf"), "dxf")).audit()
    assert not auditor.errors and not auditor.fixes


def test_gdal_finds_the_curves_of_a_geopackage(tmp_path):
    path = saved(tmp_path, simulated_job("gpkg"), "gpkg")
    listing = subprocess.run([tool("ogrinfo"), "-al", path], capture_output=True, text=True, check=True)
    assert "CIRCULARSTRING Z (2600000 1200000 541,2600005 1199995 541,2600010 1200000 541)" in listing.stdout
    assert "heights in CHVRF2030-prov" in listing.stdout and not listing.stderr


@pytest.mark.parametrize(("source", "driver"), [("gpkg", "GeoJSON"), ("geojson", "GPKG")])
def test_the_frame_and_the_warning_survive_a_gis(source, driver, tmp_path):
    path, copy = (
        saved(tmp_path, replace(simulated_job(source), lines=[], areas=[]), source),
        tmp_path / f"copy.{driver}",
    )
    subprocess.run([tool("ogr2ogr"), "-f", driver, copy, path], check=True)
    drawing = read(copy.read_bytes())
    assert (drawing.reference.position, drawing.reference.height_name) == ("lv95", "CHVRF2030-prov")
    assert [(point.h, point.warning) for point in drawing.points[1:]] == [(543.5, "rejected; float only"), (None, None)]


@pytest.mark.parametrize("format_name", ["kml", "gpx"])
def test_a_viewer_sees_the_frame_and_the_warning(format_name):
    assert (
        b">543.500 m CHVRF2030-prov 2026.5; rejected; float only</desc"
        in written(simulated_job(format_name), format_name)[0]
    )


def test_an_ellipsoidal_height_is_no_altitude_above_the_sea():
    content, remarks = written(simulated_job("kml", height="ellipsoid", height_name="ETRS89 ellipsoid"), "kml")
    assert b"absolute" not in content and "50 m" in remarks[0]


@pytest.mark.parametrize(
    ("format_name", "reference"),
    [
        ("kml", Reference("lv95")),
        ("gpx", Reference("itrf2020")),
        ("dxf", Reference("etrs89")),
        ("dxf", Reference("lv95", "geopotential")),
        ("gpkg", Reference()),
        ("shp", Reference("lv95")),
    ],
)
def test_a_frame_that_the_format_cannot_hold_is_refused(format_name, reference):
    with pytest.raises(RoverError, match=r"[Cc]hoose"):
        written(Export(reference), format_name)


@each_format
def test_awkward_names_stay_text(format_name):
    job = simulated_job(format_name)
    attributes = {"fid": "1", "Geom": "2", "a": "3", "A": "4", 'x"); DROP': "5", "Name": "6", "long": "é" * 900}
    point = Point(job.points[0].e, job.points[0].n, name="]]><a>\0%%d\\P", code="*", attributes=attributes)
    (found,) = read(written(Export(job.reference, [point]), format_name)[0]).points
    assert (found.name, found.code) == ("]]><a> %%d\\P", "*")
    assert list(found.attributes.values()) == list(attributes.values())


@each_format
def test_an_empty_job_is_a_valid_file(format_name):
    reference = simulated_job(format_name).reference
    assert read(written(Export(reference), format_name)[0]).points == []


@pytest.mark.parametrize(
    ("format_name", "fields"),
    [
        ("kml", rb"<ExtendedData>.*?</ExtendedData>"),
        ("gpx", rb"<extensions>.*?</extensions>"),
        ("dxf", rb"1000\n.*?\n"),
    ],
)
def test_the_frame_is_known_after_a_program_dropped_the_fields(format_name, fields):
    job = simulated_job(format_name, height="ln02", height_name="LN02", epoch=1993.0, fit="Thun, Süd")
    drawing = read(re.sub(fields, b"", written(job, format_name)[0], flags=re.S))
    assert replace(drawing.reference, unit=None) == job.reference and drawing.points[0].status is None
