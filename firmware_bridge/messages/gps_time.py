"""GPS time to UTC."""

from bisect import bisect_right
from datetime import UTC, datetime

GPS_START = datetime(1980, 1, 6, tzinfo=UTC).timestamp()
WEEK = 7 * 86_400

# The months that began just after a leap second (IERS Bulletin C). None has been added since 2017.
_LEAPS = (
    *((1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7), (1993, 7)),
    *((1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1)),
)
_LEAPS_IN_GPS_TIME = [datetime(*month, 1, tzinfo=UTC).timestamp() + count for count, month in enumerate(_LEAPS, 1)]


def utc_of_gps(seconds: float) -> float:
    """Both count from 1970 as if no day had a leap second."""
    return seconds - bisect_right(_LEAPS_IN_GPS_TIME, seconds)
