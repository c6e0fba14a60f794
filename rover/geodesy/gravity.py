"""Geopotential numbers and the permanent tide, with the GRS80 constants of swisstopo's CHVRS definition (3.2)."""

import numpy as np

from rover.geodesy.arrays import Floats
from rover.geodesy.ellipsoid import GRS80

_EQUATOR_GRAVITY = 9.7803267715
_K = 0.001931851353
_FLATTENING = 0.00335281068118
_M = 0.00344978600308
_GPU = 10.0  # m²/s²
MGAL = 1e-5  # m/s²
_BOUGUER_PLATE = 0.1119  # mGal/m, for rock of 2.67 g/cm³
_GRAVITY_SIGMA = (500.0, 800.0), (5.0, 20.0)  # mGal at these heights, against measured stations


def mean_normal_gravity(sin_lat: Floats, normal_height: Floats) -> Floats:
    s = sin_lat * sin_lat
    on_ellipsoid = _EQUATOR_GRAVITY * (1 + _K * s) / np.sqrt(1 - GRS80.e2 * s)
    ratio = normal_height / GRS80.a
    return on_ellipsoid * (1 - (1 + _FLATTENING + _M - 2 * _FLATTENING * s) * ratio + ratio * ratio)


def geopotential_number(sin_lat: Floats, normal_height: Floats) -> Floats:
    return normal_height * mean_normal_gravity(sin_lat, normal_height) / _GPU


def normal_height(sin_lat: Floats, geopotential: Floats) -> Floats:
    height = geopotential
    for _ in range(4):  # each pass gains three digits
        height = geopotential * _GPU / mean_normal_gravity(sin_lat, height)
    return height


def mean_less_zero_tide(sin_lat: Floats) -> Floats:
    s = sin_lat * sin_lat
    return 0.09940 - 0.29541 * s - 0.00042 * s * s


def approximate_gravity(sin_lat: Floats, height: Floats, bouguer: Floats) -> tuple[Floats, Floats]:
    """On the ground, and its sigma, in mGal. For want of a terrain correction it is too high in the mountains."""
    normal = mean_normal_gravity(sin_lat, 2 * height)  # the mean over twice the height is the value at the height
    return normal / MGAL + _BOUGUER_PLATE * height + bouguer, np.interp(height, *_GRAVITY_SIGMA)
