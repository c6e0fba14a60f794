"""Where the pole stood still: the one way from fixes to an occupation, live, by a list or by finding the stops."""

import math
from dataclasses import replace

from firmware_bridge.messages.fix import Fix, Quality, metres_apart
from rover.survey.averaging import Average, Place, sigma_position_of
from rover.survey.doubts import Doubt, note, warning
from rover.survey.gate import Gate
from rover.survey.records import Occupation
from rover.survey.stretch import Stretch

SAME_MARK = 0.3
"""Metres between two stays on one mark. A wrong pole may put them further apart in height."""
STOOD_SECONDS = 3.0
"""A stay this long is no pause in a step."""

_STRAY_SECONDS = 2.0
_LONGEST_GAP = 60.0
_WRONG_FIX = 0.4
# The last steps to the mark may come after the tap.
_LAST_STEPS = 2.0


class Stay:
    """The fixes on one spot, under one set-up and from one base."""

    def __init__(self, fix: Fix, context: Stretch) -> None:
        self.average, self.context = Average(context.setup), context
        self._doubts = dict.fromkeys(context.doubts)
        self.skipped = 0
        self.average.add(fix)

    @property
    def seconds(self) -> float:
        return self.average.end - self.average.start

    def goes_on_in(self, context: Stretch) -> bool:
        own = self.context
        return context is own or (context.setup == own.setup and own.base in (None, context.base or own.base))

    def add(self, fix: Fix, context: Stretch) -> None:
        if context is not self.context:
            self._doubts |= dict.fromkeys(context.doubts)
            self.context = context if context.base or not self.context.base else self.context
        self.average.add(fix)

    def compare_with(self, before: "Stay") -> None:
        """When a fix is lost and comes back elsewhere on the same mark, either of the two may be a wrong one."""
        across, up = metres_apart(self.average.place, before.average.place), self.average.h - before.average.h
        if across <= _WRONG_FIX:
            self._doubts[warning("fix_jumped", cm=round(math.hypot(across, up) * 100))] = None

    def occupation(self, request: str, name: str, pack: str, skipped: int) -> Occupation:
        context = self.context
        mean = self.average.occupation(
            request, name, skipped=skipped, pack=pack, origin=context.origin, base=context.base
        )
        return replace(mean, doubts=(*self._doubts, *mean.doubts))


class Stays:
    """Cuts fixes into stays. Strays are skipped; when they persist, the pole has moved and they begin the next."""

    def __init__(self, gate: Gate, longest_gap: float = _LONGEST_GAP) -> None:
        self._gate, self._longest_gap = gate, longest_gap
        self.current: Stay | None = None
        self._strays: Stay | None = None
        self._straying_since = 0.0
        self._fix_was_lost = False

    def offer(self, fix: Fix, context: Stretch) -> Doubt | None:
        """Why the fix does not count toward `current`. Once `current` is another stay, the one before has ended."""
        stay, seconds = self.current, fix.seconds or 0.0
        if objection := self._gate.objection(fix, context.setup):
            if stay:
                stay.skipped += 1
                self._fix_was_lost |= objection.code == "gate_fix"
            return objection
        if stay is None or not stay.goes_on_in(context) or abs(seconds - stay.average.end) > self._longest_gap:
            self.current, self._strays, self._fix_was_lost = Stay(fix, context), None, False
            return None
        if stay.average.is_near(fix):
            stay.add(fix, context)
            stay.skipped += self._strays.average.count if self._strays else 0
            self._strays, self._fix_was_lost = None, False
            return None
        if self._strays is None:
            self._strays, self._straying_since = Stay(fix, context), seconds
        elif self._strays.average.is_near(fix):
            self._strays.add(fix, context)
        else:
            self._strays = Stay(fix, context)
        if stay.average.count < 2 or abs(seconds - self._straying_since) >= _STRAY_SECONDS:
            if self._fix_was_lost and stay.average.count > 1:
                self._strays.compare_with(stay)
            self.current, self._strays, self._fix_was_lost = self._strays, None, False
        return note("gate_moving")


class Spot:
    """Where the surveyor asked to measure. A stay anywhere else is not that point, however still it is."""

    def __init__(self) -> None:
        self._place: Place | None = None
        self._blur, self._steps = 0.0, _LAST_STEPS
        self._last_stood: Place | None = None
        self._last_seen: float | None = None

    def see(self, fix: Fix | None) -> None:
        """The first position counts, as far as it can be trusted."""
        if fix is None:
            return
        if self._place is None and fix.lat is not None and fix.lon is not None:
            usual = sigma_position_of(Fix(quality=fix.quality))
            self._place, self._blur = Place(fix.lat, fix.lon), 3 * max(sigma_position_of(fix), usual)
        unseen = abs((fix.seconds or 0.0) - (self._last_seen or fix.seconds or 0.0)) > STOOD_SECONDS
        if self._steps and (unseen or fix.quality is not Quality.FIXED):
            self._settle()  # steps that nobody could follow may have led anywhere
        self._last_seen = fix.seconds

    def distance_if_left(self, stay: Stay) -> float | None:
        """A single fix may be a stray, so it takes two."""
        if self._place is None or stay.average.count < 2:
            return None
        if (distance := metres_apart(self._place, stay.average.place)) > max(self._steps, SAME_MARK) + self._blur:
            return distance
        self._last_stood = stay.average.place
        if (self._steps or self._blur) and stay.seconds >= STOOD_SECONDS:
            self._settle()
        return None

    def _settle(self) -> None:
        self._steps = 0.0
        if self._last_stood:
            self._place, self._blur = self._last_stood, 0.0
