"""A simulated village: one street with a bend, its parcels and houses, and a design for the empty plot.

It is laid out by chainage along the street and offset to its left.
"""

import cmath
import math
import random
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rover.formats.drawings.model import Area, Drawing, Layer, Line, Point, Surface, Text
from rover.service.demo.simulator import START, ground
from rover.survey.geometry import Polyline, Vertex

HALF_STREET, PARCEL_DEPTH = 3.0, 33.0
BOUNDARIES = (-130.0, -102.0, -76.0, -52.0, -28.0, -4.0, 35.0, 64.0, 92.0, 120.0)
PLOT = -4.0, 35.0
"""On the left of the street."""

_DIRECTION = cmath.rect(1, math.atan2(5, 14))
_BEND_FROM, _RADIUS, _STREET_BESIDE_START = 35.0, 80.0, -6.0
_CENTRE = complex(_BEND_FROM, _RADIUS + _STREET_BESIDE_START)


def direction(chainage: float) -> complex:
    return _DIRECTION * cmath.rect(1, max(chainage - _BEND_FROM, 0) / _RADIUS)


def place(chainage: float, left: float) -> complex:
    """East and north."""
    on_straight = complex(*START) + _DIRECTION * (_CENTRE + min(chainage - _BEND_FROM, 0))
    return on_straight - 1j * direction(chainage) * (_RADIUS - left)


def along_street(places: NDArray[np.complex128]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Chainage and offset."""
    seen = (places - complex(*START)) / _DIRECTION - _CENTRE
    chainage = _BEND_FROM + np.where(seen.real < 0, seen.real, _RADIUS * np.angle(1j * seen))
    return chainage, _RADIUS + np.where(seen.real < 0, seen.imag, -np.abs(seen))


@dataclass(frozen=True)
class House:
    centre: complex
    direction: complex
    half_length: float
    half_width: float
    shade: float

    @property
    def corners(self) -> list[complex]:
        signs = (-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)
        return [self.centre + self.direction * complex(x * self.half_length, y * self.half_width) for x, y in signs]


_PARCELS = [(start, end, side) for side in (1, -1) for start, end in pairwise(BOUNDARIES)]
_random = random.Random(15)
HOUSES = [
    House(
        place(middle := (start + end) / 2 + _random.uniform(-2, 2), side * _random.uniform(13, 17)),
        direction(middle) * _random.choice((1, 1, 1j)),
        _random.uniform(5.5, 7.5),
        _random.uniform(4, 5),
        _random.random(),
    )
    for start, end, side in _PARCELS
    if (start, end, side) != (*PLOT, 1)
]
TREES = [
    (
        place(_random.uniform(start + 2, end - 2), side * _random.uniform(35 if (start, end) == PLOT else 26, 40)),
        _random.uniform(1.8, 3.6),
    )
    for start, end, side in _PARCELS * 3
]


def _vertex(at: complex, h: float | None = None, bulge: float = 0.0) -> Vertex:
    return Vertex(round(at.real, 3), round(at.imag, 3), None if h is None else round(h, 3), bulge)


def _bulge(start: float, end: float) -> float:
    return math.tan((max(end, _BEND_FROM) - max(start, _BEND_FROM)) / _RADIUS / 4)


def _parcel(start: float, end: float, side: int) -> Polyline:
    near, far = side * HALF_STREET, side * PARCEL_DEPTH
    corners = (start, near, _bulge(start, end)), (end, near, 0), (end, far, _bulge(end, start)), (start, far, 0)
    return tuple(_vertex(place(chainage, left), None, bulge) for chainage, left, bulge in (*corners, (start, near, 0)))


def cadastre() -> Drawing:
    drawing = Drawing(layers={kind: Layer(kind) for kind in ("parcel", "building", "boundary_point")})
    for number, (start, end, side) in enumerate(_PARCELS, 101):
        drawing.areas.append(Area((_parcel(start, end, side),), layer="parcel", name=str(number)))
        label = place(end - 5, side * 7)
        drawing.texts.append(Text(label.real, label.imag, str(number), "parcel"))
    drawing.areas += [Area((tuple(map(_vertex, house.corners)),), layer="building") for house in HOUSES]
    marks = dict.fromkeys(vertex[:2] for parcel in _PARCELS for vertex in _parcel(*parcel))
    drawing.points += [Point(e, n, layer="boundary_point", name=f"G{number}") for number, (e, n) in enumerate(marks, 1)]
    return drawing


def design() -> Drawing:
    """Its heights are in CHVRF at the reference epoch."""

    def below_ground(chainage: float, left: float, depth: float, bulge: float = 0.0) -> Vertex:
        at = place(chainage, left)
        return _vertex(at, ground(at.real, at.imag) - depth, bulge)

    quarter = math.tan(math.pi / 8)
    kerb = (
        below_ground(-1, 3, 0.02),
        below_ground(-1, 8, 0.1, -quarter),
        below_ground(5, 14, 0.25),
        below_ground(9, 14, 0.3),
    )
    pipe = below_ground(-20, -1.5, 1.4), below_ground(35, -1.5, 1.5, _bulge(35, 75)), below_ground(75, -1.5, 1.6)
    lawn = [below_ground(s, left, (left - 22) * 0.06 - 0.2)[:3] for left in (22, 30) for s in (2, 11, 20, 29)]
    triangles = [corners for at in range(3) for corners in ((at, at + 1, at + 5), (at, at + 5, at + 4))]
    return Drawing(
        lines=[Line(kerb, layer="Drive", name="Kerb"), Line(pipe, layer="Sewer", name="S1")],
        surfaces=[Surface(np.array(lawn, float), np.array(triangles, np.int32), "Terrace", "Terrace")],
        layers={"Drive": Layer(colour="#ff9100"), "Sewer": Layer(colour="#b04ee0"), "Terrace": Layer(colour="#ffe000")},
    )
