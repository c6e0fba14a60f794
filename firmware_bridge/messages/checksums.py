"""The checksums of NMEA, RTCM 3 and UBX."""

from functools import reduce
from itertools import accumulate, compress
from operator import xor

import numpy as np


def _crc24q_of_byte(byte: int) -> int:
    crc = byte << 16
    for _ in range(8):
        crc = (crc << 1) ^ (0x1864CFB if crc & 0x800000 else 0)
    return crc


_CRC24Q = [_crc24q_of_byte(byte) for byte in range(256)]
_HEX_VALUE = np.zeros(256, np.uint8)
_HEX_VALUE[list(b"0123456789ABCDEFabcdef")] = [*range(16), *range(10, 16)]
_WORTH_AN_ARRAY = 8


def crc24q(data: bytes) -> int:
    """By table: pyrtcm's works bit by bit, eight times slower. A whole valid frame gives 0."""
    crc, table = 0, _CRC24Q
    for byte in data:
        crc = ((crc & 0xFFFF) << 8) ^ table[(crc >> 16) ^ byte]
    return crc


def ubx_checksum(data: bytes) -> bytes:
    return bytes((sum(data) & 0xFF, sum(accumulate(data)) & 0xFF))


def nmea_checksum(body: bytes) -> int:
    """`body` is what stands between $ and *."""
    return reduce(xor, body, 0)


def with_valid_checksum(sentences: list[bytes]) -> list[bytes]:
    """Each sentence runs from its $ to its two hex digits."""
    if len(sentences) < _WORTH_AN_ARRAY:
        return [sentence for sentence in sentences if nmea_checksum(sentence[1:-3]) == int(sentence[-2:], 16)]
    text = np.frombuffer(b"".join(sentences), np.uint8)
    starts = np.flatnonzero(text == ord("$"))
    ends = np.append(starts[1:], len(text))
    high, low = text[ends - 2], text[ends - 1]
    computed = np.bitwise_xor.reduceat(text, starts) ^ high ^ low ^ (ord("$") ^ ord("*"))
    return list(compress(sentences, (computed == _HEX_VALUE[high] * 16 + _HEX_VALUE[low]).tolist()))
