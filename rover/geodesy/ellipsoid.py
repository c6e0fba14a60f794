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

    def geocentric(self, point: Geodetic) -> Geocentric:
        sin_lat, cos_lat, lon, h = point
        sin_lon, cos_lon = sin_cos(lon, near=_MIDDLE_LON)
        normal_radius = self.a / np.sqrt(1.0 - self.e2 * sin_lat * sin_lat)
        from_axis = (normal_radius + h) * cos_lat
        return Geocentric(from_axis * cos_lon, from_axis * sin_lon, (normal_radius * (1.0 - self.e2) + h) * sin_lat)

    def geodetic(self, point: Geocentric) -> Geodetic:
        """One step of Bowring's formula, which is good to a micrometre within 10 km of the ellipsoid."""
        x, y, z = point
        axis_ratio = math.sqrt(1.0 - self.e2)
        from_axis = np.sqrt(x * x + y * y)
        sin_reduced, cos_reduced = _normalised(z, from_axis * axis_ratio)
        sin_lat, cos_lat = _normalised(
            z + (self.e2 * self.a / axis_ratio) * sin_reduced * sin_reduced * sin_reduced,
            from_axis - (self.e2 * self.a) * cos_reduced * cos_reduced * cos_reduced,
        )
        h = from_axis * cos_lat + z * sin_lat - self.a * np.sqrt(1.0 - self.e2 * sin_lat * sin_lat)
        return Geodetic(sin_lat, cos_lat, arctan2(y, x, near=_MIDDLE_LON), h)


def _normalised(opposite: Floats, adjacent: Floats) -> tuple[Floats, Floats]:
    scale = 1.0 / np.sqrt(opposite * opposite + adjacent * adjacent)
    return opposite * scale, adjacent * scale


GRS80 = Ellipsoid(a=6378137.0, e2=0.00669438002290)
BESSEL = Ellipsoid(a=6377397.155, e2=0.006674372230614)

DATUM_SHIFT = (-674.374, -15.056, -405.346)
"""Added to ETRS89 to give CH1903+, in metres."""


def etrs89_to_ch1903plus(point: Geocentric) -> Geocentric:
    return Geocentric(point.x + DATUM_SHIFT[0], point.y + DATUM_SHIFT[1], point.z + DATUM_SHIFT[2])


def ch1903plus_to_etrs89(point: Geocentric) -> Geocentric:
    return Geocentric(point.x - DATUM_SHIFT[0], point.y - DATUM_SHIFT[1], point.z - DATUM_SHIFT[2])
