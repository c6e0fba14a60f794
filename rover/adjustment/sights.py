"""A total station's observations, and their reduction to the map and to height differences (4.2.3).

A sight is taken at its middle: there its chord has a horizontal and a vertical part, like a flat triangle's sides.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rover.adjustment.earth import Earth, wrapped
from rover.adjustment.observations import HEIGHT, PLAN, SPACE, Between, Equation, HeightDifference, Unknown, Values


@dataclass(frozen=True)
class Distance(Between):
    """On the map."""

    group = "distances"

    @property
    def axes(self) -> tuple[str, ...]:
        return PLAN

    def equation(self, x: Values) -> Equation:
        d_e, d_n = self.difference(x, "e"), self.difference(x, "n")
        length = math.hypot(d_e, d_n)
        return length, self.slopes(e=d_e / length, n=d_n / length)


@dataclass(frozen=True)
class Direction(Between):
    """The bearing, less the unknown bearing of the circle's zero."""

    setup: str

    group = "directions"
    is_angle = True

    @property
    def axes(self) -> tuple[str, ...]:
        return PLAN

    def equation(self, x: Values) -> Equation:
        d_e, d_n, zero = self.difference(x, "e"), self.difference(x, "n"), Unknown("orientation", self.setup)
        squared = d_e * d_e + d_n * d_n
        computed = self.value + wrapped(math.atan2(d_e, d_n) - x[zero] - self.value)
        return computed, self.slopes(e=d_n / squared, n=-d_e / squared) | {zero: -1.0}

    def on_map(self, x: Values, earth: Earth) -> "Direction":
        d_e, d_n = self.difference(x, "e"), self.difference(x, "n")
        correction = earth.arc_to_chord(d_e, x[Unknown("n", self.start)], x[Unknown("n", self.end)])
        plumb = earth.plumbs.get(self.start)
        if plumb and (d_e or d_n) and all(Unknown("h", name) in x for name in self.points):
            to_the_right = plumb.along(math.atan2(d_e, d_n) + math.pi / 2)
            correction += to_the_right * self.difference(x, "h") / math.hypot(d_e, d_n)
        return replace(self, value=self.value + correction)


@dataclass(frozen=True)
class TrigonometricDifference(HeightDifference):
    group = "zenith_angles"


class Chord(NamedTuple):
    """From the instrument to the target."""

    horizontal: float
    vertical: float


@dataclass(frozen=True)
class Sight(Between):
    setup: str
    instrument: float = 0.0
    target: float = 0.0
    """Their heights above the marks."""
    earth: Earth = field(default_factory=Earth)

    def stretch(self, x: Values) -> float:
        """A horizontal length at the sight's height over that on the map."""
        marks = sum(x[Unknown("h", name)] for name in self.points)
        geoid = sum(plumb.geoid for plumb in self.earth.plumbs_of(*self.points))
        middle = (marks + geoid + self.instrument + self.target) / 2
        norths = (x.get(Unknown("n", name), self.earth.axis_north) for name in self.points)
        return (1 + middle * self.earth.curvature) / self.earth.scale(*norths)

    @property
    def excess(self) -> float:
        """The chord's vertical part less the marks' difference in height."""
        here, there = self.earth.plumbs_of(*self.points)
        return self.target - self.instrument + there.geoid - here.geoid

    def chord(self, x: Values) -> Chord:
        on_map = math.hypot(self.difference(x, "e"), self.difference(x, "n"))
        return Chord(on_map * self.stretch(x), self.difference(x, "h") + self.excess)


@dataclass(frozen=True)
class ZenithAngle(Sight):
    sigma_height: float | None = None
    """LTOP states a zenith angle's sigma as that of its height difference."""

    group = "zenith_angles"
    is_angle = True

    @property
    def axes(self) -> tuple[str, ...]:
        return SPACE

    def equation(self, x: Values) -> Equation:
        d_e, d_n, (horizontal, vertical) = self.difference(x, "e"), self.difference(x, "n"), self.chord(x)
        computed = math.atan2(horizontal, vertical) + self.earth.dip(horizontal) - self.deflection(x)
        squared = horizontal**2 + vertical**2
        outward = vertical / (horizontal * squared)
        return computed, self.slopes(e=d_e * outward, n=d_n * outward, h=-horizontal / squared)

    def deflection(self, x: Values) -> float:
        """Of the station's vertical, along the sight."""
        plumb, _ = self.earth.plumbs_of(*self.points)
        if not (plumb.xi or plumb.eta):
            return 0.0
        return plumb.along(math.atan2(self.difference(x, "e"), self.difference(x, "n")))

    def measured_chord(self, x: Values, slope: float | None) -> Chord:
        """With the slope distance of the same sight, or else with the length between the coordinates."""
        horizontal = self.chord(x).horizontal if slope is None else slope * math.sin(self.value)
        at_middle = self.value + self.deflection(x) - self.earth.dip(horizontal)
        if slope is None:
            return Chord(horizontal, horizontal / math.tan(at_middle))
        return Chord(slope * math.sin(at_middle), slope * math.cos(at_middle))

    def as_height_difference(self, chord: Chord) -> TrigonometricDifference:
        sigma = self.sigma_height or self.sigma * (chord.horizontal**2 + chord.vertical**2) / chord.horizontal
        value = chord.vertical - self.excess
        return TrigonometricDifference(
            self.start, self.end, value=value, sigma=sigma, origin=self.origin, years=self.years
        )


@dataclass(frozen=True)
class SlopeDistance(Sight):
    group = "distances"

    @property
    def axes(self) -> tuple[str, ...]:
        return SPACE

    def equation(self, x: Values) -> Equation:
        chord = self.chord(x)
        length = math.hypot(*chord)
        d_e, d_n = self.difference(x, "e"), self.difference(x, "n")
        return length, self.slopes(e=d_e / length, n=d_n / length, h=chord.vertical / length)

    def on_map(self, x: Values, zenith: ZenithAngle | None) -> Distance:
        """With the zenith angle of the same sight, or else with the marks' heights. NaN if those are too far apart."""
        if zenith:
            horizontal = zenith.measured_chord(x, self.value).horizontal
        else:
            squared = self.value**2 - (self.difference(x, *HEIGHT) + self.excess) ** 2
            horizontal = math.sqrt(squared) if squared > 0 else math.nan
        return Distance(self.start, self.end, value=horizontal / self.stretch(x), sigma=self.sigma, origin=self.origin)
