import math
from itertools import pairwise

import pytest

from rover.survey.geometry import (
    Vertex,
    arc_between,
    bulge_through,
    flattened,
    length,
    point_along,
    reversed_line,
    signed_area,
)

E, N = 2_600_000.0, 1_200_000.0


def on_circle(degrees, radius=10.0, **rest):
    return Vertex(E + radius * math.cos(math.radians(degrees)), N + radius * math.sin(math.radians(degrees)), **rest)


@pytest.mark.parametrize(("start", "between", "end"), [(0, 10, 90), (90, 80, 0), (30, 200, 330), (10, -170, -300)])
def test_three_points_give_their_circle(start, between, end):
    first, last = on_circle(start, h=400.0), on_circle(end, h=404.0)
    first = first._replace(bulge=bulge_through(first, on_circle(between), last))
    arc = arc_between(first, last)
    assert arc[:3] == pytest.approx((E, N, 10), abs=1e-6)
    assert math.degrees(arc.sweep) == pytest.approx(end - start)
    assert length([first, last]) == pytest.approx(10 * math.radians(abs(end - start)))
    assert point_along(first, last, 0.25) == pytest.approx(on_circle(start + (end - start) / 4, h=401.0), abs=1e-6)


def test_points_on_a_line_give_a_straight():
    assert bulge_through(Vertex(0, 0), Vertex(1, 1), Vertex(3, 3)) == 0
    assert arc_between(Vertex(0, 0), Vertex(3, 3)) is None
    assert point_along(Vertex(0, 0, 5.0), Vertex(4, 2), 0.5) == Vertex(2, 1, None)


def test_a_half_disc_has_its_area_either_way_round():
    ring = (on_circle(0, bulge=1.0), on_circle(180), on_circle(0))
    assert signed_area(ring) == pytest.approx(50 * math.pi)
    assert signed_area(reversed_line(ring)) == pytest.approx(-50 * math.pi)


def test_chords_stay_within_their_tolerance():
    chords = list(flattened((on_circle(0, bulge=1.0), on_circle(180)), 0.001))
    gaps = [10 - math.hypot((a.e + b.e) / 2 - E, (a.n + b.n) / 2 - N) for a, b in pairwise(chords)]
    assert 0.0009 < max(gaps) <= 0.001
