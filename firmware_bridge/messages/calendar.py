"""Days and times of day: midnight, and whether a clock can be believed."""

from firmware_bridge.messages.fix import DAY, Rollover

# 2026-01-01. A computer with no battery and no network starts long before this.
_EARLIEST_SET_CLOCK = 1_767_225_600.0
_LATEST_SET_CLOCK = 7_258_118_400.0  # 2200
# A step back in time up to this long is disorder; a longer one is the next day.
_DISORDER = 3600.0
_ROLLOVER_DAYS, _YEAR = 1024 * 7, 366
_RECENT = 5 * _YEAR


def clock_is_set(seconds: float) -> bool:
    return _EARLIEST_SET_CLOCK <= seconds < _LATEST_SET_CLOCK


def days_between(earlier: float, later: float) -> int:
    """The midnights between two seconds of day that came in this order: -1 for a straggler from before midnight."""
    step = later - earlier
    return 1 if step < -_DISORDER else -1 if step > DAY - _DISORDER else 0


def nearest_day(second_of_day: float, clock: float) -> int:
    return round((clock - second_of_day) / DAY)


def checked_day(day: int, given: int | None, clock: float | None, today: int | None) -> tuple[int, Rollover | None]:
    """A stream's day, mended if it is 1024 weeks from the day that the user gave or from a live stream's clock.

    `today` is the day on which a log is read. It cannot tell an old log from an old receiver, only raise the question.
    """
    now = int(clock // DAY) if clock is not None and clock_is_set(clock) else None
    for known, mended in (given, Rollover.MENDED_BY_USER), (now, Rollover.MENDED_BY_CLOCK):
        if known is not None:
            turns = round((known - day) / _ROLLOVER_DAYS)
            if abs(known - day - turns * _ROLLOVER_DAYS) <= _YEAR:
                return day + turns * _ROLLOVER_DAYS, mended if turns else None
    today = now or today
    recent_if_mended = today is not None and any(
        0 <= today + 1 - (day + shift) <= _RECENT for shift in (_ROLLOVER_DAYS, -_ROLLOVER_DAYS)
    )
    return day, Rollover.SUSPECTED if recent_if_mended else None
