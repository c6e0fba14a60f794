import math
import re
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from scipy.special import fresnel

from rover import RoverError
from rover.survey.geometry import flattened, length, length_between, point_along, signed_area
from tests.support.drawings import ALIGNMENT, SURFACE, E, N, landxml, notes, read
from tests.support.outside import shared


def real(name):
    path = shared(f"drawings/{name}")
    return read(path.read_bytes()), ElementTree.parse(path).getroot()


def at_chainage(line, chainage):
    left = chainage - line.start_chainage
    for start, end in pairwise(line.vertices):
        if left <= (span := length_between(start, end)) + 1e-9:
            return point_along(start, end, left / span)
        left -= span
    return None


def test_real_alignments_pass_each_element_at_its_chainage():
    drawing, root = real("sbb_lv95_alignments.xml")
    for line, alignment in zip(drawing.lines, root.findall(".//{*}Alignment"), strict=True):
        for element in alignment.find("{*}CoordGeom"):
            n, e = map(float, element.find("{*}Start").text.split())
            assert at_chainage(line, float(element.get("staStart")))[:2] == pytest.approx((e, n), abs=0.001)
        for curve in alignment.findall(".//{*}CircCurve"):
            station, h = map(float, curve.text.split())
            rise = float(curve.get("length")) ** 2 / (8 * abs(float(curve.get("radius"))))
            if place := at_chainage(line, station):
                assert abs(place.h - h) == pytest.approx(rise, abs=0.001, rel=0.002)  # `rise` is for level ground


@pytest.mark.parametrize("name", ["surface_small.xml", "surface_sweden.xml"])
def test_real_surfaces_have_their_stated_area_without_their_holes(name):
    drawing, root = real(name)
    for surface, stated in zip(drawing.surfaces, root.findall(".//{*}Definition"), strict=True):
        area = shapely.area(shapely.polygons(surface.vertices[surface.triangles][:, :, :2])).sum()
        assert area == pytest.approx(float(stated.get("area2DSurf")), rel=1e-6)


def test_real_parcels_in_feet_have_their_stated_area():
    drawing, root = real("subdivision.xml")
    stated = [float(parcel.get("area")) * 0.3048**2 for parcel in root.findall(".//{*}Parcel")]
    assert [abs(signed_area(area.rings[0])) for area in drawing.areas] == pytest.approx(stated, rel=1e-4)
    assert drawing.reference.unit == "foot" and all(point.h is None for point in drawing.points[:9])


def test_north_comes_first_and_an_invisible_face_is_a_hole():
    (surface,) = read(SURFACE).surfaces
    assert surface.vertices[surface.triangles].tolist() == [[[E, N, 500], [E + 10, N, 501], [E, N + 10, 502]]]


def test_a_face_with_a_corner_at_zero_is_a_hole():
    drawing = read(SURFACE.replace(' i="1"', "").replace("503", "0"))
    assert len(drawing.surfaces[0].triangles) == 1 and notes(drawing) == {"flat_faces": "1"}


@pytest.mark.parametrize(("old", "new"), [("1 2 3", "1 2 4"), ('id="7"', 'id="1"'), ("1 2 3", "1 2")])
def test_faces_that_miss_their_points_are_refused(old, new):
    with pytest.raises(RoverError, match="do not match"):
        read(SURFACE.replace(old, new))


@pytest.mark.parametrize("turn", [1, -1])
def test_a_clothoid_follows_fresnels_integrals(turn):
    scale = math.sqrt(math.pi * 50 * 60)  # 60 m, to a radius of 50 m
    north, east = (scale * axis for axis in fresnel(np.linspace(0, 60, 601) / scale))
    spiral = (
        f'<Spiral length="60" radiusStart="INF" radiusEnd="50" rot="{"ccw" if turn > 0 else "cw"}" spiType="clothoid">'
        f"<Start>{N} {E}</Start><PI>{N} {E + 40}</PI><End>{N + turn * north[-1]} {E + east[-1]}</End></Spiral>"
    )
    text = landxml(f"<Alignments><Alignment><CoordGeom>{spiral}</CoordGeom></Alignment></Alignments>")
    (line,) = read(text).lines
    ours = shapely.LineString([vertex[:2] for vertex in flattened(line.vertices, 1e-6)])
    assert shapely.distance(ours, shapely.points(E + east, N + turn * north)).max() < 0.0002
    assert length(line.vertices) == pytest.approx(60, abs=1e-4)
    missing = read(text.replace('radiusEnd="50"', 'radiusEnd="51"'))
    assert not missing.lines and "Spiral" in notes(missing)["left_out"]


@pytest.mark.parametrize(
    "curve", ['<ParaCurve length="80">1100 502</ParaCurve>', '<CircCurve radius="2000">1100 502</CircCurve>']
)
def test_heights_follow_the_profile(curve):
    (line,) = read(re.sub("<ParaCurve.*</ParaCurve>", curve, ALIGNMENT)).lines
    for chainage in range(1000, 1201):
        off = abs(chainage - 1100)
        expected = 501.6 - off**2 / 4000 if off < 40 else 502 - 0.02 * off
        assert at_chainage(line, chainage).h == pytest.approx(expected, abs=0.0007)


def test_an_unsymmetrical_parabola_passes_below_its_bend():
    curve = '<UnsymParaCurve lengthIn="20" lengthOut="60">1100 502</UnsymParaCurve>'
    (line,) = read(re.sub("<ParaCurve.*</ParaCurve>", curve, ALIGNMENT)).lines
    assert [at_chainage(line, c).h for c in (1080, 1100, 1130, 1160)] == pytest.approx(
        [501.6, 501.7, 501.325, 500.8], abs=6e-4
    )


def test_there_is_no_height_beyond_the_profile():
    (line,) = read(ALIGNMENT.replace("1200 500<", "1150 501<")).lines
    assert (at_chainage(line, 1150).h, at_chainage(line, 1151).h) == (pytest.approx(501), None)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("</Profile>", "<ProfAlign><PVI>1000 490</PVI><PVI>1200 490</PVI></ProfAlign></Profile>"),
        ("<Profile>", '<StaEquation staInternal="1050" staAhead="2000"/><Profile>'),
        ('length="80"', 'length="300"'),
        ("1100 502", "900 502"),
    ],
)
def test_a_doubtful_profile_gives_no_height(old, new):
    drawing = read(ALIGNMENT.replace(old, new))
    assert {vertex.h for vertex in drawing.lines[0].vertices} == {None} and "profile" in notes(drawing)


def test_a_gap_is_not_bridged():
    more = '<Line staStart="1300"><Start>1200000 2600300</Start><End>1200000 2600400</End></Line></CoordGeom>'
    lines = read(ALIGNMENT.replace("</CoordGeom>", more)).lines
    assert [(line.start_chainage, length(line.vertices)) for line in lines] == [(1000, 200), (1300, 100)]


@pytest.mark.parametrize(
    ("system", "stated"),
    [
        ('epsgCode="2056" verticalDatum="LN02"', ("lv95", "ln02", "LN02")),
        ('name="CH1903+.LV95" verticalCoordinateSystemName="LHN95 height"', ("lv95", "lhn95", "LHN95")),
        ('epsgCode="25832" verticalDatum="DHHN2016"', ("EPSG:25832", None, "DHHN2016")),
    ],
)
def test_the_stated_frame_is_kept(system, stated):
    points = '<CgPoints><CgPoint name="1" code="HY">1200000 2600000 500</CgPoint></CgPoints>'
    drawing = read(landxml(f"<CoordinateSystem {system}/>{points}"))
    assert (drawing.reference.position, drawing.reference.height, drawing.reference.height_name) == stated
    assert [(p.name, p.code, p.e, p.n, p.h) for p in drawing.points] == [("1", "HY", E, N, 500)]


@pytest.mark.parametrize("units", ['<Imperial linearUnit="foot" elevationUnit="meter"/>', '<Metric linearUnit="ell"/>'])
def test_a_doubtful_unit_is_refused(units):
    with pytest.raises(RoverError, match="in metres"):
        read(landxml("", units))
