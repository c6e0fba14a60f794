"""A GeoJSON file means the same as a point file and as a drawing."""

import json

import pytest

from tests.support.drawings import read
from tests.support.point_files import LHN95, LN02, TO_LHN95, E, N, close, heights

POINT = {"type": "Point", "coordinates": [E, N, LN02]}
FEATURE = {"type": "Feature", "geometry": POINT, "properties": None}
OGC = "http://www.opengis.net/def/crs/EPSG/0/"


@pytest.mark.parametrize(
    "document",
    [
        POINT,
        FEATURE,
        {"type": "FeatureCollection", "features": [FEATURE], "crs": None},
        {"type": "FeatureCollection", "features": [{"geometry": POINT}], "crs": {"type": "link", "properties": {}}},
    ],
)
def test_a_lone_geometry_a_feature_and_a_collection(rover, file, document):
    assert heights(rover(*TO_LHN95, file(json.dumps(document)))) == [close(LHN95)]
    assert [point.h for point in read(json.dumps(document)).points] == [LN02]


@pytest.mark.parametrize(
    ("members", "name"),
    [
        ({"crs": "EPSG:2056+5729"}, "LHN95"),
        (
            {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs,crs:EPSG:9.1:2056,crs:EPSG::5729"}}},
            "LHN95",
        ),
        ({"crs": {"type": "name", "properties": {"name": "CH1903+ / LV95 + LHN95 height"}}}, "LHN95"),
        ({"coordRefSys": [f"{OGC}2056", f"{OGC}5729"]}, "LHN95"),
        ({"crs": {"type": "name", "properties": {"name": "EPSG:2056+5773"}}}, "EPSG:5773"),
    ],
)
def test_what_it_says_of_its_heights(rover, file, members, name):
    text = json.dumps({"type": "FeatureCollection", "features": [FEATURE], **members})
    ran, stated = rover(*TO_LHN95, file(text)), read(text).reference
    assert ran.code == 2 and f"says its height is {name}" in ran.err
    assert (stated.position, stated.height_name) == ("lv95", name)


@pytest.mark.parametrize("more", [{}, {"sigma_h": 0.02}])
def test_a_features_own_frame_may_have_any_of_its_names(more):
    assert read(json.dumps(FEATURE | {"properties": {"frame": "NF 02", **more}})).reference.height == "ln02"


def test_a_point_file_keeps_a_row_for_each_feature_and_its_properties_as_they_are(rover, file):
    line = {"type": "LineString", "coordinates": [[E, N], [E + 1, N]]}
    properties = {"Nr": "007", "Tiefe": 1.0, "frei": True}
    features = [{"type": "Feature", "geometry": shape, "properties": properties} for shape in (POINT, None, line)]
    path = file(json.dumps({"type": "FeatureCollection", "features": features}))
    written = json.loads(rover(*TO_LHN95, path, "--format", "geojson").out)["features"]
    assert [bool(feature["geometry"]) for feature in written] == [True, False, False]
    assert list(written[0]["properties"].items())[:3] == [("Nr", "007"), ("Tiefe", "1.0"), ("frei", "true")]
    assert "a LineString" in written[2]["properties"]["status"] and written[2]["properties"]["sigma_h"] is None
