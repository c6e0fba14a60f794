"""A fix: what the receiver said about one instant. Whatever it did not say is None."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import lru_cache

DAY = 86_400
_FIRST_DAY = date(1970, 1, 1).toordinal()


class Quality(StrEnum):
    NONE = "none"
    SINGLE = "single"
    DIFFERENTIAL = "differential"
    FLOAT = "float"
    FIXED = "fixed"
    PPP = "ppp"
    ESTIMATED = "estimated"
    MANUAL = "manual"
    SIMULATOR = "simulator"
    BASE = "base"
    """Not a measurement: the coordinates that a base station broadcasts."""


@dataclass(slots=True)
class Fix:
    second_of_day: float | None = None
    """UTC. A leap second runs from 86400 to 86401."""
    day: int | None = None
    """Days since 1970-01-01."""
    quality: Quality | None = None
    """None until the epoch's position sentence has come."""
    lat: float | None = None
    lon: float | None = None
    altitude: float | None = None
    """Above the receiver's own geoid, which is metres off: of use only with the separation."""
    separation: float | None = None
    sigma_e: float | None = None
    sigma_n: float | None = None
    sigma_h: float | None = None
    satellites: int | None = None
    hdop: float | None = None
    pdop: float | None = None
    correction_age: float | None = None
    two_dimensional: bool = False
    """The receiver holds its altitude rather than measuring it."""
    dated_by_clock: bool = False
    dated_by_user: bool = False
    """With either of these, the stream itself gave only the time of day."""
    context: object = None
    """Whatever the joiner's owner had set when the position came, such as the settings in force."""

    @property
    def seconds(self) -> float | None:
        """POSIX time."""
        return None if self.day is None or self.second_of_day is None else self.day * DAY + self.second_of_day

    @property
    def time(self) -> str | None:
        """ISO 8601."""
        return None if self.day is None or self.second_of_day is None else iso_time(self.day, self.second_of_day)


def day_number(day: date) -> int:
    return day.toordinal() - _FIRST_DAY


@lru_cache(maxsize=4)
def _iso_minute(day: int, minute: int) -> str:
    return f"{date.fromordinal(_FIRST_DAY + day).isoformat()}T{minute // 60:02}:{minute % 60:02}:"


def iso_time(day: int, second_of_day: float) -> str:
    milliseconds = int(second_of_day * 1000 + 0.5)
    if milliseconds == DAY * 1000 and second_of_day < DAY:
        day, milliseconds = day + 1, 0
    minute = milliseconds // 60_000 if milliseconds < DAY * 1000 else 1439
    return f"{_iso_minute(day, minute)}{milliseconds / 1000 - minute * 60:06.3f}Z"


def iso_posix(seconds: float) -> str:
    return iso_time(int(seconds // DAY), seconds % DAY)
