"""Heights that were rounded to 10 cm and then written with more decimals, as phones and bridges do."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from math import remainder

from firmware_bridge.messages.fix import METRES_PER_DEGREE, Fix, Form

STEP, NOISE = 0.1, 1e-6
_JITTER = 0.05 / METRES_PER_DEGREE
# Turns of a jittering latitude under a round height. Where finer heights came before, one may rest there by chance.
_TURNS_FROM_THE_START, _TURNS_LATER = 10, 200
_MOST_KEPT, _MOST_ADDRESSES = 300, 32


def _is_round(metres: float) -> bool:
    return abs(remainder(metres, STEP)) < NOISE


@dataclass
class _Run:
    """Round heights in a row. That alone proves nothing: a measurement's noise must be missing from them."""

    altitude: float
    lat: float
    turns_needed: int
    rise: float = 0.0
    north: float = 0.0
    is_padded: bool = False
    unmarked: list[Fix] = field(default_factory=list)

    def add(self, altitude: float, lat: float) -> None:
        rise, north = round(altitude - self.altitude, 3), lat - self.lat
        self.turns_needed -= north * self.north < 0 and abs(north) < _JITTER
        flips = abs(rise) == STEP and rise == -self.rise
        self.is_padded = flips or self.turns_needed <= 0
        self.altitude, self.lat, self.rise, self.north = altitude, lat, rise or self.rise, north or self.north


class Padding:
    def __init__(self) -> None:
        self.runs: dict[tuple[bytes, str], _Run] = {}
        """While there is none, only a round height needs judging."""
        self._were_fine: set[tuple[bytes, str]] = set()

    def judge(self, fix: Fix) -> None:
        form, address = fix.form, (fix.form.talker, fix.form.name)
        if fix.altitude is None or fix.lat is None or not form.talker:
            return
        if form.step_altitude >= STEP or not _is_round(fix.altitude):
            self.runs.pop(address, None)
            if form.step_altitude < STEP:
                self._were_fine.add(address)
            return
        if address not in self.runs:
            if len(self.runs) > _MOST_ADDRESSES:
                self.runs.clear()
            by_chance = address in self._were_fine or form.step_altitude >= STEP / 10
            self.runs[address] = _Run(fix.altitude, fix.lat, _TURNS_LATER if by_chance else _TURNS_FROM_THE_START)
        run = self.runs[address]
        if not run.is_padded:
            run.add(fix.altitude, fix.lat)
        if run.is_padded:
            _mark(fix)
        elif len(run.unmarked) < _MOST_KEPT:
            run.unmarked.append(fix)

    def look_back(self) -> None:
        """Marks the fixes that came before the proof."""
        for address, run in self.runs.items():
            for fix in run.unmarked if run.is_padded else ():
                if (fix.form.talker, fix.form.name) == address:
                    _mark(fix)


def _mark(fix: Fix) -> None:
    fix.form = _coarse(fix.form, bool(fix.separation) and _is_round(fix.separation or 0.0))


@lru_cache(maxsize=64)  # forms are compared by identity
def _coarse(form: Form, separation_too: bool) -> Form:
    return replace(form, step_altitude=STEP, step_separation=max(form.step_separation, STEP * separation_too))
