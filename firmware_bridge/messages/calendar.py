"""Gives a date to times of day, rolling over midnight exactly once."""

from firmware_bridge.messages.fix import DAY

# 2026-01-01. A computer with no battery and no network starts long before this.
_EARLIEST_SET_CLOCK = 1_767_225_600.0
_LATEST_SET_CLOCK = 7_258_118_400.0  # 2200
# A step back in time up to this long is disorder; a longer one is the next day.
_DISORDER = 3600.0


def clock_is_set(seconds: float) -> bool:
    return _EARLIEST_SET_CLOCK <= seconds < _LATEST_SET_CLOCK


def days_between(earlier: float, later: float) -> int:
    """The midnights between two seconds of day that came in this order: -1 for a straggler from before midnight."""
    step = later - earlier
    return 1 if step < -_DISORDER else -1 if step > DAY - _DISORDER else 0


def nearest_day(second_of_day: float, clock: float) -> int:
    return round((clock - second_of_day) / DAY)
