"""Hands each frame to its reader, and what that read to the joiner."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from operator import itemgetter
from string import ascii_uppercase
from typing import TYPE_CHECKING

from firmware_bridge.messages import makers, nmea, rtcm, sbf, ubx
from firmware_bridge.messages.epochs import SAME_INSTANT
from firmware_bridge.messages.fix import DAY, Fix
from firmware_bridge.messages.framer import UBX_START, is_nmea, is_rtcm

if TYPE_CHECKING:
    from firmware_bridge.messages.joiner import FixJoiner

POSITION_SENTENCES = ("GGA", "GNS", "GGK")
POSITIONS = (*POSITION_SENTENCES, "NAV-PVT", "PVTGeodetic", "PVTCartesian")
"""The messages that give one."""
USED = {
    *(*POSITIONS, "RMC", "ZDA", "GST", "GSA", "DTM", "INS.NAVI", "PQTMEPE"),
    *("NAV-HPPOSLLH", "PosCovGeodetic", "PosCovCartesian", "DOP"),
}

_MOST_NAMES = 200
_START = itemgetter(slice(7))
_GPS_AHEAD = 18.0
# By a sentence's first seven bytes, for any talker. One that begins with P is a maker's own.
_KINDS = {
    f"${first}{second}{kind},".encode(): kind
    for first, second, kind in product(
        ascii_uppercase.replace("P", ""), ascii_uppercase, ("GGA", "GNS", "GST", "RMC", "ZDA", "GSA", "DTM")
    )
}


@dataclass
class Tally:
    """Every frame is counted under its name; those that gave nothing, also under the reason."""

    frames: Counter[str] = field(default_factory=Counter)
    malformed: int = 0
    in_feet: int = 0
    """Those of the malformed whose heights are in feet."""
    repeated: int = 0
    """A second position of one type for one instant."""
    without_position: int = 0
    """Instants with a time and no position."""


def name_of(frame: bytes) -> str:
    if is_nmea(frame):
        return "GGK" if frame.startswith(b"$PTNL,GGK,") else nmea.sentence_type(frame)[:12].decode()
    if is_rtcm(frame):
        return f"RTCM {rtcm.message_number(frame)}"
    return ubx.NAMES.get(frame[:4], "UBX") if frame.startswith(UBX_START) else sbf.name_of(frame) or "SBF"


class Decoder:
    def __init__(self, joiner: "FixJoiner") -> None:
        self._joiner, self._epochs = joiner, joiner.epochs
        self._gsa: tuple[Fix, tuple[bool, bool, float]] | None = None
        self._datum_known = False
        self._sbf_datum: str | None = None
        self._gps_ahead = _GPS_AHEAD
        self._early_digits: ubx.Solution | None = None
        self._sentences: dict[str, Callable[[list[bytes]], None]] = {
            "GGA": self._gga,
            "GNS": self._gns,
            "GST": self._gst,
            "RMC": self._rmc,
            "ZDA": self._zda,
            "GSA": self._read_gsa,
            "DTM": lambda fields: self._datum(nmea.read_dtm(fields)),
        }
        self._others: dict[str, Callable[[bytes], None]] = {
            "GGK": self._ggk,
            "INS.NAVI": lambda frame: joiner.take_tip(*makers.read_navi(nmea.fields_of(frame))),
            "PQTMEPE": self._epe,
            "NAV-PVT": self._nav_pvt,
            "NAV-HPPOSLLH": self._nav_hpposllh,
            **{block: partial(self._sbf_pvt, block) for block in ("PVTGeodetic", "PVTCartesian")},
            **{block: partial(self._sbf_covariance, block) for block in ("PosCovGeodetic", "PosCovCartesian")},
            "DOP": self._sbf_dop,
        }

    def feed(self, frames: Sequence[bytes]) -> None:
        readers, tally = self._sentences, self._joiner.tally
        kinds = list(map(_KINDS.get, map(_START, frames)))
        for frame, kind in zip(frames, kinds, strict=True):
            try:
                if kind:
                    readers[kind](frame[:-3].split(b","))
                else:
                    name = name_of(frame)
                    tally.frames[name if name in tally.frames or len(tally.frames) < _MOST_NAMES else "other"] += 1
                    if name in self._others and is_nmea(frame) == (name in ("GGK", "INS.NAVI", "PQTMEPE")):
                        self._others[name](frame)
            except (ValueError, IndexError) as error:
                tally.malformed += 1
                tally.in_feet += isinstance(error, nmea.UnitError)
        tally.frames.update(filter(None, kinds))

    def _gga(self, fields: list[bytes], read: Callable[[list[bytes], Fix], None] = nmea.read_gga) -> None:
        fix = self._epochs.named(fields[1])
        if fix.quality is None:
            read(fields, fix)
            self._joiner.take_first_position(fix)
        else:
            read(fields, other := Fix(fix.second_of_day))
            self._joiner.take_position(other)
        if self._early_digits:
            self._add_digits(self._early_digits)

    def _gns(self, fields: list[bytes]) -> None:
        self._gga(fields, nmea.read_gns)

    def _gst(self, fields: list[bytes]) -> None:
        if fields[1]:
            sigmas = nmea.read_sigmas(fields[6], fields[7], fields[8])
            self._joiner.take_sigmas(self._epochs.named(fields[1]), sigmas, fields[0][1:3])

    def _epe(self, frame: bytes) -> None:
        """It has no time, and counts for the newest epoch unless that has a GST."""
        if self._epochs.open and not (fix := self._epochs.open[-1]).sigmas_from:
            self._joiner.take_sigmas(fix, makers.read_epe(nmea.fields_of(frame)))

    def _rmc(self, fields: list[bytes]) -> None:
        """A receiver with no fix may be guessing the date."""
        day = nmea.read_ddmmyy(fields[9]) if fields[9] and fields[2] != b"V" else None
        if fields[1]:
            fix = self._epochs.named(fields[1])
            if day is not None:
                self._joiner.take_date(fix, day)

    def _zda(self, fields: list[bytes]) -> None:
        """Its time may be that at which it was sent, so it opens no epoch."""
        day = nmea.read_zda_day(fields)
        if fields[1] and day is not None:
            second = nmea.read_time(fields[1])
            self._joiner.take_date(self._epochs.find(second) or self._epochs.instant(second), day)

    def _read_gsa(self, fields: list[bytes]) -> None:
        """It has no time, and may come for each constellation. All of them together do better than the best alone."""
        reading = nmea.read_gsa(fields)
        if reading is not None and self._epochs.open:
            fix, best = self._epochs.open[-1], (fields[0] != b"$GNGSA", *reading)
            if self._gsa and self._gsa[0] is fix:
                best = min(best, self._gsa[1])
            self._gsa = fix, best
            self._joiner.take_dop(fix, *best[1:])

    def _datum(self, datum: str | None) -> None:
        self._joiner.take_datum(datum, is_first=not self._datum_known)
        self._datum_known = True

    def _dated_position(self, position: Fix, day: int | None) -> None:
        if day is not None and position.second_of_day is not None:
            self._joiner.take_date(self._epochs.at(position.second_of_day), day)
        self._joiner.take_position(position)

    def _ggk(self, frame: bytes) -> None:
        self._dated_position(*makers.read_ggk(nmea.fields_of(frame)))

    def _nav_pvt(self, frame: bytes) -> None:
        position, day, second_of_week = ubx.read_pvt(frame)
        if position.second_of_day is not None:
            self._gps_ahead = second_of_week - position.second_of_day
        self._dated_position(position, day)
        if self._early_digits:
            self._add_digits(self._early_digits)

    def _nav_hpposllh(self, frame: bytes) -> None:
        if digits := ubx.read_hpposllh(frame):
            self._add_digits(digits)

    def _add_digits(self, digits: ubx.Solution) -> None:
        """They wait if they have come before their position."""
        second = (digits.second_of_week - self._gps_ahead + SAME_INSTANT / 2) % DAY - SAME_INSTANT / 2
        fix = self._epochs.find(second)
        self._early_digits = None if fix and fix.quality else digits
        if fix and fix.quality:
            self._joiner.take_digits(fix, digits.fix)

    def _sbf_pvt(self, block: str, frame: bytes) -> None:
        position, day, datum = sbf.read_pvt(block, frame)
        if position.lat is not None and (datum or self._sbf_datum):
            self._sbf_datum = datum
            self._joiner.take_datum(datum, is_first=False)
        self._dated_position(position, day)

    def _sbf_covariance(self, block: str, frame: bytes) -> None:
        if (second := sbf.read_time(frame)[0]) is not None:
            fix = self._epochs.at(second)
            self._joiner.take_sigmas(fix, sbf.read_covariance(block, frame, fix))

    def _sbf_dop(self, frame: bytes) -> None:
        if (second := sbf.read_time(frame)[0]) is not None and (pdop := sbf.read_pdop(frame)):
            fix = self._epochs.at(second)
            self._joiner.take_dop(fix, fix.two_dimensional, pdop)
