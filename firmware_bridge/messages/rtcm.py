"""The few bits of RTCM 3 that are read or changed in place. pyrtcm cannot encode, and rejects some valid frames."""

from typing import NamedTuple

from firmware_bridge.messages.checksums import crc24q

BASE_MESSAGES = (1005, 1006)

_BASE_PAYLOAD_BYTES = {1005: 19, 1006: 21}
_COORDINATE_OFFSETS, _COORDINATE_BITS = (34, 74, 114), 38
_DESCRIPTIONS = (1007, 1008, 1013, 1029, 1033)
_STEPS_PER_METRE = 10_000
# Observations of GPS, Galileo and QZSS count milliseconds of the GPS week.
_GPS_TIMED = frozenset((*range(1001, 1005), *range(1071, 1078), *range(1091, 1098), *range(1111, 1118)))


class Xyz(NamedTuple):
    """Geocentric, in metres."""

    x: float
    y: float
    z: float


def frame_of(payload: bytes) -> bytes:
    head = b"\xd3" + len(payload).to_bytes(2, "big") + payload
    return head + crc24q(head).to_bytes(3, "big")


def message_number(frame: bytes) -> int:
    """0 for an empty frame, which some casters send to keep the line alive."""
    return frame[3] << 4 | frame[4] >> 4 if len(frame) >= 8 else 0


def is_correction(frame: bytes) -> bool:
    """Not an empty frame, a text or a description, with which a caster may keep a dead mountpoint alive."""
    return frame[0] == 0xD3 and message_number(frame) > 1000 and message_number(frame) not in _DESCRIPTIONS


def second_of_week(frame: bytes) -> float | None:
    if message_number(frame) in _GPS_TIMED and len(frame) >= 13:
        return (int.from_bytes(frame[6:10], "big") >> 2) / 1000
    return None


def base_position(frame: bytes) -> Xyz | None:
    """The antenna reference point of a whole 1005 or 1006."""
    payload = frame[3:-3]
    if len(payload) < _BASE_PAYLOAD_BYTES.get(message_number(frame), 1024):
        return None
    bits, half = int.from_bytes(payload, "big"), 1 << (_COORDINATE_BITS - 1)
    steps = ((((bits >> shift) + half) % (2 * half)) - half for shift in _shifts(payload))
    return Xyz(*(step / _STEPS_PER_METRE for step in steps))


def with_base_position(frame: bytes, position: Xyz) -> bytes:
    """The same 1005 or 1006 with other coordinates; every other bit of the payload is kept."""
    payload = frame[3:-3]
    bits, mask = int.from_bytes(payload, "big"), (1 << _COORDINATE_BITS) - 1
    for shift, metres in zip(_shifts(payload), position, strict=True):
        bits = bits & ~(mask << shift) | (round(metres * _STEPS_PER_METRE) & mask) << shift
    return frame_of(bits.to_bytes(len(payload), "big"))


def _shifts(payload: bytes) -> list[int]:
    return [len(payload) * 8 - offset - _COORDINATE_BITS for offset in _COORDINATE_OFFSETS]
