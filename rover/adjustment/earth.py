"""What lies between a sight in the field and the map: curvature, refraction, the projection and the plumb line."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from rover.geodesy.projection import FALSE_EAST, FALSE_NORTH

SWISS_RADIUS = 6_378_815.904
"""Of the projection's sphere. It serves for the ellipsoid too, which costs 0.25 ppm for each 1000 m of height."""


class Plumb(NamedTuple):
    geoid: float
    """Above the ellipsoid."""
    xi: float
    eta: float
    """The deflection of the vertical, to the north and to the east."""
    convergence: float = 0.0
    """The azimuth of the map's north."""

    def along(self, bearing: float) -> float:
        azimuth = bearing + self.convergence
        return self.xi * math.cos(azimuth) + self.eta * math.sin(azimuth)


@dataclass(frozen=True)
class Earth:
    """By default a flat one without air, as in a local grid or a textbook."""

    curvature: float = 0.0
    refraction: float = 0.0
    axis_north: float = 0.0
    """The northing of Bern, along which the projection is true to scale."""
    plumbs: Mapping[str, Plumb] = field(default_factory=dict, hash=False)

    def scale(self, north_1: float, north_2: float) -> float:
        """A length on the map over that on the ellipsoid."""
        x_1, x_2 = north_1 - self.axis_north, north_2 - self.axis_north
        return 1 + (x_1 * x_1 + x_1 * x_2 + x_2 * x_2) * self.curvature**2 / 6

    def arc_to_chord(self, d_e: float, north_1: float, north_2: float) -> float:
        """To add to a direction. A sight's image bulges away from the projection's axis."""
        return d_e * (2 * north_1 + north_2 - 3 * self.axis_north) * self.curvature**2 / 6

    def plumbs_of(self, station: str, target: str) -> tuple[Plumb, Plumb]:
        """Both or neither: with the deflection but not the geoid, a sight would give ellipsoidal heights."""
        if station in self.plumbs and target in self.plumbs:
            return self.plumbs[station], self.plumbs[target]
        return Plumb(0.0, 0.0, 0.0), Plumb(0.0, 0.0, 0.0)

    def dip(self, horizontal: float) -> float:
        """How much steeper a sight is at its middle, against the horizon there, than it looks from its start."""
        return (1 - self.refraction) * horizontal * self.curvature / 2


def swiss_earth(plumbs: Mapping[str, Plumb], refraction: float) -> Earth:
    return Earth(1 / SWISS_RADIUS, refraction, FALSE_NORTH, plumbs)


def convergence_at(east: float, north: float) -> float:
    """Of LV95's meridians, to a hundredth of a gon."""
    latitude = math.radians(46.95) + (north - FALSE_NORTH) / SWISS_RADIUS
    return (east - FALSE_EAST) / SWISS_RADIUS * math.sin(math.radians(46.95)) / math.cos(latitude)


def wrapped(angle: float) -> float:
    """Within half a turn of zero."""
    return math.remainder(angle, math.tau)
