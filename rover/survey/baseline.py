"""How far a rover is from its base."""

import math
from dataclasses import dataclass

from firmware_bridge.messages.fix import Fix
from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import scalar
from rover.geodesy.ellipsoid import GRS80, Geodetic
from rover.survey.position import base_fix


@dataclass(frozen=True)
class Baseline:
    length: float
    height_difference: float
    """Rover less base."""


def geocentric(lat: float, lon: float, h: float) -> Xyz:
    return Xyz(*map(float, GRS80.geocentric(Geodetic.from_degrees(scalar(lat), scalar(lon), scalar(h)))))


def baseline_of(rover: Fix, base: Xyz | None) -> Baseline | None:
    if base is None or rover.lat is None or rover.lon is None or rover.altitude is None:
        return None
    base_height = base_fix(base, None, 0.0).altitude
    if base_height is None:
        return None
    h = rover.altitude + (rover.separation or 0.0)
    return Baseline(math.dist(geocentric(rover.lat, rover.lon, h), base), h - base_height)


def local_sigmas(lat: float, lon: float, geocentric_sigmas: list[float]) -> list[float]:
    """North, east and up from the sigmas of x, y, z and the signed roots of the covariances xy, yz, zx."""
    xx, yy, zz, xy, yz, zx = (sigma * abs(sigma) for sigma in geocentric_sigmas)
    sin_lat, cos_lat = math.sin(math.radians(lat)), math.cos(math.radians(lat))
    sin_lon, cos_lon = math.sin(math.radians(lon)), math.cos(math.radians(lon))
    axes = (
        (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
        (-sin_lon, cos_lon, 0.0),
        (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
    )
    variances = (x * x * xx + y * y * yy + z * z * zz + 2 * (x * y * xy + y * z * yz + z * x * zx) for x, y, z in axes)
    return [math.sqrt(max(variance, 0.0)) for variance in variances]
