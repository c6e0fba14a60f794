"""Well-known binary with the curves of ISO 13249, which shapely refuses."""

import math
import struct
from collections.abc import Sequence
from enum import IntEnum
from itertools import groupby, pairwise

from rover.formats.drawings.builder import DEEPEST_NESTING, Builder
from rover.formats.drawings.model import Area, Line, Point
from rover.formats.drawings.records import Labels
from rover.survey.geometry import Polyline, Vertex, arc_between, bulge_facing, bulge_through, point_along


class Kind(IntEnum):
    POINT = 1
    LINESTRING = 2
    POLYGON = 3
    MULTIPOINT = 4
    MULTILINESTRING = 5
    MULTIPOLYGON = 6
    GEOMETRYCOLLECTION = 7
    CIRCULARSTRING = 8
    COMPOUNDCURVE = 9
    CURVEPOLYGON = 10
    MULTICURVE = 11
    MULTISURFACE = 12
    POLYHEDRALSURFACE = 15
    TIN = 16
    TRIANGLE = 17


_CURVES = (Kind.LINESTRING, Kind.CIRCULARSTRING, Kind.COMPOUNDCURVE)


class WkbReader:
    """Raises ValueError or struct.error for bytes that are no geometry."""

    def __init__(self, content: bytes, start: int) -> None:
        self._content, self._at = content, start
        self._order, self._has_z, self._axes = "<", False, 2

    def read(self, labels: Labels, builder: Builder, depth: int = 0) -> None:
        kind = self._head(depth)
        if kind is Kind.POINT:
            builder.point(self._vertices(1)[0], labels)
        elif kind in _CURVES:
            builder.line(self._curve(kind, depth), labels)
        elif kind in (Kind.POLYGON, Kind.TRIANGLE):
            builder.area(self._rings(), labels)
        elif kind is Kind.CURVEPOLYGON:
            builder.area([self._curve(self._head(depth), depth) for _ in range(self._count())], labels)
        elif kind is Kind.TIN:
            builder.surface([self._triangle() for _ in range(self._count())], labels["name"], labels["layer"])
        else:
            for _ in range(self._count()):
                self.read(labels, builder, depth + 1)

    def _unpack(self, layout: str) -> tuple[float, ...]:
        values = struct.unpack_from(self._order + layout, self._content, self._at)
        self._at += struct.calcsize(self._order + layout)
        return values

    def _count(self) -> int:
        return int(self._unpack("I")[0])

    def _head(self, depth: int) -> Kind:
        if depth > DEEPEST_NESTING:
            raise ValueError
        self._order = "<" if self._unpack("B")[0] else ">"
        flavour, kind = divmod(self._count(), 1000)
        if flavour > 3:
            raise ValueError
        # A third number is a measure, and no height, in flavour 2.
        self._has_z, self._axes = flavour in (1, 3), (2, 3, 3, 4)[flavour]
        return Kind(kind)

    def _vertices(self, count: int) -> list[Vertex]:
        values, used = self._unpack(f"{count * self._axes}d"), 3 if self._has_z else 2
        return [Vertex(*values[at : at + used]) for at in range(0, len(values), self._axes)]

    def _rings(self) -> list[list[Vertex]]:
        return [self._vertices(self._count()) for _ in range(self._count())]

    def _triangle(self) -> list[Vertex]:
        if self._head(0) is not Kind.TRIANGLE or len(rings := self._rings()) != 1:
            raise ValueError
        return rings[0][:3]

    def _curve(self, kind: Kind, depth: int) -> list[Vertex]:
        line: list[Vertex] = []
        if kind is Kind.COMPOUNDCURVE:
            for _ in range(self._count()):
                if part := self._curve(self._head(depth + 1), depth + 1):
                    line[-1:] = part
            return line
        places = self._vertices(self._count())
        if kind is Kind.LINESTRING or not places:
            return places
        if kind is not Kind.CIRCULARSTRING or len(places) % 2 == 0:
            raise ValueError
        for start, between, end in zip(places[::2], places[1::2], places[2::2], strict=False):
            if start[:2] == end[:2]:  # a full circle, by its diameter
                line += [start._replace(bulge=1.0), between._replace(bulge=1.0)]
            elif between.h and start.h and end.h and not _rises_evenly(start, between, end):
                line += _two_arcs(start, between, end)
            else:
                line.append(start._replace(bulge=bulge_through(start, between, end)))
        return [*line, places[-1]]


def _two_arcs(start: Vertex, between: Vertex, end: Vertex) -> list[Vertex]:
    first, second = bulge_facing(start, between, end), bulge_facing(between, end, start)
    return [start._replace(bulge=first), between._replace(bulge=second)]


def _rises_evenly(start: Vertex, between: Vertex, end: Vertex) -> bool:
    """Whether the middle point is halfway up, so that its height adds nothing."""
    middle = point_along(start._replace(bulge=bulge_through(start, between, end)), end, 0.5)
    return math.dist((*middle[:2], middle.h or 0), (*between[:2], between.h or 0)) < 1e-4


def to_wkb(feature: Point | Line | Area, curved: bool) -> bytes:
    """`curved` writes a line as a compound curve and an area as a curve polygon. All heights are there, or none."""
    if isinstance(feature, Point):
        place = Vertex(feature.e, feature.n, feature.h)
        return _head(Kind.POINT, place) + _numbers([place])
    if isinstance(feature, Line):
        line = feature.vertices
        return _compound(line) if curved else _head(Kind.LINESTRING, line[0]) + _counted(line)
    rings = feature.rings
    head = _head(Kind.CURVEPOLYGON if curved else Kind.POLYGON, rings[0][0]) + struct.pack("<I", len(rings))
    return head + b"".join(map(_compound if curved else _counted, rings))


def _head(kind: Kind, first: Vertex) -> bytes:
    return struct.pack("<BI", 1, kind + (0 if first.h is None else 1000))


def _numbers(vertices: Sequence[Vertex]) -> bytes:
    values = [value for vertex in vertices for value in vertex[:3] if value is not None]
    return struct.pack(f"<{len(values)}d", *values)


def _counted(vertices: Sequence[Vertex]) -> bytes:
    return struct.pack("<I", len(vertices)) + _numbers(vertices)


def _compound(line: Polyline) -> bytes:
    parts = []
    for is_arc, group in groupby(pairwise(line), lambda segment: arc_between(*segment) is not None):
        segments = list(group)
        places = [segments[0][0]]
        for start, end in segments:
            places += [point_along(start, end, 0.5), end] if is_arc else [end]
        parts.append(_head(Kind.CIRCULARSTRING if is_arc else Kind.LINESTRING, line[0]) + _counted(places))
    return _head(Kind.COMPOUNDCURVE, line[0]) + struct.pack("<I", len(parts)) + b"".join(parts)
