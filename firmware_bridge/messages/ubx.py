"""u-blox's positions. Readers take a whole frame, and raise ValueError for one that makes no sense."""

import math
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

from firmware_bridge.messages.checksums import ubx_checksum
from firmware_bridge.messages.fix import DAY, METRES_PER_DEGREE, Fix, Form, Quality, day_number
from firmware_bridge.messages.framer import UBX_START
from firmware_bridge.messages.layout import Layout

NAMES = {
    UBX_START + b"\x01\x07": "NAV-PVT",
    UBX_START + b"\x01\x14": "NAV-HPPOSLLH",
    UBX_START + b"\x01\x35": "NAV-SAT",
    UBX_START + b"\x02\x15": "RXM-RAWX",
}
"""By a frame's first four bytes."""

PVT = Form("NAV-PVT", 1e-7 * METRES_PER_DEGREE, 1e-3, ellipsoidal=True)
HPPOSLLH = Form("NAV-HPPOSLLH", 1e-9 * METRES_PER_DEGREE, 1e-4, ellipsoidal=True)

_FIELDS = {
    "NAV-PVT": (
        *("iTOW", "year", "month", "day", "hour", "min", "second", "nano", "validDate", "validTime"),
        *("fixType", "gnssFixOk", "diffSoln", "carrSoln", "invalidLlh", "numSV", "pDOP", "lastCorrectionAge"),
        *("lat", "lon", "height", "hMSL", "hAcc", "vAcc"),
    ),
    "NAV-HPPOSLLH": (
        *("iTOW", "invalidLlh", "lat", "lon", "height", "hMSL", "hAcc", "vAcc"),
        *("_HPlat", "_HPlon", "_HPheight", "_HPhMSL"),
    ),
}
_DEAD_RECKONING, _TWO_DIMENSIONAL, _HELD_POSITION = 1, 2, 5
_CARRIER = {1: Quality.FLOAT, 2: Quality.FIXED}
# The age of the corrections comes as a class. These are the classes' upper ends, in seconds.
_AGES = dict(enumerate((1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 90.0, 120.0, 999.0), 1))


class Solution(NamedTuple):
    fix: Fix
    day: int | None
    second_of_week: float
    """GPS time, by which the messages of one instant find each other."""


def frame_of(kind: bytes, payload: bytes = b"") -> bytes:
    body = kind + len(payload).to_bytes(2, "little") + payload
    return UBX_START + body + ubx_checksum(body)


@cache
def _layout(name: str) -> Layout:
    from pyubx2 import UBX_PAYLOADS_GET

    return Layout(UBX_PAYLOADS_GET[name], *_FIELDS[name])


def read_pvt(frame: bytes) -> Solution:
    values = _layout("NAV-PVT").read(frame[6:-2])
    week_time, year, month, day_of_month, hour, minute, second, nano, has_date, has_time = values[:10]
    kind, good, corrected, carrier, invalid, satellites, pdop, age = values[10:18]
    fix, day = Fix(quality=Quality.NONE, satellites=satellites, form=PVT), None
    if has_time:
        fix.second_of_day, midnights = _time_of_day(hour, minute, second, nano)
        day = _day(year, month, day_of_month) + midnights if has_date and good else None
    if good and not invalid and _DEAD_RECKONING <= kind <= _HELD_POSITION:
        _place(fix, *values[18:])
        fix.quality = _CARRIER.get(carrier) or (Quality.DIFFERENTIAL if corrected else Quality.SINGLE)
        if kind in (_DEAD_RECKONING, _HELD_POSITION):
            fix.quality = Quality.ESTIMATED if kind == _DEAD_RECKONING else Quality.MANUAL
        fix.two_dimensional, fix.correction_age = kind == _TWO_DIMENSIONAL, _AGES.get(age)
        fix.pdop = round(pdop, 2) or None
    return Solution(fix, day, week_time / 1000)


def read_hpposllh(frame: bytes) -> Solution | None:
    """Finer digits alone: its fix has no quality and no time of day. None if the receiver calls them invalid."""
    week_time, invalid, lat, lon, h, sea_level, across, up, *finer = _layout("NAV-HPPOSLLH").read(frame[6:-2])
    if invalid:
        return None
    fix = Fix(form=HPPOSLLH)
    _place(fix, lat + finer[0], lon + finer[1], h + finer[2], sea_level + finer[3], across, up)
    return Solution(fix, None, week_time / 1000)


def _place(fix: Fix, lat: float, lon: float, h: float, sea_level: float, across: float, up: float) -> None:
    """Lengths in millimetres."""
    if not (abs(lat) <= 90 and abs(lon) <= 180 and -1e8 < h < 1e9):
        raise ValueError("not a position")
    separation = h - sea_level if abs(h - sea_level) < 200_000 else 0.0
    fix.lat, fix.lon, fix.altitude, fix.separation = lat, lon, (h - separation) / 1000, separation / 1000
    if up:
        fix.sigma_e = fix.sigma_n = across / 1000 / math.sqrt(2) or None
        fix.sigma_h, fix.sigmas_from = up / 1000, b""


def _time_of_day(hour: int, minute: int, second: int, nano: int) -> tuple[float, int]:
    """Also the midnights that the fraction crosses, since the whole seconds come rounded."""
    if hour > 23 or minute > 59 or second > 60 or abs(nano) > 10**9:
        raise ValueError("not a time of day")
    exact = hour * 3600 + minute * 60 + second + nano / 1e9
    # The receiver's clock is up to a millisecond off the instant that it aims at, and that its NMEA names.
    aimed = round(exact, 2) if abs(exact - round(exact, 2)) < 0.002 else round(exact, 3)
    midnights = 0 if second == 60 else int(aimed // DAY)
    return aimed - midnights * DAY + 0.0, midnights


@lru_cache(maxsize=4)
def _day(year: int, month: int, day: int) -> int:
    if not 1980 <= year < 2200:
        raise ValueError("not a year")
    return day_number(date(year, month, day))
