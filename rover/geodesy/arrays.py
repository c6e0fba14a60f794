"""The arrays that geodesy computes with.

A single point travels as numpy scalars, five times as fast as arrays of one. The few operations that differ are here.
"""

from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]


def scalar(value: float) -> Floats:
    return cast("Floats", np.float64(value))


def filled(count: int | None, value: float) -> Floats:
    """`count` is None for a single point."""
    return scalar(value) if count is None else np.full(count, value)


def anywhere(flags: Flags) -> bool:
    return bool(np.count_nonzero(flags) if flags.ndim else flags)


def choose(flags: Flags, chosen: Floats | float, other: Floats) -> Floats:
    return np.where(flags, chosen, other)[()]


def clamp(values: Floats, low: float, high: float) -> Floats:
    if values.ndim:
        return values.clip(low, high)
    return scalar(low) if values < low else scalar(high) if values > high else values
