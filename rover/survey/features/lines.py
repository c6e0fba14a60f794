"""Lines and areas through a job's points. They keep the points' keys, and so follow what is mended."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rover.geodesy.errors import RoverError
from rover.survey.doubts import Doubt, Weight, warning, weighing
from rover.survey.evaluation import Point
from rover.survey.features.codes import Attributes
from rover.survey.features.points import PointIndex
from rover.survey.geometry import Polyline, Vertex, bulge_facing, flattened, is_closed, signed_area
from rover.survey.records import LONGEST_NOTE, check_text

MOST_MEMBERS = 5000
_MOST_NAMED = 5


@dataclass(frozen=True)
class Member:
    point: str
    arc: bool = False
    """The line runs through it on the circle that it makes with its two neighbours."""


@dataclass(frozen=True)
class Line:
    code: str
    number: int
    members: tuple[Member, ...] = ()
    open: bool = True
    """It is still being measured."""
    closed: bool = False
    is_area: bool = False
    """An area is closed as soon as it has three points."""
    attributes: Attributes = field(default_factory=dict)
    note: str = ""

    def __post_init__(self) -> None:
        check_text("line's code", self.code, required=True)
        check_text("note", self.note, LONGEST_NOTE)
        if len(self.members) > MOST_MEMBERS:
            raise RoverError(f"A line has up to {MOST_MEMBERS} points. Start a new one.")

    @property
    def name(self) -> str:
        return f"{self.code} {self.number}"

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Line":
        return cls(**{**stored, "members": tuple(Member(**member) for member in stored["members"])})


@dataclass(frozen=True)
class Trace:
    points: list[Point]
    vertices: Polyline
    area: float | None
    """Of a closed line that does not cross itself."""
    doubts: list[Doubt]


def trace(line: Line, index: PointIndex) -> Trace:
    """The points are in LV95."""
    corners: list[tuple[Point, bool]] = []
    missing = 0
    for member in line.members:
        point = index.get(member.point)
        if point is None or math.isnan(point.coordinates[0]):
            missing += 1
        elif not corners or corners[-1][0] is not point:
            corners.append((point, member.arc))
    points = [point for point, _ in corners]
    if (line.closed or line.is_area) and len(points) > 2 and points[-1] is not points[0]:
        corners.append((points[0], False))
    vertices = _bent([(_vertex(point), arc) for point, arc in corners])
    doubts = [warning("line_gap", count=missing)] if missing else []
    if names := [point.name for point in points if weighing(Weight.WARNING, point.doubts) or point.failed]:
        doubts.append(warning("line_doubtful", names=" ".join(names[:_MOST_NAMED]) + " …" * (len(names) > _MOST_NAMED)))
    if is_closed(vertices) and _crosses_itself(vertices):
        return Trace(points, vertices, None, [*doubts, warning("line_crosses_itself")])
    return Trace(points, vertices, abs(signed_area(vertices)) if is_closed(vertices) else None, doubts)


def _vertex(point: Point) -> Vertex:
    e, n, h = point.coordinates
    return Vertex(e, n, None if math.isnan(h) else h)


def _bent(corners: list[tuple[Vertex, bool]]) -> Polyline:
    vertices = [vertex for vertex, _ in corners]
    for at in range(1, len(corners) - 1):
        if corners[at][1]:
            before, on, after = vertices[at - 1 : at + 2]
            vertices[at - 1] = before._replace(bulge=bulge_facing(before, on, after))
            vertices[at] = on._replace(bulge=bulge_facing(on, after, before))
    return tuple(vertices)


def _crosses_itself(ring: Polyline) -> bool:
    places = np.array([complex(vertex.e, vertex.n) for vertex in flattened(ring, 0.02)])
    starts, ways = places[:-1], np.diff(places)
    for at in range(2, len(starts)):
        to_starts, to_ends = starts[:at] - starts[at], places[1 : at + 1] - starts[at]
        parted = (to_starts * ways[at].conjugate()).imag * (to_ends * ways[at].conjugate()).imag < -1e-9
        parting = (to_starts * ways[:at].conjugate()).imag * (
            (to_starts - ways[at]) * ways[:at].conjugate()
        ).imag < -1e-9
        if (parted & parting).any():
            return True
    return False
