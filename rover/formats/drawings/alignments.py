"""An alignment's elements as one line of straights and arcs, with the heights of its profile."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rover.formats.drawings.builder import Builder
from rover.formats.drawings.profiles import Profile
from rover.survey.geometry import Vertex, length, length_between, point_along

_SPIRAL_TOLERANCE = 0.0001
_GAP = 0.005
"""In metres. Ends that are closer were only rounded differently."""


class Piece(NamedTuple):
    line: list[Vertex]
    """Empty if it could not be read."""
    chainage: float | None
    length: float | None
    """Both as the file states them."""


def spiral(start: Vertex, towards: Vertex, end: Vertex, along: float, first: float, last: float) -> list[Vertex]:
    """A clothoid between two curvatures, as short arcs. Empty if it misses its end, as another kind of spiral does."""
    if not (along > 0 and along * max(abs(first), abs(last)) < 10):
        return []
    change = (last - first) / along
    # An arc through both ends of a piece of length s strays from it by change * s³ / 125.
    count = max(1, min(500, math.ceil(along * (abs(change) / (125 * _SPIRAL_TOLERANCE)) ** (1 / 3))))
    steps = np.linspace(0, along, 2 * count + 1)
    headings = math.atan2(towards.n - start.n, towards.e - start.e) + first * steps + change * steps**2 / 2
    tangents = np.exp(1j * headings)
    simpson = (tangents[:-2:2] + 4 * tangents[1::2] + tangents[2::2]) * along / (6 * count)
    places = np.concatenate(([0], np.cumsum(simpson)))
    miss = complex(end.e - start.e, end.n - start.n) - places[-1]
    if not abs(miss) <= _GAP:
        return []
    line = []
    for at, bulge in enumerate(np.tan(np.diff(headings[::2]) / 4).tolist()):
        part = at / count
        place = complex(places[at] + miss * part)
        h = start.h + part * (end.h - start.h) if start.h and end.h else None
        line.append(Vertex(start.e + place.real, start.n + place.imag, h, bulge))
    return [*line, end]


def joined(pieces: list[Piece], chainage: float) -> Iterator[tuple[float, list[Vertex]]]:
    """Lines with their first chainage. A gap, or a jump in the chainage, begins a new one."""
    line: list[Vertex] = []
    first = chainage
    for piece in pieces:
        begins = chainage if piece.chainage is None else piece.chainage
        if line and (
            not piece.line or math.dist(line[-1][:2], piece.line[0][:2]) > _GAP or abs(begins - chainage) > _GAP
        ):
            yield first, line
            line = []
        if not line:
            first = chainage = begins
        line[-1:] = piece.line
        chainage += length(piece.line) if piece.line else piece.length or 0.0
    if len(line) > 2 and math.dist(line[-1][:2], line[0][:2]) <= _GAP:
        line[-1] = line[-1]._replace(e=line[0].e, n=line[0].n)
    if line:
        yield first, line


def with_profile(line: list[Vertex], chainage: float, profile: Profile | None, builder: Builder) -> list[Vertex]:
    """With a vertex wherever the gradient changes. Heights that the plan's elements had are not the design's."""
    if profile is None:
        return [vertex._replace(h=None) for vertex in line]
    stations, result = profile.stations, []
    for start, end in pairwise(line):
        span = length_between(start, end)
        inner = stations[bisect_right(stations, chainage + 1e-4) : bisect_left(stations, chainage + span - 1e-4)]
        builder.spend(vertices=len(inner))
        for here, there in pairwise([0.0, *((station - chainage) / span for station in inner), 1.0]):
            place = point_along(start, end, here)
            bulge = math.tan(math.atan(start.bulge) * (there - here))
            result.append(Vertex(place.e, place.n, profile.height(chainage + here * span), bulge))
        chainage += span
    return [*result, line[-1]._replace(h=profile.height(chainage))]
