"""Lines of straights and circular arcs, as drawings hold them and as they are staked."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

_STRAIGHT_BELOW = 1e-9
"""Such a bulge bends a kilometre by half a micrometre."""


class Vertex(NamedTuple):
    e: float
    n: float
    h: float | None = None
    bulge: float = 0.0
    """Of the way to the next vertex, as in DXF: the tangent of a quarter of the arc's angle. Positive turns left."""


Polyline = tuple[Vertex, ...]
"""A closed one ends with its first vertex again. A full circle is two arcs."""


class Arc(NamedTuple):
    e: float
    n: float
    """The centre."""
    radius: float
    start: float
    sweep: float
    """In radians, counted anticlockwise, the start from east."""


def arc_between(start: Vertex, end: Vertex) -> Arc | None:
    """None for a straight."""
    d_e, d_n, bulge = end.e - start.e, end.n - start.n, start.bulge
    if abs(bulge) < _STRAIGHT_BELOW or d_e == d_n == 0:
        return None
    aside = (1 / bulge - bulge) / 4  # from the chord's middle to the centre, in chords to the left
    to_e, to_n = d_e / 2 - aside * d_n, d_n / 2 + aside * d_e
    return Arc(start.e + to_e, start.n + to_n, math.hypot(to_e, to_n), math.atan2(-to_n, -to_e), 4 * math.atan(bulge))


def bulge_through(start: Vertex, on_arc: Vertex, end: Vertex) -> float:
    """Of the arc through three points; 0 if they lie on a line."""
    in_e, in_n, out_e, out_n = on_arc.e - start.e, on_arc.n - start.n, end.e - on_arc.e, end.n - on_arc.n
    cross = in_e * out_n - in_n * out_e
    # The two chords turn by half the arc's angle, wherever on the arc they meet.
    return math.tan(math.atan2(cross, in_e * out_e + in_n * out_n) / 2) if cross else 0.0


def bulge_facing(start: Vertex, end: Vertex, third: Vertex) -> float:
    """Of the arc that leaves its circle's third point out. From there its chord is seen under half its angle."""
    to_start, to_end = (complex(each.e - third.e, each.n - third.n) for each in (start, end))
    seen = to_end * to_start.conjugate()
    return math.tan(math.atan2(seen.imag, seen.real) / 2) if abs(seen.imag) > _STRAIGHT_BELOW else 0.0


def point_along(start: Vertex, end: Vertex, part: float) -> Vertex:
    """At a part from 0 to 1 of the way. The height changes evenly, and is there only if both ends have one."""
    h = None if start.h is None or end.h is None else start.h + part * (end.h - start.h)
    d_e, d_n, half = end.e - start.e, end.n - start.n, 2 * math.atan(start.bulge)
    # The chord to the point, as a turned and shortened whole chord: a flat arc's far centre would cost digits.
    scale = part if abs(start.bulge) < _STRAIGHT_BELOW else math.sin(part * half) / math.sin(half)
    cos, sin = math.cos((part - 1) * half), math.sin((part - 1) * half)
    return Vertex(start.e + scale * (cos * d_e - sin * d_n), start.n + scale * (sin * d_e + cos * d_n), h)


def length_between(start: Vertex, end: Vertex) -> float:
    """In plan."""
    arc = arc_between(start, end)
    return math.hypot(end.e - start.e, end.n - start.n) if arc is None else arc.radius * abs(arc.sweep)


def length(line: Sequence[Vertex]) -> float:
    return sum(length_between(start, end) for start, end in pairwise(line))


def signed_area(ring: Sequence[Vertex]) -> float:
    """Positive if the ring runs anticlockwise."""
    area, origin = 0.0, ring[0]
    for start, end in pairwise(ring):
        area += ((start.e - origin.e) * (end.n - origin.n) - (end.e - origin.e) * (start.n - origin.n)) / 2
        if arc := arc_between(start, end):
            area += arc.radius**2 * (arc.sweep - math.sin(arc.sweep)) / 2
    return area


def is_closed(line: Sequence[Vertex]) -> bool:
    return len(line) > 2 and line[0][:2] == line[-1][:2]


def reversed_line(line: Sequence[Vertex]) -> Polyline:
    turned = [end._replace(bulge=-start.bulge or 0.0) for start, end in pairwise(line)]
    return (*reversed(turned), line[0]._replace(bulge=0.0))


def flattened(line: Sequence[Vertex], tolerance: float = 0.001) -> Iterator[Vertex]:
    """With chords in place of arcs, which stay within the tolerance up to 2000 chords an arc."""
    for start, end in pairwise(line):
        yield start._replace(bulge=0.0)
        if arc := arc_between(start, end):
            chords = min(2000, math.ceil(abs(arc.sweep) * math.sqrt(arc.radius / (8 * tolerance))))
            yield from (point_along(start, end, step / chords) for step in range(1, chords))
    yield line[-1]._replace(bulge=0.0)
