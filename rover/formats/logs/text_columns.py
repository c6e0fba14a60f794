"""Whole columns of CSV text at a time: formatting a day's numbers one by one costs as much as reading them.

A column is a matrix of bytes, [place in the text, row], in which a zero byte is padding.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from firmware_bridge.messages.fix import DAY
from rover.geodesy.arrays import Floats

Column: TypeAlias = NDArray[np.uint8]

_ZERO = ord("0")


def _digits(numbers: NDArray[np.int64], places: int) -> Column:
    column = np.empty((places, len(numbers)), np.uint8)
    for place in reversed(range(places)):
        tens = numbers // 10
        column[place] = numbers - tens * 10
        numbers = tens
    return column + _ZERO


def _constant(character: str, count: int) -> Column:
    return np.full((1, count), ord(character), np.uint8)


def decimal_column(values: Floats, decimals: int, trimmed: bool = False) -> Column:
    """NaN is empty. `trimmed` drops the trailing zeros after the first decimal."""
    known = np.abs(values) < 1e8
    scaled = np.rint(np.where(known, np.abs(values), 0.0) * 10**decimals).astype(np.int64)
    digits = _digits(scaled, max(len(str(scaled.max())), decimals + 1))
    whole, fraction = digits[: len(digits) - decimals], digits[len(digits) - decimals :]
    whole[:-1] *= np.logical_or.accumulate(whole[:-1] != _ZERO)
    if trimmed:
        fraction[:0:-1] *= np.logical_or.accumulate(fraction[:0:-1] != _ZERO)
    sign = _constant("-", len(values)) * ((values < 0) & (scaled > 0))
    point = [_constant(".", len(values))] if decimals else []
    column: Column = np.vstack([sign, whole, *point, fraction]) * known
    return column


def choice_column(texts: Sequence[str | None]) -> Column:
    """For a column with few different values. None is empty."""
    places = {text: place for place, text in enumerate(set(texts))}
    table = np.array([(text or "").encode() for text in places]).view(np.uint8).reshape(len(places), -1).T
    if len(places) == 1:
        return np.broadcast_to(table, (len(table), len(texts)))
    return table[:, [places[text] for text in texts]]


def time_column(day: Floats, second_of_day: Floats) -> Column:
    """ISO 8601 to the millisecond, with second 60 for a leap second."""
    known = np.isfinite(day + second_of_day)
    days = np.where(known, day, 0.0).astype(np.int64)
    milliseconds = np.floor(np.where(known, second_of_day, 0.0) * 1000 + 0.5).astype(np.int64)
    rounded_up = (milliseconds == DAY * 1000) & (second_of_day < DAY)
    days, milliseconds = days + rounded_up, milliseconds * ~rounded_up
    minutes = np.minimum(milliseconds // 60_000, DAY // 60 - 1)
    different_days, which = np.unique(days, return_inverse=True)
    dates = different_days.astype("datetime64[D]").astype("S10").view(np.uint8).reshape(-1, 10).T[:, which]
    clock = _digits(minutes // 60 * 10**7 + minutes % 60 * 10**5 + milliseconds - minutes * 60_000, 9)
    t, colon, point, z = (_constant(character, len(day)) for character in "T:.Z")
    column: Column = np.vstack([dates, t, clock[:2], colon, clock[2:4], colon, clock[4:6], point, clock[6:], z]) * known
    return column


def join_columns(columns: Sequence[Column]) -> bytes:
    count = columns[0].shape[1]
    parts = [part for column in columns for part in (column, _constant(",", count))]
    return np.vstack([*parts[:-1], _constant("\n", count)]).T.tobytes().replace(b"\0", b"")
