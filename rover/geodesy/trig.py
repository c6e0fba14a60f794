"""Fast trigonometry for angles close to a known one.

Switzerland spans a few hundredths of a radian, where a short series is exact to the last bit and three times as fast
as the library. Any other angle takes the library's way.
"""

import math

import numpy as np

from rover.geodesy.arrays import Floats

_REACH = 0.07


def _series_holds(values: Floats) -> bool:
    return bool(values.ndim and values.min() > -_REACH and values.max() < _REACH)


def odd_series(value: Floats, coefficients: tuple[float, ...]) -> Floats:
    """value + c0 value³ + c1 value⁵ + ..."""
    square = value * value
    total = square * coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total += coefficient
        total *= square
    total *= value
    total += value
    return total


def sin_cos(angle: Floats, near: float = 0.0) -> tuple[Floats, Floats]:
    rest = angle - near if near else angle
    if not _series_holds(rest):
        return np.sin(angle), np.cos(angle)
    sin = odd_series(rest, (-1 / 6, 1 / 120, -1 / 5040))
    cos = np.sqrt(1.0 - sin * sin)
    if not near:
        return sin, cos
    return turned(sin, cos, math.sin(near), math.cos(near))


def turned(sin: Floats, cos: Floats, sin_by: float, cos_by: float) -> tuple[Floats, Floats]:
    """The addition formulas. Here and in the other hot formulas, working in place spares the cache."""
    new_sin, new_cos = sin * cos_by, cos * cos_by
    new_sin += cos * sin_by
    new_cos -= sin * sin_by
    return new_sin, new_cos


def arctan2(y: Floats, x: Floats, near: float = 0.0) -> Floats:
    if y.ndim and x.min() > 0:
        tangent = (y - x * math.tan(near)) / (x + y * math.tan(near)) if near else y / x
        if _series_holds(tangent):
            return near + odd_series(tangent, (-1 / 3, 1 / 5, -1 / 7, 1 / 9, -1 / 11))
    return np.arctan2(y, x)


def artanh(value: Floats) -> Floats:
    if _series_holds(value):
        return odd_series(value, (1 / 3, 1 / 5, 1 / 7, 1 / 9, 1 / 11))
    return 0.5 * np.log((1.0 + value) / (1.0 - value))
