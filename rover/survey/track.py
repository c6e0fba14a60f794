"""Occupations out of a logged track, by a list of times or by finding the stops. Memory stays flat."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from firmware_bridge.messages.fix import Fix, Quality, iso_posix, metres_apart
from rover.survey.averaging import Place, sigma_position_of
from rover.survey.doubts import Doubt, note, warning
from rover.survey.gate import Gate
from rover.survey.position import reported_height
from rover.survey.records import Occupation
from rover.survey.stays import SAME_MARK, STOOD_SECONDS, Stay, Stays
from rover.survey.stretch import Stretch

_STAND_INS = (Quality.FLOAT, Quality.DIFFERENTIAL, Quality.SINGLE)
"""The best first."""
_MOST_STAYS = 8
_LIMITS = {"gate_sigma": "the height's sigma", "gate_age": "the corrections' age", "gate_pdop": "PDOP"}


@dataclass(frozen=True)
class Appointment:
    """One line of the surveyor's list."""

    name: str
    start: float
    end: float
    pole: float | None = None
    code: str = ""
    note: str = ""


def _request(name: str, start: float) -> str:
    return f"track {name} {iso_posix(start)}"


def _held_back_by(objection: Doubt | None) -> str:
    """Ends the line that says why there is no occupation."""
    if objection is None:
        return ""
    if objection.code not in _LIMITS:
        return " (it is not RTK fixed)" if objection.code == "gate_fix" else " (the rows say why they have no height)"
    values = objection.values
    return f" ({_LIMITS[objection.code]} is {values['value']:g}, above the gate's limit of {values['limit']:g})"


def _more_telling(objection: Doubt | None, before: Doubt | None) -> Doubt | None:
    """That a fixed epoch was held back is news; that some were not fixed is not."""
    if objection is None or objection.code == "gate_moving":
        return before
    return before or objection if objection.code == "gate_fix" else objection


class _Window:
    """One appointment's fixes. The times are the surveyor's word, so no gap within them ends a stay."""

    def __init__(self, gate: Gate) -> None:
        self._stays = Stays(gate, longest_gap=math.inf)
        self._longest: list[Stay] = []
        self._unfixed: dict[Quality, Stay] = {}
        self._unfixed_sigma = 0.0
        self.seen = self._passed = 0
        self.objection: Doubt | None = None

    def offer(self, fix: Fix, context: Stretch) -> None:
        self.seen += 1
        objection, stay = self._stays.offer(fix, context), self._stays.current
        self.objection = _more_telling(objection, self.objection)
        self._passed += objection is None or objection.code == "gate_moving"
        if stay and stay not in self._longest:
            self._longest = [*sorted(self._longest, key=_length)[-_MOST_STAYS:], stay]
        usable = reported_height(fix, context.setup) is not None and not context.setup.unsettled
        if fix.quality in _STAND_INS and usable:
            self._unfixed_sigma = max(self._unfixed_sigma, sigma_position_of(fix))
            if (unfixed := self._unfixed.get(fix.quality)) and unfixed.goes_on_in(context):
                unfixed.add(fix, context)
            else:
                self._unfixed[fix.quality] = Stay(fix, context)

    def chosen(self) -> tuple[Stay, list[Doubt]] | None:
        """The longest stay. With no fixed epoch, the best others stand in, to be rejected."""
        if not self._longest:
            return next(((self._unfixed[quality], []) for quality in _STAND_INS if quality in self._unfixed), None)
        stay, doubts = max(self._longest, key=_length), []
        here = [other for other in self._longest if metres_apart(other.average.place, stay.average.place) <= SAME_MARK]
        last = max(here, key=lambda other: other.average.end)
        if last.average.setup != stay.average.setup:
            # Live, a correction starts the average again. But this may also be the set-up for the next point.
            stay, doubts = last if last.seconds >= STOOD_SECONDS else stay, [warning("window_setup")]
        elif any(self._rivals(other, stay) for other in self._longest) or self._mostly_elsewhere(stay, here):
            doubts = [warning("window_moved")]
        elif 10 * (stay.average.count + self._before_correction(stay, here)) < 9 * self._passed:
            doubts = [note("window_trimmed", start=iso_posix(stay.average.start)[11:19])]
        return stay, doubts + [warning("window_thin")] * self._is_thin(stay)

    @staticmethod
    def _before_correction(stay: Stay, here: list[Stay]) -> int:
        """Epochs on the same mark that only a change of the set-up cut off."""
        return sum(other.average.count for other in here if other.average.setup != stay.average.setup)

    def _is_thin(self, stay: Stay) -> bool:
        """A fixed solution that comes only for a moment is often a wrong one."""
        return stay.average.count < min(2, self.seen) or (stay.seconds < STOOD_SECONDS and 4 * self._passed < self.seen)

    @staticmethod
    def _rivals(other: Stay, stay: Stay) -> bool:
        lasted = other.seconds >= STOOD_SECONDS
        return lasted and other.average.setup == stay.average.setup and not stay.average.is_near_mean(other.average)

    def _mostly_elsewhere(self, stay: Stay, here: list[Stay]) -> bool:
        if stay.average.count < min(2, self._passed) or 3 * sum(other.average.count for other in here) < self._passed:
            return True
        return any(
            unfixed.average.count > stay.average.count
            and metres_apart(unfixed.average.place, stay.average.place) > 1 + 4 * self._unfixed_sigma
            for unfixed in self._unfixed.values()
        )


def _length(stay: Stay) -> tuple[int, float]:
    return stay.average.count, stay.average.end


class ListedOccupations:
    def __init__(self, appointments: Sequence[Appointment], gate: Gate, pack: str) -> None:
        self._pack = pack
        self._windows = {appointment: _Window(gate) for appointment in appointments}

    def feed(self, stretch: Stretch) -> None:
        timed = [(seconds, fix) for fix in stretch.fixes if (seconds := fix.seconds) is not None]
        first, last = min((s for s, _ in timed), default=math.inf), max((s for s, _ in timed), default=-math.inf)
        for appointment, window in self._windows.items():
            if appointment.start <= last and appointment.end >= first:
                context = replace(stretch, fixes=()).with_pole(appointment.pole)
                for seconds, fix in timed:
                    if appointment.start <= seconds <= appointment.end:
                        window.offer(fix, context)

    def finish(self) -> tuple[list[Occupation], list[str]]:
        """The occupations, and a line for each appointment that gives none."""
        occupations, missing = [], []
        for appointment, window in self._windows.items():
            name = appointment.name
            when = f"{name} ({iso_posix(appointment.start)} to {iso_posix(appointment.end)})"
            if chosen := window.chosen():
                stay, doubts = chosen
                skipped = window.seen - stay.average.count
                made = stay.occupation(_request(name, stay.average.start), name, self._pack, skipped)
                made = replace(made, code=appointment.code, note=appointment.note)
                occupations.append(replace(made, doubts=(*made.doubts, *doubts)))
            elif window.seen:
                why = f"none of its epochs passes the gate{_held_back_by(window.objection)}"
                missing.append(f"{when} gives no occupation: {why}")
            else:
                missing.append(f"{when} gives no occupation: the logs have no epoch then. Are the times UTC?")
        return occupations, missing


class DetectedStops:
    def __init__(self, least_seconds: float, gate: Gate, pack: str, earlier: Sequence[Occupation] = ()) -> None:
        """A stop on the mark of an `earlier` occupation takes its name."""
        self._least_seconds, self._pack, self._stays = least_seconds, pack, Stays(gate)
        self._marks = [(o.name, Place(o.lat, o.lon)) for o in earlier if o.purpose == "measure"]
        self._found: list[Occupation] = []
        self._objection: Doubt | None = None

    def feed(self, stretch: Stretch) -> None:
        context = replace(stretch, fixes=())
        for fix in stretch.fixes:
            before = self._stays.current
            self._objection = _more_telling(self._stays.offer(fix, context), self._objection)
            if before and before is not self._stays.current:
                self._ended(before)

    def _ended(self, stay: Stay) -> None:
        if stay.seconds < self._least_seconds:
            return
        place = stay.average.place
        name = next((name for name, mark in self._marks if metres_apart(mark, place) <= SAME_MARK), None)
        if name is None:
            taken = {name for name, _ in self._marks}
            name = next(f"S{number}" for number in range(1, len(taken) + 2) if f"S{number}" not in taken)
            self._marks.append((name, place))
        self._found.append(stay.occupation(_request("stop", stay.average.start), name, self._pack, stay.skipped))

    def finish(self) -> tuple[list[Occupation], list[str]]:
        """The occupations, or a line that says that there are none."""
        if self._stays.current:
            self._ended(self._stays.current)
        why = _held_back_by(self._objection) if self._objection and self._objection.code != "gate_fix" else ""
        missing = [] if self._found else [f"No RTK-fixed stop of {self._least_seconds:g} s or more was found{why}."]
        return self._found, missing
