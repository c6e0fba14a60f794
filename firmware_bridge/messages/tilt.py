"""A pole's tip that comes in a sentence of its own, apart from the position."""

from collections import deque

from firmware_bridge.messages.fix import DAY, Tip

# Seconds from an epoch to the tips around it, and to one that stands in alone.
_BETWEEN, _NEAREST, _SAME = 0.5, 0.25, 0.006
_SILENT_AFTER = 2.0
_TIPS_KEPT = 100


def seconds_since(earlier: float, later: float) -> float:
    return (later - earlier + DAY / 2) % DAY - DAY / 2


class Tips:
    """They have their own times, between the epochs."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, Tip | None]] = deque(maxlen=_TIPS_KEPT)

    def add(self, second: float, tip: Tip | None) -> None:
        self._recent.append((second, tip))

    def may_come(self, second: float, now: float) -> bool:
        """Whether a tip that tells more about this instant is still to be expected."""
        return (
            _SAME < seconds_since(self._recent[-1][0], second) <= _SILENT_AFTER
            and seconds_since(second, now) < 2 * _BETWEEN
        )

    def at(self, second: float) -> Tip | None:
        around = [
            (seconds_since(second, time), tip)
            for time, tip in self._recent
            if abs(seconds_since(second, time)) <= _BETWEEN
        ]
        around.sort(key=lambda entry: abs(entry[0]))
        if not around:
            return None
        offset, tip = around[0]
        beyond = next((entry for entry in around if entry[0] * offset < 0), None)
        if tip is None or abs(offset) <= _SAME or beyond is None or beyond[1] is None:
            return tip if abs(offset) <= _NEAREST else None
        part = offset / (offset - beyond[0])
        return Tip(*(near + part * (far - near) for near, far in zip(tip, beyond[1], strict=True)))
