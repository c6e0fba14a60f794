import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from rover.geodesy.errors import RoverError
from rover.survey.features.shapes import Course, Terrain
from rover.survey.geometry import Vertex, flattened

E, N = 2_600_000.0, 1_200_000.0
# 10 m east, then a quarter circle of radius 10 m to the left around (10, 10), climbing 1 m on each.
BEND = Vertex(E, N, 500), Vertex(E + 10, N, 501, math.tan(math.pi / 8)), Vertex(E + 20, N + 10, 502)


def test_beside_an_arc_the_aim_lies_on_the_arc_and_not_on_its_chord():
    aim = Course(BEND, start_chainage=100).aim(E + 10 + 12 * 0.6, N + 10 - 12 * 0.8)
    angle = math.atan2(0.6, 0.8)
    assert (aim.e - E, aim.n - N, aim.radius, aim.offset) == pytest.approx((16, 2, 10, 2), abs=1e-6)
    assert (aim.chainage, aim.h) == pytest.approx((110 + 10 * angle, 501 + angle / (math.pi / 2)), abs=1e-6)
    assert aim.azimuth == pytest.approx(90 - math.degrees(angle))


def test_a_chainage_and_an_offset_name_a_point():
    aim = Course(BEND, chainage=10 + 10 * math.pi / 6, offset=-3).aim(E + 4, N - 1)
    assert (aim.e - E, aim.n - N) == pytest.approx((10 + 7 * 0.5, 10 - 7 * math.sqrt(0.75)), abs=1e-6)
    assert (aim.chainage, aim.offset) == pytest.approx((4, 1))
    with pytest.raises(RoverError, match=r"from 0\.000 to 25\.708"):
        Course(BEND, chainage=26)


def test_past_the_ends_the_chainage_goes_on_along_the_tangent():
    before, after = Course(BEND).aim(E - 3, N + 1), Course(BEND).aim(E + 21, N + 14)
    assert (before.chainage, before.offset, before.e) == pytest.approx((-3, -1, E))
    assert (after.chainage, after.offset) == pytest.approx((14 + 5 * math.pi, 1))


def test_outside_a_sharp_corner_is_one_side():
    hairpin = Course((Vertex(0, 0), Vertex(10, 0), Vertex(10, 0), Vertex(0, 1)))
    assert [hairpin.aim(13, north).offset for north in (-4, 4)] == pytest.approx([5, 5])


def test_a_line_has_a_height_only_between_two_heights():
    course = Course((Vertex(0, 0, 500), Vertex(10, 0, 501), Vertex(20, 0)))
    assert (course.aim(5, 1).h, course.aim(15, 1).h) == (500.5, None)


metres = st.integers(-500, 500).map(lambda decimetres: decimetres / 10)


@given(
    st.lists(st.tuples(metres, metres, st.sampled_from([0, 1e-4, 0.3, -1, 2])), min_size=2, max_size=6), metres, metres
)
def test_the_aim_is_as_near_as_shapely_finds_the_line(corners, e, n):
    assume(len({corner[:2] for corner in corners}) > 1)
    line = tuple(Vertex(E + east, N + north, None, bulge) for east, north, bulge in corners)
    aim, drawn = Course(line).aim(E + e, N + n), shapely.LineString([v[:2] for v in flattened(line, 1e-4)])
    assert math.hypot(aim.e - E - e, aim.n - N - n) == pytest.approx(
        drawn.distance(shapely.Point(E + e, N + n)), abs=1e-3
    )
    assert drawn.distance(shapely.Point(aim.e, aim.n)) < 1e-3


def test_a_surface_has_no_height_beside_it_or_where_it_lies_over_itself():
    corners = np.array([(0, 0, 500), (100, 0, 502), (0, 100, 505), (100, 100, 507), (100, 0, 400)]) + np.array(
        [E, N, 0]
    )
    terrain = Terrain(corners, np.array([(0, 1, 2), (0, 0, 1)]))
    places = (10, 20), (11, 20), (50, 50), (60, 60), (-1, 5)
    assert [terrain.aim(E + e, N + n).h for e, n in places] == pytest.approx([501.2, 501.22, 503.5, None, None])
    assert Terrain(corners, np.array([(0, 1, 2), (1, 2, 3)])).aim(E + 50, N + 50).h == pytest.approx(503.5)
    assert Terrain(corners, np.array([(0, 1, 2), (0, 4, 2)])).aim(E + 10, N + 10).h is None
