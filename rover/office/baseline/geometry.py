"""Geocentric points and the local directions at them."""

import numpy as np

from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import Floats, scalar
from rover.geodesy.ellipsoid import GRS80, Geocentric


def geodetic(point: Xyz) -> tuple[float, float, float]:
    """Latitude and longitude in degrees, and the ellipsoidal height."""
    place = GRS80.geodetic(Geocentric(*map(scalar, point)))
    return float(place.lat), float(place.lon), float(place.h)


def local_axes(point: Xyz) -> Floats:
    """Its rows point east, north and up."""
    lat, lon = np.radians(geodetic(point)[:2])
    return np.array(
        [
            [-np.sin(lon), np.cos(lon), 0.0],
            [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)],
            [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)],
        ]
    )


def offset(start: Xyz, end: Xyz) -> Floats:
    """East, north and up at `start`."""
    local: Floats = local_axes(start) @ (np.array(end) - np.array(start))
    return local


def shifted(point: Xyz, east: float = 0.0, north: float = 0.0, up: float = 0.0) -> Xyz:
    return Xyz(*(np.array(point) + np.array([east, north, up]) @ local_axes(point)).tolist())
