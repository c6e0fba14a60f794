"""Simulated UBX and SBF positions, packed after the makers' interface descriptions and without the code under test."""

import math
import struct
from binascii import crc_hqx
from datetime import UTC, datetime

from tests.support.sentences import LAT, LON, NOON, H
from tests.support.ubx import ubx

GPS_AHEAD = 18


def week_and_milliseconds(moment):
    seconds = (moment - datetime(1980, 1, 6, tzinfo=UTC)).total_seconds() + GPS_AHEAD
    return divmod(round(seconds * 1000), 604_800_000)


def nav_pvt(moment=NOON, lat=LAT, lon=LON, h=H, sigma=0.015, kind=3, flags=0b1000_0011, nano=0, valid=7, age=1):
    """By default RTK fixed. `nano` is the clock's offset from the instant."""
    payload = struct.pack(
        "<IHBBBBBBIiBBBBiiiiII28xHH12x",
        *(week_and_milliseconds(moment)[1], *moment.timetuple()[:6], valid, 20, moment.microsecond * 1000 + nano),
        *(kind, flags, 0, 24, round(lon * 1e7), round(lat * 1e7), round(h * 1000), round(h * 1000) - 48_000),
        *(round(sigma * 700), round(sigma * 1000), 130, age << 1),
    )
    return ubx(b"\x01\x07", payload)


def nav_hpposllh(moment=NOON, lat=LAT, lon=LON, h=H, sigma=0.015, invalid=0):
    exact = (round(lon * 1e9), 100), (round(lat * 1e9), 100), (round(h * 1e4), 10), (round(h * 1e4) - 480_000, 10)
    coarse = [round(value / step) for value, step in exact]
    finer = [value - whole * step for (value, step), whole in zip(exact, coarse, strict=True)]
    time, sigmas = week_and_milliseconds(moment)[1], (round(sigma * 7000), round(sigma * 10_000))
    return ubx(b"\x01\x14", struct.pack("<3xBIiiiibbbbII", invalid, time, *coarse, *finer, *sigmas))


def sbf(number, moment, body):
    week, milliseconds = week_and_milliseconds(moment)
    body = struct.pack("<IH", milliseconds, week) + body
    body += bytes(-len(body) % 4)
    checked = struct.pack("<HH", number, len(body) + 8) + body
    return b"$@" + struct.pack("<H", crc_hqx(checked, 0)) + checked


def pvt_geodetic(moment=NOON, lat=LAT, lon=LON, h=H, sigma=0.015, mode=4, error=0, datum=19):
    place = (-2e10,) * 4 if error else (math.radians(lat), math.radians(lon), h, 48.0)
    head = struct.pack("<BBdddf29xBBxxxH10x", mode, error, *place, datum, 24, 120)
    return sbf(4007 | 2 << 13, moment, head + struct.pack("<HHx", round(sigma * 140), round(sigma * 200)))


def pos_cov_geodetic(moment=NOON, north=0.006, east=0.005, up=0.012):
    return sbf(5906, moment, struct.pack("<BB3f28x", 4, 0, north**2, east**2, up**2))
