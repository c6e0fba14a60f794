"""Levelling in geopotential numbers, by the definition of CHVRS: ΔC = g δn (3.1), and H* = C / γ̄ (3.4).

The unknowns stay normal heights, since that is where the datum is set (3.3) and where GNSS joins.
"""

from dataclasses import dataclass
from typing import NamedTuple

from rover.adjustment.observations import Equation, HeightDifference, Unknown, Values
from rover.geodesy.arrays import scalar
from rover.geodesy.gravity import mean_normal_gravity

GRAVITY_BIAS = Unknown("gravity_bias", "")
"""Approximate gravity errs alike over a whole valley. This is that error, in its own sigmas."""


class Gravity(NamedTuple):
    """At a mark, in m/s²."""

    g: float
    sigma: float
    sin_lat: float
    tide: float = 0.0
    """What turns the frame's height into a mean-tide one, which is what levelling follows."""


@dataclass(frozen=True)
class PotentialDifference(HeightDifference):
    """Its value is still what was levelled: ΔC over the mean of gravity at its ends."""

    gravity: tuple[Gravity, Gravity]

    def equation(self, x: Values) -> Equation:
        here, there = self.gravity
        g, g_sigma = (here.g + there.g) / 2, (here.sigma + there.sigma) / 2
        computed = 0.0
        for name, sign, mark in (self.start, -1, here), (self.end, 1, there):
            height = x[Unknown("h", name)] + mark.tide
            computed += sign * height * float(mean_normal_gravity(scalar(mark.sin_lat), scalar(height))) / g
        # The true slopes differ from 1 by parts in ten thousand. With 1, a free network keeps its exact translation.
        slopes = self.slopes(h=1.0)
        if g_sigma:
            slopes[GRAVITY_BIAS] = self.value * g_sigma / g
            computed += slopes[GRAVITY_BIAS] * x.get(GRAVITY_BIAS, 0.0)
        return computed, slopes

    def correction(self, x: Values) -> float:
        """The difference of the normal heights less what the level should read."""
        return self.difference(x, "h") - self.equation(x)[0]
