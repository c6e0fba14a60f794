"""What is staked: a target names it, and a design is its shape with the system of its heights."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from rover.geodesy.errors import NotFoundError, RoverError
from rover.survey.doubts import Doubt, Weight, no_number, note, weighing
from rover.survey.features.shapes import Aim, Course, Spot, Terrain
from rover.survey.geometry import Polyline, Vertex, reversed_line
from rover.survey.known_points import design_label
from rover.survey.records import KnownPoint

_WIDEST_OFFSET = 1000.0


@dataclass(frozen=True)
class Target:
    kind: Literal["known", "point", "line", "feature"]
    key: str
    """A known point's name, or the key of a point, a line or a drawing."""
    to: str | None = None
    """A second known point, which makes a line."""
    index: int = 0
    """The drawing's feature."""
    vertex: int | None = None
    segment: int | None = None
    """Only this one of a line. Its chainage then starts at 0."""
    chainage: float | None = None
    offset: float = 0.0
    reverse: bool = False

    def __post_init__(self) -> None:
        if not (abs(self.offset) <= _WIDEST_OFFSET and math.isfinite(self.chainage or 0.0)):
            raise RoverError(f"An offset is at most {_WIDEST_OFFSET:g} m, and a chainage is a number.")


@dataclass(frozen=True, eq=False)
class Design:
    shape: Spot | Course | Terrain
    datum: KnownPoint
    """It lends the design its name, its doubts and the frame of its heights."""


def known_design(start: KnownPoint, end: KnownPoint | None = None) -> tuple[KnownPoint, Polyline]:
    """A datum and its vertices."""
    if end is None or math.hypot(end.e - start.e, end.n - start.n) < 1e-3:
        return start, (Vertex(start.e, start.n, start.h),)
    is_mixed = (start.frame, start.epoch, start.fit) != (end.frame, end.epoch, end.fit)
    doubts = *start.doubts, *end.doubts, *([no_number("design_mixed")] if is_mixed else [])
    datum = replace(start, name=f"{start.name} – {end.name}", doubts=doubts)
    return datum, tuple(Vertex(point.e, point.n, None if is_mixed else point.h) for point in (start, end))


def shaped(datum: KnownPoint, vertices: Polyline, target: Target, start_chainage: float = 0.0) -> Design:
    if target.vertex is not None or target.segment is not None:
        first, count = (target.segment or 0, 2) if target.vertex is None else (target.vertex, 1)
        if not 0 <= first <= len(vertices) - count:
            raise NotFoundError("The line has no such vertex.")
        vertices, start_chainage = vertices[first : first + count], 0.0
        datum = replace(datum, name=f"{datum.name} · {'–'.join(str(first + 1 + each) for each in range(count))}")
    if len(vertices) == 1:
        return Design(Spot(vertices[0]), datum)
    line = reversed_line(vertices) if target.reverse else vertices
    return Design(Course(line, start_chainage, target.chainage, target.offset), datum)


@dataclass(frozen=True)
class Deviation:
    design: Design
    aim: Aim
    d_e: float
    d_n: float
    """The way to the aim."""
    cut: float
    """Above the design, in the design's height system and epoch; negative is fill, NaN is unknown."""
    label: str | None
    """The design's height in full."""
    doubts: list[Doubt]


def deviation(design: Design, e: float, n: float, h: float, doubts: list[Doubt]) -> Deviation:
    """`h` is in the design's frame, and `doubts` are its own and the datum's."""
    aim = design.shape.aim(e, n)
    if aim.h is None:
        reasons = weighing(Weight.NO_NUMBER, design.datum.doubts) or [note("design_no_height")]
        doubts = [*reasons, *(doubt for doubt in doubts if doubt.weight is not Weight.NO_NUMBER)]
    cut = math.nan if aim.h is None or weighing(Weight.NO_NUMBER, doubts) else h - aim.h
    return Deviation(
        design, aim, aim.e - e, aim.n - n, cut, design_label(design.datum, aim.h), list(dict.fromkeys(doubts))
    )
