"""The satellites in view, from GSV and GSA, or from u-blox's NAV-SAT."""

import math
from dataclasses import dataclass

from pynmeagps import NMEAReader

from firmware_bridge.messages import ubx
from firmware_bridge.messages.framer import is_nmea
from firmware_bridge.messages.nmea import sentence_type

_LIFETIME = 12.0
_REDECODE_AFTER = 1.0
_MOST_ENTRIES = 400
_TALKERS = {"GP": "GPS", "GL": "GLONASS", "GA": "Galileo", "GB": "BeiDou", "BD": "BeiDou", "GQ": "QZSS", "GI": "NavIC"}
_SYSTEM_IDS = {"1": "GPS", "2": "GLONASS", "3": "Galileo", "4": "BeiDou", "5": "QZSS", "6": "NavIC"}
_UBX_SYSTEMS = {0: "GPS", 2: "Galileo", 3: "BeiDou", 5: "QZSS", 6: "GLONASS", 7: "NavIC"}


@dataclass(frozen=True)
class Satellite:
    system: str
    number: int
    elevation: float
    azimuth: float
    strength: float | None
    """dB-Hz of its strongest signal."""
    used: bool


class Sky:
    """Keeps the recent sentences and decodes them only when asked, since pynmeagps is slow and few ask."""

    def __init__(self) -> None:
        self._sentences: dict[bytes, tuple[float, bytes]] = {}
        self._nav_sat = -math.inf, b""
        self._decoded: tuple[float, list[Satellite]] = (-math.inf, [])

    def feed(self, sentence: bytes, now: float) -> None:
        """Takes any frame."""
        kind = sentence_type(sentence) if is_nmea(sentence) else None
        if ubx.NAMES.get(sentence[:4]) == "NAV-SAT":
            self._nav_sat = now, sentence
        elif kind in (b"GSV", b"GSA"):
            # A newer sentence takes the place of the same page of the same signal, or of the same constellation.
            fields = sentence[:-3].split(b",")
            signal = fields[-1] if len(fields) % 4 == (1 if kind == b"GSV" else 3) else b""
            page = fields[2:3] if kind == b"GSV" else [] if signal else fields[3:4]
            key = b",".join([fields[0], *page, signal])
            self._sentences.pop(key, None)
            self._sentences[key] = now, sentence
            if len(self._sentences) > _MOST_ENTRIES:
                del self._sentences[next(iter(self._sentences))]

    def satellites(self, now: float) -> list[Satellite]:
        if now - self._decoded[0] >= _REDECODE_AFTER:
            satellites = _decode([text for seen, text in self._sentences.values() if now - seen < _LIFETIME])
            if not satellites and now - self._nav_sat[0] < _LIFETIME:
                satellites = _decode_nav_sat(self._nav_sat[1])
            self._decoded = now, satellites
        return self._decoded[1]


def _decode(sentences: list[bytes]) -> list[Satellite]:
    used: set[tuple[str, int]] = set()
    seen: dict[tuple[str, int], tuple[float, float, float]] = {}
    for sentence in sentences:
        try:
            message = NMEAReader.parse(sentence + b"\r\n")
        except Exception:  # pynmeagps raises many kinds, and a sky plot is not worth a position
            continue
        values = vars(message) if message else {}
        for place in range(1, 13):
            number = _finite(values.get(f"svid_{place:02}"))
            if number is None:
                continue
            system = _SYSTEM_IDS.get(str(values.get("systemId"))) or _TALKERS.get(message.talker)
            key = system or ("GLONASS" if 65 <= number <= 96 else "GPS"), int(number)
            elevation, azimuth = _finite(values.get(f"elv_{place:02}")), _finite(values.get(f"az_{place:02}"))
            if message.msgID == "GSA":
                used.add(key)
            elif elevation is not None and azimuth is not None:
                strength = max(_finite(values.get(f"cno_{place:02}")) or 0.0, seen.get(key, (0.0, 0.0, 0.0))[2])
                seen[key] = elevation, azimuth, strength
    return [Satellite(*key, el, az, strength or None, key in used) for key, (el, az, strength) in sorted(seen.items())]


def _decode_nav_sat(frame: bytes) -> list[Satellite]:
    from pyubx2 import UBXReader

    try:
        values = vars(UBXReader.parse(frame))
        rows = [
            [values[f"{name}_{place:02}"] for name in ("gnssId", "svId", "elev", "azim", "cno", "svUsed")]
            for place in range(1, values["numSvs"] + 1)
        ]
    except Exception:  # as with pynmeagps
        return []
    return [
        Satellite(_UBX_SYSTEMS[system], number, elevation, azimuth, strength or None, bool(used))
        for system, number, elevation, azimuth, strength, used in rows
        if system in _UBX_SYSTEMS and 0 < elevation <= 90
    ]


def _finite(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e4 else None
