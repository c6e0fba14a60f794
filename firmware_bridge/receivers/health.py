"""What a receiver's stream holds, and what surveying misses in it."""

import re
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from firmware_bridge.messages.decoder import POSITIONS, Tally, name_of
from firmware_bridge.messages.fix import DAY, Fix
from firmware_bridge.receivers.profile import Need

_SOLUTIONS = ("NAV-PVT", "PVTGeodetic", "PVTCartesian")
_MET_BY = {
    Need.POSITION: "|".join(POSITIONS),
    Need.DATE: "|".join(("RMC", "ZDA", "GGK", *_SOLUTIONS)),
    Need.SIGMA: "|".join(("GST", "PQTMEPE", *_SOLUTIONS)),
    Need.SKY: "GSV|NAV-SAT",
    Need.RAW: "RXM-RAWX|MeasEpoch|Meas3Ranges|RTCM 1(?:0[789]|1[012])[4-7]",
}
_FORGOTTEN_AFTER = 12.0
_MOST_NAMES = 100
# Answers to our own questions and commands are no part of what a receiver sends.
_ANSWERS = ("PQTMCFG", "PQTMVERNO")


@dataclass(frozen=True)
class Health:
    messages: list[str]
    fix: Fix | None
    """The last one with a position."""
    interval: float | None
    """Seconds between positions."""
    in_feet: bool

    @property
    def lacking(self) -> list[Need]:
        """Precision can only be judged once the receiver has a position."""
        met = {need for need, names in _MET_BY.items() if any(re.fullmatch(names, name) for name in self.messages)}
        if self.fix is None or not (self.fix.form.coarse_h or self.fix.form.coarse_position):
            met.add(Need.PRECISION)
        return [need for need in Need if need not in met]


class Watch:
    def __init__(self) -> None:
        self._seen: dict[str, float] = {}
        self._fixes: deque[tuple[float, Fix]] = deque(maxlen=6)

    def take_frames(self, frames: Iterable[bytes], now: float) -> None:
        for name in map(name_of, frames):
            if name in self._seen or len(self._seen) < _MOST_NAMES:
                self._seen[name] = now

    def take_fix(self, fix: Fix, now: float) -> None:
        self._fixes.append((now, fix))

    def health(self, now: float, tally: Tally, since: float | None = None) -> Health:
        """Of the last seconds, or of what came after `since`."""
        since = now - _FORGOTTEN_AFTER if since is None else since
        fixes = [fix for seen, fix in self._fixes if seen >= since]
        times = [fix.second_of_day for fix in fixes if fix.second_of_day is not None]
        return Health(
            sorted(name for name, seen in self._seen.items() if seen >= since and not name.startswith(_ANSWERS)),
            next((fix for fix in reversed(fixes) if fix.lat is not None), None),
            ((times[-1] - times[0]) % DAY / (len(times) - 1) or None) if len(times) > 1 else None,
            bool(tally.in_feet),
        )
