"""Simulated receiver output, written without the code under test. The default place is swisstopo's Zimmerwald."""

from datetime import UTC, datetime, timedelta
from functools import reduce

from pyrtcm import calc_crc24q

LAT, LON, H = 46.87709460056, 7.46527319611, 947.149
E, N, LHN95, LN02 = 2602030.740, 1191775.030, 897.906, 897.915
BRIG = {"lat": 46.3163, "lon": 7.9866, "h": 730.0}
BRIG_XYZ = (4370606.0, 613206.0, 4590138.0)
BRIG_VELOCITY = 1.41e-3
NOON = datetime(2026, 7, 2, 12, tzinfo=UTC)
"""Epoch 2026.5 exactly."""


def sentence(body):
    return f"${body}*{reduce(lambda total, character: total ^ ord(character), body, 0):02X}\r\n".encode()


def clock(moment):
    return moment if isinstance(moment, str) else f"{moment:%H%M%S}.{moment.microsecond // 10_000:02}"


def place(lat, lon):
    return f"{int(lat):02}{lat % 1 * 60:012.9f},N,{int(lon):03}{lon % 1 * 60:012.9f},E"


def gga(moment=NOON, lat=LAT, lon=LON, h=H, quality=4, separation=48.0, age="1.0"):
    heights = f"{h:.4f},M,,M" if separation is None else f"{h - separation:.4f},M,{separation:.4f},M"
    return sentence(f"GNGGA,{clock(moment)},{place(lat, lon)},{quality},18,0.7,{heights},{age},0001")


def gns(moment=NOON, mode="RRNN", lat=LAT, lon=LON, h=H):
    return sentence(f"GNGNS,{clock(moment)},{place(lat, lon)},{mode},18,0.7,{h - 48:.4f},48.0,1.0,0001,V")


def rmc(moment=NOON, day=None, status="A"):
    return sentence(f"GNRMC,{clock(moment)},{status},{place(LAT, LON)},0.0,,{day or f'{moment:%d%m%y}'},,,R,V")


def gst(moment=NOON, sigma=0.015):
    return sentence(f"GNGST,{clock(moment)},1.0,0.01,0.01,0.0,{sigma / 2:.4f},{sigma / 2:.4f},{sigma:.4f}")


def epoch(moment=NOON, sigma=0.015, **fix):
    return rmc(moment) + gga(moment, **fix) + gst(moment, sigma)


def stay(start, seconds, **fix):
    """One epoch a second, from so many seconds after noon."""
    return b"".join(epoch(NOON + timedelta(seconds=start + second), **fix) for second in range(seconds))


def rtcm(payload):
    head = b"\xd3" + len(payload).to_bytes(2, "big") + payload
    return head + calc_crc24q(head).to_bytes(3, "big")


def message(number, filler=b"\x00" * 20):
    return rtcm((number << 4).to_bytes(2, "big") + filler)


def base_message(xyz=BRIG_XYZ, antenna_height=None, virtual=False):
    """1005, or 1006 with an antenna height, of station 7."""
    x, y, z = (format(round(axis * 10_000) % 2**38, "038b") for axis in xyz)
    bits = f"{1005 if antenna_height is None else 1006:012b}{7:012b}000000111{virtual:d}{x}10{y}01{z}"
    bits += "" if antenna_height is None else f"{round(antenna_height * 10_000):016b}"
    return rtcm(int(bits, 2).to_bytes(len(bits) // 8, "big"))
