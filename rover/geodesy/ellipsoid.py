"""Ellipsoidal and geocentric coordinates, and the datum shift between ETRS89 and CH1903+.

swisstopo, "Formules et constantes pour le calcul pour la projection cylindrique conforme à axe oblique", 1.3, 1.4, 2.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from rover.geodesy.arrays import Floats
from rover.geodesy.trig import arctan2, sin_cos

_MIDDLE_LAT, _MIDDLE_LON = math.radians(46.8), math.radians(8.2)


class Geocentric(NamedTuple):
    """Metres."""

    x: Floats
    y: Floats
    z: Floats


class Geodetic(NamedTuple):
    """The latitude is kept as sine and cosine, which is all that the formulas on either side need."""

    sin_lat: Floats
    cos_lat: Floats
    lon_radians: Floats
    h: Floats

    @classmethod
    def from_degrees(cls, lat: Floats, lon: Floats, h: Floats) -> Self:
        return cls(*sin_cos(lat * (math.pi / 180), near=_MIDDLE_LAT), lon * (math.pi / 180), h)

    @property
    def lat(self) -> Floats:
        return np.degrees(arctan2(self.sin_lat, self.cos_lat, near=_MIDDLE_LAT))

    @property
    def lon(self) -> Floats:
        return np.degrees(self.lon_radians)


@dataclass(frozen=True)
class Ellipsoid:
    a: float
    e2: float

    def _curvature_term(self, sin_lat: Floats) -> Floats:
        """W = sqrt(1 - e² sin² lat)."""
        square = sin_lat * sin_lat
        square *= -self.e2
        square += 1.0
        return np.sqrt(square)

    def geocentric(self, point: Geodetic) -> Geocentric:
        sin_lat, cos_lat, lon, h = point
        y, x = sin_cos(lon, near=_MIDDLE_LON)
        normal_radius = self.a / self._curvature_term(sin_lat)
        from_axis = normal_radius + h
        z = from_axis - self.e2 * normal_radius
        from_axis *= cos_lat
        x *= from_axis
        y *= from_axis
        z *= sin_lat
        return Geocentric(x, y, z)

    def geodetic(self, point: Geocentric) -> Geodetic:
        """One step of Bowring's formula, which is good to a micrometre within 10 km of the ellipsoid."""
        x, y, z = point
        axis_ratio = math.sqrt(1.0 - self.e2)
        from_axis = _length(x, y)
        cos_reduced = from_axis * axis_ratio
        length = _length(z, cos_reduced)
        cos_reduced /= length
        sin_lat = _plus_cube(z, self.e2 * self.a / axis_ratio, z / length)
        cos_lat = _plus_cube(from_axis, -self.e2 * self.a, cos_reduced)
        length = _length(sin_lat, cos_lat)
        sin_lat /= length
        cos_lat /= length
        h = from_axis * cos_lat
        h += z * sin_lat
        h -= self.a * self._curvature_term(sin_lat)
        return Geodetic(sin_lat, cos_lat, arctan2(y, x, near=_MIDDLE_LON), h)


def _length(a: Floats, b: Floats) -> Floats:
    """numpy's hypot guards against overflow, and takes ten times as long."""
    square = a * a
    square += b * b
    return np.sqrt(square)


def _plus_cube(start: Floats, factor: float, value: Floats) -> Floats:
    total = value * value
    total *= value
    total *= factor
    total += start
    return total


GRS80 = Ellipsoid(a=6378137.0, e2=0.00669438002290)
BESSEL = Ellipsoid(a=6377397.155, e2=0.006674372230614)

DATUM_SHIFT = (-674.374, -15.056, -405.346)
"""Added to ETRS89 to give CH1903+, in metres."""


def etrs89_to_ch1903plus(point: Geocentric) -> Geocentric:
    return Geocentric(point.x + DATUM_SHIFT[0], point.y + DATUM_SHIFT[1], point.z + DATUM_SHIFT[2])


def ch1903plus_to_etrs89(point: Geocentric) -> Geocentric:
    return Geocentric(point.x - DATUM_SHIFT[0], point.y - DATUM_SHIFT[1], point.z - DATUM_SHIFT[2])
