"""The unknowns, and the observations that need no reduction. Each kind states its own observation equation."""

import math
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeAlias, cast

PLAN, HEIGHT, SPACE = ("e", "n"), ("h",), ("e", "n", "h")
VELOCITY = "velocity"
GON = math.pi / 200


class Unknown(NamedTuple):
    kind: str
    """Such as a point's e, n, h or velocity, a set-up's orientation, or a session's shift_h, rotation or scale."""
    owner: str


Values: TypeAlias = Mapping[Unknown, float]
Equation: TypeAlias = tuple[float, dict[Unknown, float]]
"""What the observation would be, and its derivative by each unknown."""


@dataclass(frozen=True, kw_only=True)
class Observation(ABC):
    value: float
    sigma: float
    origin: str = ""
    """Where it was read."""
    years: float = 0.0
    """From the reference epoch to its own, where heights move."""

    group: ClassVar[str]
    is_angle: ClassVar[bool] = False

    @property
    @abstractmethod
    def points(self) -> tuple[str, ...]: ...

    @property
    @abstractmethod
    def axes(self) -> tuple[str, ...]:
        """The part of the network that it belongs to."""

    @abstractmethod
    def equation(self, x: Values) -> Equation: ...

    def at_own_epoch(self, x: Values) -> Equation:
        """The equation with each height taken as H + Δt · velocity."""
        if not self.years:
            return self.equation(x)
        heights = {Unknown("h", name): Unknown(VELOCITY, name) for name in self.points}
        then = {height: x[height] + self.years * x[velocity] for height, velocity in heights.items()}
        computed, slopes = self.equation(ChainMap(then, cast("dict[Unknown, float]", x)))
        return computed, slopes | {heights[h]: slope * self.years for h, slope in slopes.items() if h in heights}


@dataclass(frozen=True)
class Coordinate(Observation):
    """A control point's given coordinate or velocity, as an observation of the soft datum."""

    point: str
    axis: str

    group = "control"

    @property
    def points(self) -> tuple[str, ...]:
        return (self.point,)

    @property
    def axes(self) -> tuple[str, ...]:
        return PLAN if self.axis in PLAN else HEIGHT

    def equation(self, x: Values) -> Equation:
        unknown = Unknown(self.axis, self.point)
        return x[unknown], {unknown: 1.0}


@dataclass(frozen=True)
class SessionCoordinate(Coordinate):
    """One coordinate of a GNSS session, which is the network shifted and perhaps turned and scaled (4.1.7.2)."""

    session: str
    shifted: bool = True
    pivot: tuple[float, float] | None = None
    """About which the session turns and scales in plan, if it does."""

    group = "gnss"

    def equation(self, x: Values) -> Equation:
        own = Unknown(self.axis, self.point)
        computed, slopes = x[own], {own: 1.0}
        if self.shifted:
            shift = Unknown(f"shift_{self.axis}", self.session)
            computed, slopes[shift] = computed + x[shift], 1.0
        if self.pivot and self.axis != "h":
            scale, rotation = Unknown("scale", self.session), Unknown("rotation", self.session)
            east, north = Unknown("e", self.point), Unknown("n", self.point)
            d_e, d_n = x[east] - self.pivot[0], x[north] - self.pivot[1]
            # A clockwise turn adds north to east, and takes east from north.
            along, across, other, sign = (d_e, d_n, north, 1) if self.axis == "e" else (d_n, -d_e, east, -1)
            computed += x[scale] * along + x[rotation] * across
            slopes |= {own: 1 + x[scale], other: sign * x[rotation], scale: along, rotation: across}
        return computed, slopes


@dataclass(frozen=True)
class Between(Observation):
    """What is measured from one point to another."""

    start: str
    end: str

    @property
    def points(self) -> tuple[str, ...]:
        return self.start, self.end

    def difference(self, x: Values, axis: str) -> float:
        return x[Unknown(axis, self.end)] - x[Unknown(axis, self.start)]

    def slopes(self, **by_difference: float) -> dict[Unknown, float]:
        """From the derivatives by the differences of e, n and h."""
        ends = (self.end, 1), (self.start, -1)
        return {Unknown(axis, name): sign * slope for axis, slope in by_difference.items() for name, sign in ends}


@dataclass(frozen=True)
class HeightDifference(Between):
    """Levelled. A line that returns to its start says nothing of any height, but has its residual."""

    group = "levelling"

    @property
    def axes(self) -> tuple[str, ...]:
        return HEIGHT

    def equation(self, x: Values) -> Equation:
        return self.difference(x, "h"), self.slopes(h=0.0 if self.start == self.end else 1.0)
