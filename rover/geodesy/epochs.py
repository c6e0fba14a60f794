"""Epochs as decimal Gregorian years."""

import math
from datetime import UTC, datetime

import numpy as np

from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError

FIRST_EPOCH = 1500.0
LAST_EPOCH = 2999.99
LHN95_EPOCH = 1993.0
STATIC_YEARS = 15.0
"""One sigma of the true epoch of today's static coordinates, such as AGNES's, which count as LHN95_EPOCH."""

_YEARS = np.arange(1.0, 10_001.0)
_YEAR_STARTS = (_YEARS - 1970).astype(np.int64).astype("datetime64[Y]").astype("datetime64[s]").astype(np.float64)


def checked_epoch(value: str | float) -> float:
    try:
        year = float(value)
    except ValueError:
        year = math.nan
    if not FIRST_EPOCH <= year <= LAST_EPOCH:
        raise RoverError(f"{value!r} is not an epoch: write a decimal year from 1500 to 2999.99, such as 2026.5.")
    return year


def decimal_years(posix_seconds: Floats) -> Floats:
    """NaN stays NaN."""
    years: Floats = np.interp(posix_seconds, _YEAR_STARTS, _YEARS, left=np.nan, right=np.nan)
    return years


def decimal_year(moment: datetime) -> float:
    """A moment without a time zone is UTC."""
    aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return float(decimal_years(np.array([aware.timestamp()]))[0])


def format_epoch(year: float, decimals: int = 4) -> str:
    """2030.0 or 2023.5607: no trailing zeros, but always one decimal."""
    text = f"{year:.{decimals}f}".rstrip("0")
    return text + "0" if text.endswith(".") else text
