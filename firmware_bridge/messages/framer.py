"""Cuts a receiver's mixed bytes into checked frames. It does no I/O, and holds at most one frame's worth of bytes.

A frame is plain bytes, and its start tells its kind. An NMEA frame runs from its $ to its checksum, with no line end.
"""

import re
from binascii import crc_hqx
from dataclasses import dataclass

from firmware_bridge.messages.checksums import crc24q, nmea_checksum, ubx_checksum, with_valid_checksum

RTCM_START, UBX_START, SBF_START = b"\xd3", b"\xb5\x62", b"$@"

LONGEST_SENTENCE = 1024
LONGEST_VENDOR_FRAME = 8192

_SENTENCE_TEXT = rb"[\x20-\x23\x25-\x29\x2b-\x7e]"
_SENTENCE = re.compile(rb"\$[A-Z]%s{2,%d}+\*[0-9A-Fa-f]{2}" % (_SENTENCE_TEXT, LONGEST_SENTENCE - 5))
_SENTENCE_START = re.compile(rb"\$[A-Z]{3}")
_UNFINISHED_SENTENCE = re.compile(rb"\$%s{0,%d}+(?:\*[0-9A-Fa-f]?)?" % (_SENTENCE_TEXT, LONGEST_SENTENCE))
_UNCHECKED_SENTENCE = re.compile(rb"\$[A-Z]{4,5},%s{10,}+[\r\n]" % _SENTENCE_TEXT)
# One firmware of Happy's receivers has every checksum of its tilt sentence wrong in the same four bits.
_TILT_SENTENCE, _TILT_CHECKSUM_FAULT = b"$INS.NAVI,", 0x33
_BINARY_START = re.compile(rb"\xd3(?:[\x00-\x03]|\Z)|\xb5(?:\x62|\Z)|\$@")

_UNFINISHED, _FALSE_START = 0, -1


def is_nmea(frame: bytes) -> bool:
    return frame[0] == 0x24 and frame[1] != 0x40


def is_rtcm(frame: bytes) -> bool:
    return frame[0] == 0xD3


@dataclass
class Damage:
    """What was not a frame."""

    junk_bytes: int = 0
    """Not counting line ends."""
    bad_sentences: int = 0
    """Cut off, or with a wrong or missing checksum."""
    unchecked_sentences: int = 0
    """Those of them whose line ends with no checksum."""


class Framer:
    def __init__(self, damage: Damage | None = None) -> None:
        self.damage = damage or Damage()
        self._held = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The frames that these bytes complete; the same frames however the stream is split."""
        return self._scan(self._held + data, at_end=False)

    def finish(self) -> list[bytes]:
        """The stream has ended: give the frames that lie behind a start that never completed."""
        return self._scan(self._held, at_end=True)

    def skip_stall(self) -> list[bytes]:
        """For a live link that has waited too long: give up on a start if good frames are queued behind it.

        A false start may announce 8 kB, and would keep minutes of a slow receiver's positions waiting.
        """
        if not Framer().feed(self._held[1:]) and not with_valid_checksum(_SENTENCE.findall(self._held)):
            return []
        frames: list[bytes] = []
        while self._held and not frames:
            self.damage.junk_bytes += 1
            frames = self._scan(self._held[1:], at_end=False)
        return frames

    def _scan(self, data: bytes, at_end: bool) -> list[bytes]:
        # No sentence can hold the start of a binary frame, so the text between two such starts stands alone.
        frames: list[bytes] = []
        text_start = 0
        has_binary = RTCM_START in data or UBX_START[:1] in data or SBF_START[1:] in data
        search_from = 0 if has_binary else len(data)
        while found := _BINARY_START.search(data, search_from):
            start = found.start()
            length = _binary_length(data, start)
            if length == _FALSE_START or (length == _UNFINISHED and at_end):
                search_from = start + 1
                continue
            frames += self._sentences(data, text_start, start)
            if length == _UNFINISHED:
                self._held = data[start:]
                return frames
            frames.append(data[start : start + length])
            text_start = search_from = start + length

        end = data.rfind(b"$", text_start)
        if at_end or end < 0 or not _UNFINISHED_SENTENCE.fullmatch(data, end):
            end = len(data)
        self._held = data[end:]
        return frames + self._sentences(data, text_start, end)

    def _sentences(self, data: bytes, start: int, end: int) -> list[bytes]:
        if start == end:
            return []
        found = _SENTENCE.findall(data, start, end)
        sentences = with_valid_checksum(found)
        if len(sentences) < len(found) and data.find(_TILT_SENTENCE, start, end) >= 0:
            sentences = [sentence for sentence in found if _is_valid_or_tilt(sentence)]
        junk = end - start - sum(map(len, sentences)) - data.count(b"\r", start, end) - data.count(b"\n", start, end)
        if junk:
            self.damage.junk_bytes += junk
            started = len(_SENTENCE_START.findall(data, start, end))
            self.damage.bad_sentences += started - sum(1 for sentence in sentences if _SENTENCE_START.match(sentence))
            self.damage.unchecked_sentences += len(_UNCHECKED_SENTENCE.findall(data, start, end))
        return sentences


def _is_valid_or_tilt(sentence: bytes) -> bool:
    fault = nmea_checksum(sentence[1:-3]) ^ int(sentence[-2:], 16)
    return fault == 0 or (fault == _TILT_CHECKSUM_FAULT and sentence.startswith(_TILT_SENTENCE))


def _binary_length(data: bytes, start: int) -> int:
    """The length of the valid frame at `start`, or that it is unfinished or a false start."""
    head = data[start : start + 8]
    if len(head) < (3 if head.startswith(RTCM_START) else 6 if head[0] == UBX_START[0] else 8):
        return _UNFINISHED
    if head.startswith(RTCM_START):
        length = 6 + int.from_bytes(head[1:3], "big")
    elif head.startswith(UBX_START):
        length = 8 + int.from_bytes(head[4:6], "little")
    else:
        length = int.from_bytes(head[6:8], "little")
        if length < 8 or length % 4:
            return _FALSE_START
    if length > LONGEST_VENDOR_FRAME:
        return _FALSE_START
    if start + length > len(data):
        return _UNFINISHED

    frame = data[start : start + length]
    if head.startswith(RTCM_START):
        valid = crc24q(frame) == 0
    elif head.startswith(UBX_START):
        valid = ubx_checksum(frame[2:-2]) == frame[-2:]
    else:
        valid = crc_hqx(frame[4:], 0) == int.from_bytes(frame[2:4], "little")
    return length if valid else _FALSE_START
