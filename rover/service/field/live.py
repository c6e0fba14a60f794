"""The live pipeline: a receiver's frames to the latest fix, and that fix to a position in whatever frame is asked."""

import asyncio
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from firmware_bridge.messages.calendar import clock_is_set
from firmware_bridge.messages.corrections import CorrectionMonitor
from firmware_bridge.messages.fix import DAY, Fix, Quality
from firmware_bridge.messages.framer import is_nmea, is_rtcm
from firmware_bridge.messages.joiner import FixJoiner
from firmware_bridge.messages.sky import Sky
from firmware_bridge.receivers.health import Health, Watch
from rover.survey.doubts import no_number
from rover.survey.marks import Models
from rover.survey.position import Positions, base_fix, is_held_by_base, locate
from rover.survey.setup import HeightChoice, Setup
from rover.survey.stretch import Stretch

STALE_AFTER = 2.5
"""Seconds: two missed epochs at 1 Hz."""

_HEARTBEAT = 0.25
_MOST_VIEWS = 32
_MOST_REPEATS = 2


@dataclass
class Observers:
    on_epoch: list[Callable[[Fix, float], None]] = field(default_factory=list)
    """Hears each fix once the next has begun, with the monotonic time of its arrival."""
    on_sentences: list[Callable[[list[bytes | Fix]], None]] = field(default_factory=list)
    """Hears every NMEA sentence, and among them each fix as it becomes the latest."""


class Live:
    def __init__(self) -> None:
        self.observers = Observers()
        self.fix: Fix | None = None
        self.arrival = -math.inf
        self.version = 0
        self.last_gga: Fix | None = None
        """The last fix with a position, which is still good enough for a network."""
        self._context = Stretch((), Setup())
        self._first_day: int | None = None
        self._use_clock = True
        self._positions: dict[tuple[HeightChoice, Models], Positions] = {}
        self._changed = asyncio.Event()
        self._heartbeat: asyncio.TimerHandle | None = None
        self._joiner = FixJoiner()
        self.restart()

    @property
    def setup(self) -> Setup:
        return self._context.setup

    @property
    def context(self) -> Stretch:
        return self._context

    @context.setter
    def context(self, context: Stretch) -> None:
        """Holds from the next fix on, as it does when the recording is processed."""
        self._context = self._joiner.context = context

    @property
    def age(self) -> float:
        return time.monotonic() - self.arrival

    @property
    def stale(self) -> bool:
        return self.age > STALE_AFTER

    def new_source(self, is_replay: bool, first_day: int | None) -> None:
        """A replay is not happening now, so the clock may not date it."""
        self._use_clock, self._first_day = not is_replay, first_day
        self.fix, self.last_gga, self.arrival = None, None, -math.inf
        self.restart()
        self.announce()

    def restart(self) -> None:
        """For a new connection."""
        before, self._joiner = self._joiner, FixJoiner(first_day=self._first_day, today=int(time.time() // DAY))
        self._joiner.follow(before)
        self._joiner.context, self._joiner.on_latest = self._context, self._take
        self.sky, self.monitor, self._watch = Sky(), CorrectionMonitor(), Watch()
        self._is_rover = False
        self._news: list[bytes | Fix] = []

    def health(self, since: float | None = None) -> Health:
        return self._watch.health(time.monotonic(), self._joiner.tally, since)

    @property
    def time_stands_still(self) -> bool:
        return self._joiner.repeats >= _MOST_REPEATS

    def feed(self, frames: list[bytes], clock: float) -> None:
        joiner, now = self._joiner, time.monotonic()
        joiner.clock = clock if self._use_clock else None
        updates, self._news = joiner.updates, []
        self._watch.take_frames(frames, now)
        for frame in frames:
            if is_rtcm(frame):
                self.monitor.feed(frame, now)
            elif is_nmea(frame):
                self._is_rover = True
                self._news.append(frame)
            self.sky.feed(frame, now)
            joiner.feed((frame,))
        if joiner.updates != updates:
            self.announce()
        elif (
            not self._is_rover and self.monitor.base and now - self.arrival >= 0.5 and self.monitor.last_arrival == now
        ):
            by_clock = self._first_day is None and self._use_clock and clock_is_set(clock)
            base = base_fix(
                self.monitor.base, int(clock // DAY) if by_clock else self._first_day, clock % DAY, by_clock
            )
            base.context = self._context
            self._begin_epoch(base, now)
            self.announce()
        for observer in self.observers.on_sentences:
            observer(self._news)

    def _take(self, fix: Fix) -> None:
        if not (self.monitor.base and is_held_by_base(fix)):
            now, self._is_rover = time.monotonic(), True
            self._news.append(fix)
            self._watch.take_fix(fix, now)
            self._begin_epoch(fix, now)

    def _begin_epoch(self, fix: Fix, now: float) -> None:
        if self.fix is not None:
            for observer in self.observers.on_epoch:
                observer(self.fix, self.arrival)
        self.fix, self.arrival = fix, now
        if fix.lat is not None and fix.quality is not Quality.BASE:
            self.last_gga = fix

    def announce(self) -> None:
        self.version += 1
        self._positions.clear()
        self._wake()

    def _wake(self) -> None:
        if self._heartbeat:
            self._heartbeat.cancel()
        self._changed.set()
        self._changed, self._heartbeat = asyncio.Event(), None

    async def changed_since(self, version: int) -> None:
        """Or a heartbeat has passed, since a position also changes by growing old."""
        if version == self.version:
            self._heartbeat = self._heartbeat or asyncio.get_running_loop().call_later(_HEARTBEAT, self._wake)
            await self._changed.wait()

    def position(self, choice: HeightChoice, models: Models, fix: Fix | None = None) -> Positions:
        """Of the latest fix, unless another is given. It is computed once, however many ask."""
        if fix is not None and fix is not self.fix:
            return _locate(fix, choice, models)
        if (choice, models) not in self._positions:
            if len(self._positions) >= _MOST_VIEWS:
                self._positions.clear()
            self._positions[choice, models] = position = _locate(self.fix or Fix(context=self._context), choice, models)
            if self.fix is None:
                position.doubts[no_number("waiting")] = position.doubts.pop(no_number("no_fix"))
        return self._positions[choice, models]


def _locate(fix: Fix, choice: HeightChoice, models: Models) -> Positions:
    assert isinstance(fix.context, Stretch)
    return locate(replace(fix.context, fixes=[fix]), choice, models)
