"""Joins the sentences of each instant into one dated fix, for live streams and logs alike."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from string import ascii_uppercase

from firmware_bridge.messages import nmea, rtcm
from firmware_bridge.messages.calendar import clock_is_set, days_between, nearest_day
from firmware_bridge.messages.fix import Fix, Quality
from firmware_bridge.messages.framer import UBX_START, is_nmea, is_rtcm

# An epoch stays open while this many newer ones begin, since its GST may come late.
_OPEN_EPOCHS = 3
_MOST_UNDATED = 50_000
_EPOCHS_BEFORE_CLOCK = 3
_GSA_LIFETIME = 10.0
_MOST_NAMES = 200
# By a sentence's first seven bytes, for any talker. One that begins with P is a maker's own.
_KINDS = {
    f"${first}{second}{kind},".encode(): kind
    for first, second, kind in product(
        ascii_uppercase.replace("P", ""), ascii_uppercase, ("GGA", "GNS", "GST", "RMC", "ZDA", "GSA")
    )
}


@dataclass
class Tally:
    """Every frame is counted under its name; those that gave nothing, also under the reason."""

    frames: Counter[str] = field(default_factory=Counter)
    malformed: int = 0
    repeated: int = 0
    """A second position of one type for one instant."""
    without_position: int = 0
    """Instants with a time but neither GGA nor GNS."""


class FixJoiner:
    """`feed` gives the fixes that are complete. A live reader cannot wait for those, and watches `latest` instead."""

    def __init__(self, *, first_day: int | None = None, backdate: bool = False, tally: Tally | None = None) -> None:
        """`first_day` dates a stream that has no date. With `backdate`, fixes wait until the stream's date is known."""
        self.tally = tally or Tally()
        self.latest: Fix | None = None
        self.updates = 0
        """Counts up whenever `latest` is replaced or learns more."""
        self.context: object = None
        self.clock: float | None = None
        """POSIX time now, which the owner of a live stream keeps current."""
        self._first_day, self._backdate = first_day, backdate
        self._open: list[Fix] = []
        self._newest_time = b""
        self._complete: list[Fix] = []
        self._undated: list[Fix] = []
        self._anchor: Fix | None = None
        self._positions = 0
        self._from_gns: Fix | None = None
        self._gsa: tuple[bool, float, float] | None = None
        self._readers: dict[str, Callable[[list[bytes]], None]] = {
            "GGA": self._gga,
            "GNS": self._gns,
            "GST": self._gst,
            "RMC": self._date,
            "ZDA": self._date,
            "GSA": self._read_gsa,
        }

    def feed(self, frames: Sequence[bytes]) -> list[Fix]:
        readers, starts, tally = self._readers, [frame[:7] for frame in frames], self.tally
        for frame, start in zip(frames, starts, strict=True):
            if kind := _KINDS.get(start):
                try:
                    readers[kind](frame[:-3].split(b","))
                except (ValueError, IndexError):
                    tally.malformed += 1
            else:
                name = _name_of(frame)
                tally.frames[name if name in tally.frames or len(tally.frames) < _MOST_NAMES else "other"] += 1
        for start, count in Counter(starts).items():
            if start in _KINDS:
                tally.frames[_KINDS[start]] += count
        complete, self._complete = self._complete, []
        return complete

    def finish(self) -> list[Fix]:
        """The stream has ended: the fixes that were still open or waiting."""
        while self._open:
            self._close(self._open.pop(0))
        self._newest_time = b""
        self._stop_waiting()
        return self.feed(())

    def fix_of(self, sentence: bytes) -> Fix | None:
        """The fix of a GGA or GNS that was just fed, if that sentence told of the same position."""
        kind, fields, own = nmea.sentence_type(sentence), nmea.fields_of(sentence), Fix()
        if kind not in (b"GGA", b"GNS") or self.latest is None:
            return None
        try:
            (nmea.read_gga if kind == b"GGA" else nmea.read_gns)(fields, own)
            second = nmea.read_time(fields[1]) if fields[1] else None
        except (ValueError, IndexError):
            return None
        fix = self.latest
        same_place = own.lat == fix.lat or (own.lat is not None and abs(own.lat - (fix.lat or 0.0)) < 1e-6)
        return fix if second == fix.second_of_day and same_place else None

    def _epoch(self, time_text: bytes) -> Fix:
        opened = self._open
        if time_text == self._newest_time and time_text:
            return opened[-1]
        second = nmea.read_time(time_text) if time_text else None
        fix, anchor = Fix(second), self._anchor
        if second is not None:
            for other in opened:
                if other.second_of_day == second:
                    return other
            if anchor is not None:
                fix.day = (anchor.day or 0) + days_between(anchor.second_of_day or 0.0, second)
                fix.dated_by_clock, fix.dated_by_user = anchor.dated_by_clock, anchor.dated_by_user
                self._anchor = fix
        opened.append(fix)
        self._newest_time = time_text
        if len(opened) > _OPEN_EPOCHS:
            self._close(opened.pop(0))
        return fix

    def _close(self, fix: Fix) -> None:
        if fix.quality is None:
            self.tally.without_position += 1
        elif self._anchor is None and self._backdate:
            self._undated.append(fix)
            if len(self._undated) >= _MOST_UNDATED:
                self._stop_waiting()
        else:
            self._complete.append(fix)

    def _gga(self, fields: list[bytes]) -> None:
        fix = self._epoch(fields[1])
        if fix.quality is not None and fix.quality is not Quality.NONE and fix is not self._from_gns:
            self.tally.repeated += 1
            return
        nmea.read_gga(fields, fix)
        self._from_gns = None
        self._positioned(fix)

    def _gns(self, fields: list[bytes]) -> None:
        """GGA outranks GNS, and the GNS sentences for single constellations that follow the first add nothing."""
        fix = self._epoch(fields[1])
        if fix.quality is None:
            nmea.read_gns(fields, fix)
            self._from_gns = fix
            self._positioned(fix)

    def _positioned(self, fix: Fix) -> None:
        if fix is not self.latest:
            fix.context = self.context
            self._positions += 1
        second = fix.second_of_day
        if second is not None and self._gsa is not None and abs(second - self._gsa[2]) <= _GSA_LIFETIME:
            fix.two_dimensional, fix.pdop, _ = self._gsa
        if second is not None and fix.day is None:
            if self._first_day is not None and not self._backdate:
                self._set_date(fix, self._first_day, by_user=True)
            elif self.clock is not None and self._positions >= _EPOCHS_BEFORE_CLOCK and clock_is_set(self.clock):
                self._set_date(fix, nearest_day(second, self.clock), by_clock=True)
        self.latest = fix
        self.updates += 1

    def _gst(self, fields: list[bytes]) -> None:
        if fields[1]:
            fix = self._epoch(fields[1])
            nmea.read_gst(fields, fix)
            self.updates += fix is self.latest

    def _date(self, fields: list[bytes]) -> None:
        day = nmea.read_rmc_day(fields) if fields[0].endswith(b"RMC") else nmea.read_zda_day(fields)
        if fields[1]:
            fix = self._epoch(fields[1])
            if day is not None and (day != fix.day or fix.dated_by_clock or fix.dated_by_user):
                self._set_date(fix, day)

    def _read_gsa(self, fields: list[bytes]) -> None:
        """GSA has no time. It counts for the newest epoch, and for the following ones until the next GSA."""
        reading = nmea.read_gsa(fields)
        if reading is not None and self._open and (fix := self._open[-1]).second_of_day is not None:
            self._gsa = (*reading, fix.second_of_day)
            if (fix.two_dimensional, fix.pdop) != reading:
                fix.two_dimensional, fix.pdop = reading
                self.updates += fix is self.latest

    def _set_date(self, dated: Fix, day: int, by_clock: bool = False, by_user: bool = False) -> None:
        """Date one fix, and from it those before and after that have no sure date yet."""
        waiting = [fix for fix in self._undated + self._open if fix.second_of_day is not None]
        place = next(index for index, fix in enumerate(waiting) if fix is dated)
        dated.day, dated.dated_by_clock, dated.dated_by_user = day, by_clock, by_user
        for neighbours, direction in (waiting[place::-1], -1), (waiting[place:], 1):
            for known, fix in pairwise(neighbours):
                if direction < 0 and fix.day is not None and not fix.dated_by_clock:
                    break
                earlier, later = (known, fix)[::direction]
                fix.day = (known.day or 0) + direction * days_between(
                    earlier.second_of_day or 0, later.second_of_day or 0
                )
                fix.dated_by_clock, fix.dated_by_user = by_clock, by_user
        self._anchor = waiting[-1]
        self._complete += self._undated
        self._undated = []
        self.updates += 1

    def _stop_waiting(self) -> None:
        first = next((fix for fix in self._undated if fix.second_of_day is not None), None)
        if first is not None and self._first_day is not None:
            self._set_date(first, self._first_day, by_user=True)
        self._complete += self._undated
        self._undated = []


def _name_of(frame: bytes) -> str:
    if is_nmea(frame):
        return nmea.sentence_type(frame)[:12].decode()
    if is_rtcm(frame):
        return f"RTCM {rtcm.message_number(frame)}"
    return "UBX" if frame.startswith(UBX_START) else "SBF"
