"""Occupations out of a logged track, by a list of times or by finding the stops. Memory stays flat."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from firmware_bridge.messages.fix import Fix, Quality, iso_posix
from firmware_bridge.messages.rtcm import Xyz
from rover.survey.averaging import Average, Stay
from rover.survey.baseline import geocentric
from rover.survey.gate import Gate
from rover.survey.position import SIGMA_H_BY_QUALITY, reported_height
from rover.survey.records import Occupation, TracePoint
from rover.survey.setup import HeightChoice, Setup

# Two stops this close are taken for the same mark; a wrong pole may put them further apart in height.
_SAME_MARK = 0.3
_LONGEST_GAP_IN_STOP = 60.0
_TRACE_POINTS = 2000
_WORST_FIRST = [Quality.NONE, Quality.SINGLE, Quality.DIFFERENTIAL, Quality.PPP, Quality.FLOAT, Quality.FIXED]
_RANK = {quality: rank for rank, quality in enumerate(_WORST_FIRST)}


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive fixes from one file, under one set-up."""

    fixes: Sequence[Fix]
    setup: Setup
    origin: str
    base: Xyz | None = None
    """A physical base, if one is known."""
    choice: HeightChoice = field(default_factory=HeightChoice)
    """The height that was shown live."""


@dataclass(frozen=True)
class Appointment:
    """One line of the surveyor's list."""

    name: str
    start: float
    end: float
    pole: float | None = None
    code: str = ""
    note: str = ""


@dataclass
class _Gathered:
    passed: Average
    others: Average
    source: Stretch
    seen: int = 0


def _request(name: str, start: float) -> str:
    """The same track processed twice stores each occupation once."""
    return f"track {name} {iso_posix(start)}"


class ListedOccupations:
    def __init__(self, appointments: Sequence[Appointment], gate: Gate, pack: str) -> None:
        self._appointments, self._gate, self._pack = appointments, gate, pack
        self._gathered: dict[Appointment, _Gathered] = {}
        self._moved: set[Appointment] = set()

    def feed(self, stretch: Stretch) -> None:
        timed = [(seconds, fix) for fix in stretch.fixes if (seconds := fix.seconds) is not None]
        first, last = min((s for s, _ in timed), default=math.inf), max((s for s, _ in timed), default=-math.inf)
        for appointment in self._appointments:
            if appointment.start <= last and appointment.end >= first:
                self._gather(
                    appointment, [fix for s, fix in timed if appointment.start <= s <= appointment.end], stretch
                )

    def _gather(self, appointment: Appointment, fixes: list[Fix], stretch: Stretch) -> None:
        setup = stretch.setup if appointment.pole is None else replace(stretch.setup, pole=appointment.pole)
        if fixes and appointment not in self._gathered:
            self._gathered[appointment] = _Gathered(Average(setup), Average(setup), replace(stretch, fixes=()))
        for fix in fixes:
            gathered = self._gathered[appointment]
            gathered.seen += 1
            if setup != gathered.passed.setup:
                continue
            if self._gate.objection(fix, setup) is None:
                if not gathered.passed.is_near(fix):
                    self._moved.add(appointment)
                gathered.passed.add(fix)
            elif (
                fix.quality in SIGMA_H_BY_QUALITY
                and fix.quality is not Quality.FIXED
                and reported_height(fix, setup) is not None
            ):
                gathered.others.add(fix)

    def finish(self) -> tuple[list[Occupation], list[str]]:
        """The occupations, and what the user should know. With no fixed epoch, the others stand in, to be rejected."""
        occupations, notes = [], []
        for appointment in self._appointments:
            gathered = self._gathered.get(appointment)
            when = f"{appointment.name} ({iso_posix(appointment.start)} to {iso_posix(appointment.end)})"
            if gathered is None or not (gathered.passed.count or gathered.others.count):
                why = (
                    "none of its epochs passes the gate"
                    if gathered
                    else "the logs have no epoch then. Are the times UTC?"
                )
                notes.append(f"{when} gives no occupation: {why}")
                continue
            if appointment in self._moved:
                notes.append(f"{when}: the antenna moved by over 10 cm, which its sigma shows. Check the times.")
            average = gathered.passed if gathered.passed.count else gathered.others
            occupation = average.occupation(
                _request(appointment.name, average.start),
                appointment.name,
                skipped=gathered.seen - average.count,
                pack=self._pack,
                origin=gathered.source.origin,
                base=gathered.source.base,
            )
            occupations.append(replace(occupation, code=appointment.code, note=appointment.note))
        return occupations, notes


class DetectedStops:
    def __init__(self, least_seconds: float, gate: Gate, pack: str, earlier: Sequence[Occupation] = ()) -> None:
        """A stop on the mark of an `earlier` occupation takes its name."""
        self._least_seconds, self._gate, self._pack = least_seconds, gate, pack
        self._marks = [(o.name, geocentric(o.lat, o.lon, 0.0)) for o in earlier if o.purpose == "measure"]
        self._stay: Stay | None = None
        self._source: Stretch | None = None
        self._found: list[Occupation] = []

    def feed(self, stretch: Stretch) -> None:
        if self._stay and self._stay.average.setup != stretch.setup:
            self._end_stay()
        source = replace(stretch, fixes=())
        for fix in stretch.fixes:
            stay = self._stay
            if self._gate.objection(fix, stretch.setup):
                if stay:
                    stay.skipped += 1
                continue
            paused = stay is not None and abs((fix.seconds or 0.0) - stay.average.end) > _LONGEST_GAP_IN_STOP
            if stay is None or paused or (not stay.offer(fix) and stay.has_left(fix)):
                self._end_stay()
                self._stay, self._source = Stay(stretch.setup), source
                self._stay.offer(fix)

    def _end_stay(self) -> None:
        stay, source, self._stay = self._stay, self._source, None
        if stay is None or source is None or stay.average.end - stay.average.start < self._least_seconds:
            return
        found = stay.average.occupation(
            "", "", skipped=stay.skipped, pack=self._pack, origin=source.origin, base=source.base
        )
        place = geocentric(found.lat, found.lon, 0.0)
        name = next((name for name, mark in self._marks if math.dist(mark, place) <= _SAME_MARK), None)
        if name is None:
            taken = {name for name, _ in self._marks}
            name = next(f"S{number}" for number in range(1, len(taken) + 2) if f"S{number}" not in taken)
            self._marks.append((name, place))
        self._found.append(replace(found, name=name, request=_request("stop", found.start)))

    def finish(self) -> tuple[list[Occupation], list[str]]:
        self._end_stay()
        return self._found, [] if self._found else [
            f"No RTK-fixed stop of {self._least_seconds:g} s or more was found."
        ]


@dataclass
class Trace:
    """A track thinned for plotting. Each point shows the worst fix of its time slot, so no outage is hidden."""

    _slot: float = 1.0
    _points: dict[int, tuple[int, TracePoint]] = field(default_factory=dict)

    def feed(self, stretch: Stretch) -> None:
        for fix in stretch.fixes:
            if (seconds := fix.seconds) is not None:
                rank, key = _RANK.get(fix.quality or Quality.NONE, 0), int(seconds // self._slot)
                if key not in self._points or rank < self._points[key][0]:
                    self._points[key] = rank, TracePoint(seconds, reported_height(fix, stretch.setup), str(fix.quality))
        while len(self._points) > _TRACE_POINTS:
            self._slot *= 2
            worst_last = sorted(self._points.items(), key=lambda entry: -entry[1][0])
            self._points = {key // 2: entry for key, entry in worst_last}

    def __iter__(self) -> Iterator[TracePoint]:
        return (point for _, point in self._points.values())
