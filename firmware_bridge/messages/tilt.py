"""What a stream shows of tilt compensation: a tip that comes apart from the position, and jumps of the height."""

from collections import deque

from firmware_bridge.messages.fix import DAY, Fix, Tip, metres_apart

# Seconds from an epoch to the tips around it, and to one that stands in alone.
_BETWEEN, _NEAREST, _SAME = 0.5, 0.25, 0.006
_SILENT_AFTER = 2.0
_TIPS_KEPT = 100

# Metres: poles are this long, and a pole that is held or carried rises less between two epochs.
_SHORTEST_POLE, _LONGEST_POLE, _CALM = 0.8, 6.0, 0.3
_LONGEST_GAP = 10.0


def _since(earlier: float, later: float) -> float:
    return (later - earlier + DAY / 2) % DAY - DAY / 2


class Tips:
    """They have their own times, between the epochs."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, Tip | None]] = deque(maxlen=_TIPS_KEPT)

    def add(self, second: float, tip: Tip | None) -> None:
        self._recent.append((second, tip))

    def may_come(self, second: float, now: float) -> bool:
        """Whether a tip that tells more about this instant is still to be expected."""
        return _SAME < _since(self._recent[-1][0], second) <= _SILENT_AFTER and _since(second, now) < 2 * _BETWEEN

    def at(self, second: float) -> Tip | None:
        around = [(_since(second, time), tip) for time, tip in self._recent if abs(_since(second, time)) <= _BETWEEN]
        around.sort(key=lambda entry: abs(entry[0]))
        if not around:
            return None
        offset, tip = around[0]
        beyond = next((entry for entry in around if entry[0] * offset < 0), None)
        if tip is None or abs(offset) <= _SAME or beyond is None or beyond[1] is None:
            return tip if abs(offset) <= _NEAREST else None
        part = offset / (offset - beyond[0])
        return Tip(*(near + part * (far - near) for near, far in zip(tip, beyond[1], strict=True)))


class Jumps:
    """When compensation drops out or sets in, a fixed height changes by the pole's length at once, and stays."""

    def __init__(self) -> None:
        self.last: tuple[float, bool, bool] = 0.0, False, False
        """Metres, whether they undid the jump before, and whether the position stayed."""
        self._before_it = self.last
        self._fix: Fix | None = None
        self._h = self._rise = 0.0

    def changed_by(self, fix: Fix) -> bool:
        """For each fixed epoch in turn."""
        if fix.altitude is None:
            return False
        h = fix.altitude + (fix.separation or 0.0)
        previous, rise_before = self._fix, self._rise
        self._rise = rise = 0.0 if previous is None else h - self._h
        self._fix, self._h = fix, h
        if previous is None or -_CALM < rise < _CALM:
            return False
        if rise_before == self.last[0] and rise * rise_before > 0:  # it goes on rising, so it was no jump
            self.last = self._before_it
            return True
        gap = _since(previous.second_of_day or 0.0, fix.second_of_day or 0.0)
        if not 0 < gap <= _LONGEST_GAP:
            self._rise = 0.0
            return False
        undoes = rise * self.last[0] < 0 and 0.7 < abs(rise / self.last[0]) < 1.4
        sudden = _SHORTEST_POLE <= abs(rise) <= _LONGEST_POLE and abs(rise_before) < _CALM
        if not (undoes or (sudden and metres_apart(previous, fix) < abs(rise))):
            return False
        self._before_it, self.last = self.last, (rise, undoes and not self.last[1], metres_apart(previous, fix) < _CALM)
        return True
