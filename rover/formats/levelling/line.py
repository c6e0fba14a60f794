"""Levelled lines, and the field book that sums a level's readings and holds them against its own heights."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from statistics import fmean

from rover.adjustment.loops import GRADES, Closure
from rover.survey.doubts import Doubt, Weight, no_number, warning

# What technical levelling allows a set-up. A file that contradicts itself by more gives no number.
_LARGEST_CONTRADICTION = 0.003


@dataclass(frozen=True)
class LevelledLine:
    start: str
    end: str
    dh: float
    length: float
    setups: float
    """NaN for what is not known."""
    origin: str
    """The file and the line in it."""
    doubts: tuple[Doubt, ...] = ()
    sigma: float = math.nan
    epoch: float = math.nan


@dataclass(frozen=True)
class Levelling:
    grade: str
    lines: list[LevelledLine]
    """Each with what the checks found."""
    sections: list[Closure]
    loops: list[Closure]
    sigma_from_sections: float
    sigma_from_loops: float
    """Of a kilometre of double and of single levelling; NaN with nothing to tell it from."""

    @property
    def passes(self) -> bool:
        limits = GRADES[self.grade]
        return not (
            any(closure.fails for closure in (*self.sections, *self.loops))
            or self.sigma_from_sections > limits.sigma_from_sections
            or self.sigma_from_loops > limits.sigma_from_loops
        )


@dataclass
class _Staff:
    """The readings on one point, from one set-up."""

    point: str = ""
    readings: list[float] = field(default_factory=list)
    distances: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class _Setup:
    back: str
    fore: str
    dh: float
    length: float
    origin: str
    doubts: list[Doubt]


class FieldBook:
    """Of one line. Each entry comes with its origin, so that a contradiction can say where it is."""

    def __init__(self) -> None:
        self._setups: list[_Setup] = []
        self._back, self._fore, self._origin = _Staff(), _Staff(), ""
        self._doubts: list[Doubt] = []
        self._height: float | None = None
        self._since_height = 0.0
        self._rounding = 0.0

    def reading(self, is_back: bool, point: str, value: float, distance: float, step: float, origin: str) -> None:
        """`step` is the last digit's worth."""
        staff = self._back if is_back else self._fore
        if staff.readings and staff.point != point:
            self._close_setup()
            staff = self._back if is_back else self._fore
        self._origin, self._rounding = self._origin or origin, step
        staff.point = point
        staff.readings.append(value)
        staff.distances.append(distance)

    def height(self, value: float, step: float, origin: str) -> None:
        """The level's own running height, which ends a set-up."""
        self._close_setup()
        if self._height is not None:
            self._compare(self._since_height, value - self._height, 2.1 * max(step, self._rounding), origin)
        self._height, self._since_height = value, 0.0

    def total(self, value: float, step: float, origin: str) -> None:
        """The level's own sum so far."""
        self._close_setup()
        if not self._doubts and not any(setup.doubts for setup in self._setups):
            rounding = max(step, self._rounding) * (1.1 + 2 * math.sqrt(len(self._setups)))
            self._compare(sum(setup.dh for setup in self._setups), value, rounding, origin)

    def doubt(self, doubt: Doubt) -> None:
        """It goes to the set-up in hand, or else to the last."""
        in_hand = self._back.readings or self._fore.readings or not self._setups
        (self._doubts if in_hand else self._setups[-1].doubts).append(doubt)

    def _compare(self, from_readings: float, stated: float, rounding: float, origin: str) -> None:
        difference = abs(stated - from_readings)
        if difference > rounding:
            weigh = no_number if difference > _LARGEST_CONTRADICTION else warning
            self.doubt(weigh("level_contradiction", where=origin, mm=f"{difference * 1000:.2f}"))

    def _close_setup(self) -> None:
        back, fore = self._back, self._fore
        if not (back.readings or fore.readings):
            return
        if self._setups and back.readings and back.point != (last := self._setups[-1].fore):
            self._doubts.append(no_number("level_broken", where=self._origin, fore=last, back=back.point))
        if back.readings and fore.readings:
            dh, length = fmean(back.readings) - fmean(fore.readings), fmean(back.distances) + fmean(fore.distances)
            self._since_height += dh
        else:
            dh = length = math.nan
            self._doubts.append(no_number("level_half_setup", where=self._origin))
        self._setups.append(
            _Setup(back.point or fore.point, fore.point or back.point, dh, length, self._origin, self._doubts)
        )
        self._back, self._fore, self._origin, self._doubts = _Staff(), _Staff(), "", []

    def lines(self, marks: Collection[str]) -> list[LevelledLine]:
        """From its first point to its last, cut at the marks on the way. Other points are only turning points."""
        if self._setups and self._back.readings and not self._fore.readings:  # given up after a last back sight
            self._setups[-1].doubts.extend([*self._doubts, warning("level_unfinished", where=self._origin)])
        else:
            self._close_setup()
        ends = [at + 1 for at, setup in enumerate(self._setups) if setup.fore in marks or setup is self._setups[-1]]
        return [_summed(self._setups[start:end]) for start, end in zip([0, *ends], ends, strict=False)]


def _summed(setups: list[_Setup]) -> LevelledLine:
    doubts = tuple(doubt for setup in setups for doubt in setup.doubts)
    dh = math.nan if any(doubt.weight is Weight.NO_NUMBER for doubt in doubts) else sum(setup.dh for setup in setups)
    length = sum(setup.length for setup in setups) or math.nan
    return LevelledLine(setups[0].back, setups[-1].fore, dh, length, len(setups), setups[0].origin, doubts)
