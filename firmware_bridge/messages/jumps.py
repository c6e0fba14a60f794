"""When tilt compensation drops out or sets in, a fixed height changes by the pole's length at once, and stays."""

from itertools import takewhile
from typing import NamedTuple

from firmware_bridge.messages.fix import Fix, Jump, Tip, metres_apart
from firmware_bridge.messages.tilt import seconds_since

# Metres: poles are this long, and a pole that is held or carried rises less between two epochs.
_SHORTEST_POLE, _LONGEST_POLE, _CALM = 0.8, 6.0, 0.3
# Seconds between two fixed epochs: for which a pace holds, in which nobody climbs unseen, and until they are unrelated.
_PACE_HOLDS, _SHORT_GAP, _LONGEST_GAP = 2.0, 10.0, 300.0
_MOST_STANDING = 8


class _Seen(NamedTuple):
    jump: Jump
    before: Fix
    after: Fix


def _height(fix: Fix) -> float:
    return (fix.altitude or 0.0) + (fix.separation or 0.0)


def _seconds(earlier: Fix, later: Fix) -> float:
    return seconds_since(earlier.second_of_day or 0.0, later.second_of_day or 0.0)


def _across(before: Fix, previous: Fix, fix: Fix) -> float:
    """From where it stood, or from where it was heading."""
    metres, step, gap = metres_apart(previous, fix), _seconds(before, previous), _seconds(previous, fix)
    if not (before.lat and before.lon and previous.lat and previous.lon and 0 < gap <= 2 * step <= 2 * _PACE_HOLDS):
        return metres
    lat, lon = (now + (now - old) * gap / step for old, now in ((before.lat, previous.lat), (before.lon, previous.lon)))
    return min(metres, metres_apart(Tip(lat, lon, 0.0), fix))


class Jumps:
    """Which of them is of the pole's length is for whoever knows the pole, so a wall must not hide a drop-out."""

    def __init__(self) -> None:
        self._standing: list[_Seen] = []
        self._before_last: list[_Seen] = []
        self._undone_falls: list[_Seen] = []
        self._previous = self._before = Fix()
        self._h = self._rise = 0.0

    @property
    def standing(self) -> tuple[Jump, ...]:
        return tuple(seen.jump for seen in self._standing)

    def is_at(self, fix: Fix) -> bool:
        return bool(self._standing) and self._standing[-1].after is fix

    def changed_by(self, fix: Fix) -> bool:
        """For each fixed epoch in turn."""
        if fix.altitude is None:
            return False
        h = fix.altitude + (fix.separation or 0.0)
        before, previous, rise_before = self._before, self._previous, self._rise
        self._rise = rise = h - self._h
        self._before, self._previous, self._h = previous, fix, h
        if not -_CALM < rise < _CALM and self._moved(before, previous, fix, rise_before):
            return True
        return bool(self._standing) and self._came_back(fix)

    def look_back(self, fixes: list[Fix]) -> None:
        """Tells a log's first fixes of the jumps after them."""
        for jump, _, after in self._standing + self._undone_falls:
            for fix in () if jump.undoes else takewhile(lambda fix: fix is not after, fixes):  # noqa: B023
                fix.signs = fix.signs._replace(jumps_ahead=(*fix.signs.jumps_ahead, jump))

    def _moved(self, before: Fix, previous: Fix, fix: Fix, rise_before: float) -> bool:
        rise, gap = self._rise, _seconds(previous, fix)
        if previous.altitude is None or not 0 < gap <= _LONGEST_GAP:
            self._rise = 0.0
            return False
        after_gap = gap > _SHORT_GAP
        if after_gap:
            self._rise = rise_before = 0.0
        if self.is_at(previous) and rise * rise_before > 0:  # it goes on rising, so it was no jump
            self._standing = self._before_last
            return True
        across = _across(before, previous, fix)
        if across >= abs(rise):
            return False
        opposite = (seen for seen in self._standing if 0.7 < -rise / seen.jump.rise < 1.4)
        undone = min(opposite, key=lambda seen: abs(rise + seen.jump.rise), default=None)
        if not (undone or (_SHORTEST_POLE <= abs(rise) <= _LONGEST_POLE and abs(rise_before) < _CALM)):
            return False
        self._before_last = self._standing
        self._standing = [seen for seen in self._standing if seen is not undone]
        if undone and rise > 0:
            self._undone_falls = [*self._undone_falls, undone][:_MOST_STANDING]
        # A rise is news even after a fall, which may have been the compensation setting in.
        if rise > 0 or not undone:
            at_rest = not after_gap and metres_apart(previous, fix) < _CALM
            seen = _Seen(Jump(round(rise, 2), round(across, 2), at_rest, undone is not None), previous, fix)
            self._standing.append(seen)
            if len(self._standing) > _MOST_STANDING:
                self._standing.remove(min(self._standing[:-1], key=lambda seen: seen.jump.rise - seen.jump.across))
        return True

    def _came_back(self, fix: Fix) -> bool:
        """A pole that was lifted is on its mark again, however slowly it was lowered."""
        still = [
            seen
            for seen in self._standing
            if abs(self._h - _height(seen.before)) > _CALM / 2 or metres_apart(seen.before, fix) > _CALM
        ]
        changed, self._standing = len(still) < len(self._standing), still
        return changed
