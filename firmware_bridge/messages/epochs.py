"""The instants that are still open for more messages, and their dates. Midnight rolls over exactly once."""

from collections.abc import Callable
from itertools import pairwise

from firmware_bridge.messages import nmea
from firmware_bridge.messages.calendar import days_between
from firmware_bridge.messages.fix import Fix

# Seconds. NMEA has hundredths, where binary messages have thousandths.
SAME_INSTANT = 0.0055
_SOON = 60.0
_MOST_UNDATED = 50_000


class Epochs:
    def __init__(self, first_day: int | None, backdate: bool, on_close: Callable[[Fix], None]) -> None:
        """`on_close` hears of an epoch that closes with no position, or while any is held."""
        self.open: list[Fix] = []
        self.depth = 3
        """An epoch stays open while this many newer ones begin, since its GST may come late."""
        self.held: list[Fix] = []
        """Open epochs that have a position and wait for more before they become the latest."""
        self.undated: list[Fix] = []
        self.complete: list[Fix] = []
        self._first_day, self._backdate, self._on_close = first_day, backdate, on_close
        self._newest_time = b""
        self._latest = 0.0
        """No open epoch has a later time of day, so a later one needs no search."""
        self._anchor: Fix | None = None

    def named(self, time_text: bytes) -> Fix:
        """The epoch of a sentence's time field."""
        if time_text == self._newest_time and time_text:
            return self.open[-1]
        fix = self.at(nmea.read_time(time_text) if time_text else None)
        if fix is self.open[-1]:
            self._newest_time = time_text
        return fix

    def at(self, second: float | None) -> Fix:
        opened = self.open
        if second is not None:
            if second >= self._latest + SAME_INSTANT:
                self._latest = second
            elif known := self.find(second):
                return known
            else:
                self._latest = max([second, *(fix.second_of_day or 0.0 for fix in opened)])
        opened.append(fix := self.instant(second))
        self._newest_time = b""
        if len(opened) > self.depth:
            self._close_oldest()
        return fix

    def find(self, second: float) -> Fix | None:
        for fix in self.open:
            if fix.second_of_day is not None and -SAME_INSTANT < fix.second_of_day - second < SAME_INSTANT:
                return fix
        return None

    def discard(self, fix: Fix) -> None:
        self.open[:], self._newest_time = (other for other in self.open if other is not fix), b""

    def instant(self, second: float | None) -> Fix:
        """Dated from the instant before it."""
        fix, anchor = Fix(second), self._anchor
        if second is not None and anchor is not None:
            before = anchor.second_of_day or 0.0
            fix.day = anchor.day if 0 <= second - before < _SOON else (anchor.day or 0) + days_between(before, second)
            fix.dated_by_clock, fix.dated_by_user = anchor.dated_by_clock, anchor.dated_by_user
            self._anchor = fix
        return fix

    def set_date(self, dated: Fix, day: int, by_clock: bool = False, by_user: bool = False) -> None:
        """Date one instant, and from it those before and after that have no sure date yet."""
        waiting = [fix for fix in self.undated + self.open if fix.second_of_day is not None]
        place = next((index for index, fix in enumerate(waiting) if fix is dated), len(waiting))
        waiting[place : place + 1] = [dated]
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
        self.complete += self.undated
        self.undated = []

    def close_all(self) -> None:
        while self.open:
            self._close_oldest()
        self._newest_time = b""
        self._stop_waiting()

    def _close_oldest(self) -> None:
        fix = self.open.pop(0)
        if fix.quality is None or self.held:
            self._on_close(fix)
        if fix.quality is None:
            return
        if self._anchor is None and self._backdate:
            self.undated.append(fix)
            if len(self.undated) >= _MOST_UNDATED:
                self._stop_waiting()
        else:
            self.complete.append(fix)

    def _stop_waiting(self) -> None:
        first = next((fix for fix in self.undated if fix.second_of_day is not None), None)
        if first is not None and self._first_day is not None:
            self.set_date(first, self._first_day, by_user=True)
        self.complete += self.undated
        self.undated = []
