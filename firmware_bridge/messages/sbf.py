"""Septentrio's positions. Readers take a whole frame, and raise ValueError for one that makes no sense."""

import math
from functools import cache
from typing import NamedTuple

from pynmeagps import ecef2llh

from firmware_bridge.messages.fix import DAY, Fix, Form, Quality, Sigmas
from firmware_bridge.messages.gps_time import GPS_START, WEEK, utc_of_gps
from firmware_bridge.messages.layout import Layout

_NAMES = {
    4001: "DOP",
    4006: "PVTCartesian",
    4007: "PVTGeodetic",
    4027: "MeasEpoch",
    4109: "Meas3Ranges",
    5905: "PosCovCartesian",
    5906: "PosCovGeodetic",
}
_FORMS = {name: Form(name, ellipsoidal=True) for name in ("PVTGeodetic", "PVTCartesian")}
_AXES = {"PVTGeodetic": ("Latitude", "Longitude", "Height"), "PVTCartesian": ("X", "Y", "Z")}
_QUALITY = {
    1: Quality.SINGLE,
    2: Quality.DIFFERENTIAL,
    3: Quality.MANUAL,
    4: Quality.FIXED,
    5: Quality.FLOAT,
    6: Quality.DIFFERENTIAL,
    # Against a moving base only the baseline is precise, and the position is as good as that base's.
    7: Quality.DIFFERENTIAL,
    8: Quality.DIFFERENTIAL,
    10: Quality.PPP,
}
# WGS84, the base's own, ETRS89, and none stated.
_UNMOVED_DATUMS = (0, 19, 30, 255)
_NO_COUNT, _NO_WORD = 255, 655.345
"""A field with no value has all its bits set, or is -2e10."""


class Solution(NamedTuple):
    fix: Fix
    day: int | None
    datum: str | None


def name_of(frame: bytes) -> str | None:
    return _NAMES.get(int.from_bytes(frame[4:6], "little") & 0x1FFF)


@cache
def _layout(block: str, *names: str) -> Layout:
    from pysbf2 import SBF_BLOCKS

    return Layout(SBF_BLOCKS[block], *names)


def read_time(frame: bytes) -> tuple[float | None, int | None]:
    """The UTC second of day and the day, which every block has."""
    milliseconds, week = _layout("DOP", "TOW", "WNc").read(frame[8:])
    if milliseconds >= WEEK * 1000 or week > 11_000:
        return None, None
    day, second = divmod(int(utc_of_gps(GPS_START + week * WEEK + milliseconds // 1000)), DAY)
    return second + milliseconds % 1000 / 1000, day


def read_pvt(block: str, frame: bytes) -> Solution:
    layout = _layout(block, "Type", "2D", "Error", "Undulation", "Datum", "NrSV", "MeanCorrAge", *_AXES[block])
    kind, flat, error, separation, datum, satellites, age, *axes = layout.read(frame[8:])
    second, day = read_time(frame)
    fix = Fix(second, quality=Quality.NONE, satellites=None if satellites == _NO_COUNT else satellites)
    fix.form = _FORMS[block]
    if error or kind not in _QUALITY or not all(abs(axis) < 1e9 for axis in axes):
        return Solution(fix, day, None)
    lat, lon, h = ecef2llh(*axes) if block == "PVTCartesian" else (*map(math.degrees, axes[:2]), axes[2])
    if not (abs(lat) <= 90 and abs(lon) <= 180 and -1e5 < h < 1e6):
        raise ValueError("not a position")
    fix.separation = separation = separation if abs(separation) < 200 else 0.0
    fix.quality, fix.lat, fix.lon, fix.altitude = _QUALITY[kind], lat, lon, h - separation
    fix.two_dimensional, fix.correction_age = bool(flat), round(age, 2) if age < _NO_WORD else None
    accuracy = _layout(block, "HAccuracy", "VAccuracy")
    if accuracy.fits(frame[8:]):  # older firmware has none
        across, up = accuracy.read(frame[8:])
        if 0 < up < _NO_WORD and across < _NO_WORD:  # each is twice its root mean square
            fix.sigma_e = fix.sigma_n = across / 2 / math.sqrt(2) or None
            fix.sigma_h, fix.sigmas_from = up / 2, b""
    return Solution(fix, day, None if datum in _UNMOVED_DATUMS else f"SBF {datum}")


def read_covariance(block: str, frame: bytes, fix: Fix) -> Sigmas | None:
    """The fix's position turns a Cartesian one."""
    if block == "PosCovGeodetic":
        variances = _layout(block, "Cov_latlat", "Cov_lonlon", "Cov_hgthgt").read(frame[8:])
    elif fix.lat is not None and fix.lon is not None:
        xx, yy, zz, xy, xz, yz = _layout(block, *(f"Cov_{n}" for n in ("xx", "yy", "zz", "xy", "xz", "yz"))).read(
            frame[8:]
        )
        variances = [
            x * x * xx + y * y * yy + z * z * zz + 2 * (x * y * xy + x * z * xz + y * z * yz)
            for x, y, z in _north_east_up(math.radians(fix.lat), math.radians(fix.lon))
            if xx > 0
        ]
    else:
        return None
    if not variances or not all(0 < variance < 1e16 for variance in variances):
        return None
    north, east, up = map(math.sqrt, variances)
    return north, east, up


def _north_east_up(lat: float, lon: float) -> list[tuple[float, float, float]]:
    return [
        (-math.sin(lat) * math.cos(lon), -math.sin(lat) * math.sin(lon), math.cos(lat)),
        (-math.sin(lon), math.cos(lon), 0.0),
        (math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)),
    ]


def read_pdop(frame: bytes) -> float | None:
    return round(float(_layout("DOP", "PDOP").read(frame[8:])[0]), 2) or None
