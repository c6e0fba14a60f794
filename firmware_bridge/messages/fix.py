"""A fix: what the receiver said about one instant. Whatever it did not say is None."""

import math
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple, Protocol, TypeAlias

DAY = 86_400
METRES_PER_DEGREE = 111_200.0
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


@dataclass(frozen=True, slots=True, eq=False)
class Form:
    """The message that gave a position, and the metres that its last digits are worth."""

    name: str
    step_position: float = 0.0
    step_altitude: float = 0.0
    step_separation: float = 0.0
    ellipsoidal: bool = False
    """It states the ellipsoidal height as such, so a separation of 0 leaves no question."""
    talker: bytes = b""
    zero_separation: bool = False
    """Its altitude may be ellipsoidal, or above a sea level that it does not tell."""
    foreign_separation: bool = False
    """No geoid lies so far above WGS84 in Switzerland."""

    @property
    def step_h(self) -> float:
        return max(self.step_altitude, self.step_separation)

    @property
    def coarse_h(self) -> bool:
        """Centimetres add 3 mm to a sigma, and decimetres more than RTK itself has."""
        return self.step_h > 0.05

    @property
    def coarse_position(self) -> bool:
        """Five decimals of a minute, or fewer."""
        return self.step_position > 0.015

    @property
    def rounding_h(self) -> float:
        """As a sigma: a rounding error is spread evenly over its step."""
        return math.hypot(self.step_altitude, self.step_separation) / math.sqrt(12)

    @property
    def rounding_position(self) -> float:
        return self.step_position / math.sqrt(12)


EXACT = Form("", ellipsoidal=True)
"""Of a position that no receiver's message gave."""


class Rollover(StrEnum):
    """GPS counts 1024 weeks and begins again, and old firmware then is 19.6 years off."""

    MENDED_BY_USER = "mended_by_user"
    MENDED_BY_CLOCK = "mended_by_clock"
    SUSPECTED = "suspected"


class Jump(NamedTuple):
    """Of the height, from one fixed epoch to the next."""

    rise: float
    across: float
    """Metres on the ground, beyond what the pace before explains."""
    at_rest: bool = False
    """The position stayed where it was, and the fix was not lost for long enough to climb."""
    undoes: bool = False
    """It took the height back to where it was before another."""


class Signs(NamedTuple):
    """What the stream around a fix shows. A plain stream shows none of these."""

    datum: str | None = None
    """The receiver's name for a datum of its own, to which it has moved the position."""
    rollover: Rollover | None = None
    tip_apart: bool = False
    """The receiver sends its pole's tip in a sentence of its own, so the position is the antenna's."""
    jumps: tuple[Jump, ...] = ()
    """Those so far that still stand."""
    at_jump: bool = False
    """This is the first epoch after the last of them."""
    jumps_ahead: tuple[Jump, ...] = ()
    """Those that come later, which only a log's reader knows."""
    discord: float = 0.0
    """Metres to another fixed position of the same instant, where rounding does not explain them."""


class Tip(NamedTuple):
    lat: float
    lon: float
    h: float
    """Ellipsoidal."""


PLAIN = Signs()
Sigmas: TypeAlias = tuple[float | None, float | None, float | None]
"""North, east and up."""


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
    form: Form = EXACT
    signs: Signs = PLAIN
    tip: Tip | None = None
    sigmas_from: bytes | None = None
    """The talker that stated the sigmas for this instant. None while they are the last epoch's, or unknown."""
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


class Located(Protocol):
    @property
    def lat(self) -> float | None: ...
    @property
    def lon(self) -> float | None: ...


def metres_apart(one: Located, other: Located) -> float:
    """On the ground, for places close together."""
    if one.lat is None or one.lon is None or other.lat is None or other.lon is None:
        return math.inf
    return METRES_PER_DEGREE * math.hypot(one.lat - other.lat, (one.lon - other.lon) * math.cos(math.radians(one.lat)))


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
