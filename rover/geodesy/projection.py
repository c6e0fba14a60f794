"""The rigorous Swiss oblique Mercator projection: Bessel ellipsoid -> sphere -> rotated sphere -> LV95.

swisstopo, "Formules et constantes pour le calcul pour la projection cylindrique conforme à axe oblique", 3.1 to 3.3.
The publication's ln tan(pi/4 + x/2) is also artanh(sin x) and ln((1 + sin x) / cos x).
"""

import math

import numpy as np

from rover.geodesy.arrays import Floats
from rover.geodesy.ellipsoid import BESSEL, Geodetic
from rover.geodesy.trig import arctan2, artanh, odd_series, sin_cos, turned

FALSE_EAST = 2_600_000.0
FALSE_NORTH = 1_200_000.0

_LAT_BERN = math.radians(46 + 57 / 60 + 8.66 / 3600)
_LON_BERN = math.radians(7 + 26 / 60 + 22.50 / 3600)
_E = math.sqrt(BESSEL.e2)
_RADIUS = BESSEL.a * math.sqrt(1 - BESSEL.e2) / (1 - BESSEL.e2 * math.sin(_LAT_BERN) ** 2)
_ALPHA = math.sqrt(1 + BESSEL.e2 / (1 - BESSEL.e2) * math.cos(_LAT_BERN) ** 4)
_SIN_B0 = math.sin(_LAT_BERN) / _ALPHA
_COS_B0 = math.sqrt(1 - _SIN_B0**2)
_K = math.atanh(_SIN_B0) - _ALPHA * (math.atanh(math.sin(_LAT_BERN)) - _E * math.atanh(_E * math.sin(_LAT_BERN)))

# Each pass shrinks the latitude's error 300-fold; the first guess is off by 20 km.
_INVERSE_PASSES = 5


def _eccentric_term(sin_lat: Floats) -> Floats:
    """e artanh(e sin lat) as a series; the first term left out is below a micrometre."""
    total = odd_series(sin_lat, (BESSEL.e2 / 3, BESSEL.e2**2 / 5, BESSEL.e2**3 / 7))
    total *= BESSEL.e2
    return total


def _from_isometric(isometric_lat: Floats) -> tuple[Floats, Floats]:
    """Sine and cosine of a latitude on the sphere."""
    growth = np.exp(isometric_lat)
    scale = 2.0 / (growth * growth + 1.0)
    growth *= scale
    return 1.0 - scale, growth


def project(point: Geodetic) -> tuple[Floats, Floats]:
    """CH1903+ to LV95 east and north."""
    isometric_lat = np.log((1.0 + point.sin_lat) / point.cos_lat)
    isometric_lat -= _eccentric_term(point.sin_lat)
    sin_b, cos_b = _from_isometric(_ALPHA * isometric_lat + _K)
    sin_l, cos_l = sin_cos(_ALPHA * (point.lon_radians - _LON_BERN))
    sin_oblique_lat, toward_bern = turned(sin_b, cos_b * cos_l, -_SIN_B0, _COS_B0)
    oblique_lon = arctan2(cos_b * sin_l, toward_bern)
    return FALSE_EAST + _RADIUS * oblique_lon, FALSE_NORTH + _RADIUS * artanh(sin_oblique_lat)


def unproject(east: Floats, north: Floats, h_bessel: Floats) -> Geodetic:
    """LV95 to CH1903+."""
    sin_oblique_lat, cos_oblique_lat = _from_isometric((north - FALSE_NORTH) / _RADIUS)
    sin_oblique_lon, cos_oblique_lon = sin_cos((east - FALSE_EAST) / _RADIUS)
    sin_b, toward_bern = turned(sin_oblique_lat, cos_oblique_lat * cos_oblique_lon, _SIN_B0, _COS_B0)
    sphere_lon = arctan2(cos_oblique_lat * sin_oblique_lon, toward_bern)
    isometric_lat = (artanh(sin_b) - _K) / _ALPHA
    sin_lat, cos_lat = _from_isometric(isometric_lat)
    for _ in range(_INVERSE_PASSES):
        sin_lat, cos_lat = _from_isometric(isometric_lat + _eccentric_term(sin_lat))
    return Geodetic(sin_lat, cos_lat, _LON_BERN + sphere_lon / _ALPHA, h_bessel)
