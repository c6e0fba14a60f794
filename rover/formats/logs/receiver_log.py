"""A receiver's bytes into stretches of fixes, from a plain log or from one of our recordings."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import Any, cast

from firmware_bridge.messages import rtcm
from firmware_bridge.messages.calendar import clock_is_set
from firmware_bridge.messages.corrections import CorrectionMonitor
from firmware_bridge.messages.decoder import POSITION_SENTENCES
from firmware_bridge.messages.fix import DAY, Fix
from firmware_bridge.messages.framer import RTCM_START, Framer
from firmware_bridge.messages.joiner import FixJoiner
from rover.formats.logs.inputs import Input
from rover.formats.logs.recording import Kind, RecordedSettings, read_records
from rover.formats.logs.summary import Summary
from rover.survey.position import base_fix, is_held_by_base
from rover.survey.setup import Setup
from rover.survey.stretch import Stretch

_MOST_BASES = 1000
_BATCH = 2000


class _Stream:
    """One unbroken run of a receiver's bytes."""

    def __init__(self, summary: Summary, first_day: int | None, context: Stretch | None, recorded: bool = True) -> None:
        self.framer = Framer(summary.damage)
        self.joiner = FixJoiner(
            first_day=first_day, backdate=True, as_live=recorded, tally=summary.tally, today=int(time.time() // DAY)
        )
        self._has_rover = False
        self.joiner.context = context
        self._first_day = first_day
        self._bases: dict[rtcm.Xyz, Fix] = {}
        self.monitor = CorrectionMonitor()
        self._last_base_frame = b""
        self.finds_base = True

    def take(self, frames: list[bytes], has_rtcm: bool = True) -> list[Fix]:
        fixes, fed = [], 0
        for index, frame in enumerate(frames if has_rtcm else ()):
            # Fixes keep the base that they came with. Those before a log's first base take that one.
            if self._last_base_frame and self._is_new_base(frame):
                fixes += self.joiner.feed(frames[fed:index])
                fed = index
            if (base := self.watch(frame)) and base not in self._bases and len(self._bases) < _MOST_BASES:
                clock = self.joiner.clock
                if clock is not None and clock_is_set(clock):
                    fix = base_fix(base, int(clock // DAY), clock % DAY, by_clock=True)
                else:
                    fix = base_fix(base, self._first_day, DAY / 2)
                fix.context, self._bases[base] = self.joiner.context, fix
        return self._of_rover(fixes + self.joiner.feed(frames[fed:]))

    def _of_rover(self, fixes: list[Fix]) -> list[Fix]:
        fixes = [fix for fix in fixes if not is_held_by_base(fix)] if self._bases else fixes
        self._has_rover |= bool(fixes)
        return fixes

    def _is_new_base(self, frame: bytes) -> bool:
        return (
            frame[0] == RTCM_START[0]
            and frame != self._last_base_frame
            and rtcm.message_number(frame) in rtcm.BASE_MESSAGES
        )

    def watch(self, frame: bytes) -> rtcm.Xyz | None:
        """Notes a new base, for the baseline's length."""
        if not self._is_new_base(frame) or not (base := rtcm.base_position(frame)):
            return None
        self._last_base_frame = frame
        self.monitor.feed(frame, 0.0)
        if self.joiner.context and self.finds_base:
            self.joiner.context = replace(cast(Stretch, self.joiner.context), base=self.monitor.physical_base)
        return base

    def finish(self) -> list[Fix]:
        """A stream of corrections alone gives its base stations."""
        fixes = self.take(self.framer.finish()) + self._of_rover(self.joiner.finish())
        unread = self.framer.damage.unchecked_sentences or self.joiner.tally.frames.keys() & POSITION_SENTENCES
        return fixes if self._has_rover or unread else list(self._bases.values())


def _stretches(fixes: list[Fix], summary: Summary) -> Iterator[Stretch]:
    """Each fix carries, as its context, an empty stretch with the circumstances in which it came."""
    for context, run in groupby(fixes, attrgetter("context")):
        if context is None:
            summary.skipped["epochs whose recorded settings are lost"] += len(list(run))
        else:
            stretch = replace(context, fixes=list(run))
            summary.epochs += len(stretch.fixes)
            yield stretch


def read_receiver_log(source: Input, setup: Setup, first_day: int | None, summary: Summary) -> Iterator[Stretch]:
    stream = _Stream(summary, first_day, Stretch((), setup, source.name), recorded=False)
    rtcm_before = False
    for chunk in source.chunks:
        rtcm_now = RTCM_START in chunk
        yield from _stretches(stream.take(stream.framer.feed(chunk), rtcm_now or rtcm_before), summary)
        rtcm_before = rtcm_now
    yield from _stretches(stream.finish(), summary)


class RecordingReader:
    """Feeds a recording through the framer and joiner as the service did. Consecutive files are read as one."""

    def __init__(self, overrides: Mapping[str, Any], first_day: int | None, pack: str) -> None:
        self._overrides, self._first_day, self._pack = overrides, first_day, pack
        self._stream: _Stream | None = None
        self._corrections = Framer()
        self._summary = Summary("")
        self._next_part = b""

    def read(self, source: Input, summary: Summary) -> Iterator[Stretch]:
        summary.kind = "recording"
        fixes: list[Fix] = []
        for kind, clock, payload in read_records(source.chunks, summary):
            if self._summary is not summary:
                yield from self._begin_file(summary, payload if kind is Kind.PART else b"")
            assert self._stream is not None
            stream = self._stream
            if kind is Kind.RECEIVER:
                stream.joiner.clock = clock
                fixes += stream.take(stream.framer.feed(payload))
            elif kind is Kind.STALL_SKIPPED:
                fixes += stream.take(stream.framer.skip_stall())
            elif kind is Kind.CORRECTIONS:
                for frame in self._corrections.feed(payload):
                    stream.watch(frame)
            elif kind is Kind.RECEIVER_CONNECTED:
                fixes += stream.finish()
                self._stream = _Stream(summary, self._first_day, cast(Stretch | None, stream.joiner.context))
                self._stream.finds_base = stream.finds_base
                self._stream.joiner.follow(stream.joiner)
            elif kind is Kind.SETTINGS:
                stream.joiner.context = self._context(RecordedSettings.decode(payload), source.name, stream)
            if len(fixes) >= _BATCH:
                yield from _stretches(fixes, summary)
                fixes = []
        yield from _stretches(fixes, summary)

    def finish(self) -> Iterator[Stretch]:
        if self._stream:
            yield from _stretches(self._stream.finish(), self._summary)
        self._stream, self._next_part = None, b""

    def _begin_file(self, summary: Summary, part: bytes) -> Iterator[Stretch]:
        if self._stream is None or part != self._next_part:
            yield from self.finish()
            self._stream = _Stream(summary, self._first_day, None)
        self._stream.framer.damage, self._stream.joiner.tally, self._summary = summary.damage, summary.tally, summary
        session, _, number = part.partition(b" ")
        self._next_part = b"%s %d" % (session, int(number) + 1) if number.isdigit() else b"none"

    def _context(self, settings: RecordedSettings, name: str, stream: _Stream) -> Stretch:
        notes = []
        if settings.pack != self._pack:
            notes.append(f"it was recorded with the model pack {settings.pack}, so the results may differ")
        if settings.origin == "simulated":
            notes.append("its data is simulated")
        self._summary.notes += [note for note in notes if note not in self._summary.notes]
        origin = "simulated" if settings.origin == "simulated" else name
        stream.finds_base = not settings.states_base
        base = stream.monitor.physical_base if stream.finds_base else settings.base
        setup = settings.setup.changed({key: value for key, value in self._overrides.items() if key != "pole"})
        return Stretch((), setup, origin, base, settings.choice).with_pole(self._overrides.get("pole"))
