"""The geometry of the adjustment's plans: the network with its ellipses and rectangles (6.4), and vectors (6.5)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from rover.adjustment.observations import Between, Unknown, Values
from rover.adjustment.quality import Axes
from rover.formats.report.plots import Plan, plan_of, round_step
from rover.survey.network.result import AdjustedPoint, Adjustment

_LARGEST_FIGURE = 40
"""In pixels, for a plan of few points."""


@dataclass(frozen=True)
class Mark:
    point: AdjustedPoint
    x: float
    y: float


@dataclass(frozen=True)
class Drawing:
    plan: Plan
    marks: list[Mark]
    unit: float
    """The length in metres that the figures' scale bar stands for."""
    pixels: float
    """Of a metre of ellipse, rectangle or vector."""


def _drawing(points: list[AdjustedPoint], sizes: list[float]) -> Drawing | None:
    places = [point.place for point in points if point.place]
    if len(places) < 2:
        return None
    plan = plan_of(places, 520)
    marks = [Mark(point, x, y) for point, (x, y) in zip((p for p in points if p.place), plan.places, strict=True)]
    largest = max((size for size in sizes if 0 < size < math.inf), default=0.01)
    room = min(_LARGEST_FIGURE, max(200 / math.sqrt(len(marks)), 6))
    largest = max(largest, 1e-3)
    return Drawing(plan, marks, round_step(largest), room / largest)


@dataclass(frozen=True)
class NetworkPlan:
    drawing: Drawing
    lines: list[tuple[Mark, Mark, str]]
    """With their groups. GNSS has none: the session matrix stands for them."""


def network_plan(adjustment: Adjustment, part: str) -> NetworkPlan | None:
    points = [point for point in adjustment.points if part in point.roles]
    drawing = _drawing(points, [size for p in points for size in (p.sigma(part), p.reliability(part))])
    if not drawing:
        return None
    marks = {mark.point.name: mark for mark in drawing.marks}
    observations = adjustment.analyses[part].final.solution.network.observations
    pairs = {
        (*sorted(o.points), o.group) for o in observations if isinstance(o, Between) and {*o.points} <= marks.keys()
    }
    return NetworkPlan(drawing, [(marks[start], marks[end], group) for start, end, group in sorted(pairs)])


def turned(axes: Axes, mark: Mark) -> str:
    """An SVG transform, after which x runs along the longer axis."""
    return f"translate({mark.x} {mark.y}) rotate({math.degrees(axes.bearing) - 90:.1f})"


@dataclass(frozen=True)
class VectorPlan:
    drawing: Drawing | None
    vectors: Mapping[str, tuple[float, float, float]]
    """By point; NaN where a coordinate is missing."""


def vector_plan(adjustment: Adjustment, before: Values, after: Values) -> VectorPlan | None:
    def change(name: str, axis: str) -> float:
        return after.get(Unknown(axis, name), math.nan) - before.get(Unknown(axis, name), math.nan)

    vectors = {p.name: (change(p.name, "e"), change(p.name, "n"), change(p.name, "h")) for p in adjustment.points}
    vectors = {name: vector for name, vector in vectors.items() if not all(map(math.isnan, vector))}
    sizes = [size for d_e, d_n, d_h in vectors.values() for size in (math.hypot(d_e, d_n), abs(d_h))]
    return VectorPlan(_drawing(adjustment.points, sizes), vectors) if vectors else None
