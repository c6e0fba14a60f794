"""Points that the pole cannot reach, from taped lengths. The lengths are kept, never the result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rover.adjustment.earth import swiss_earth
from rover.geodesy.errors import RoverError
from rover.survey.records import check_labels

Method: TypeAlias = Literal["distances", "offset", "depth"]

LONGEST_TAPE = 200.0

_EARTH = swiss_earth({}, refraction=0.0)
_SHORTEST_BASE = 0.1
_NUDGE = 1e-5


@dataclass(frozen=True)
class Construction:
    name: str
    method: Method
    parents: tuple[str, ...]
    """The keys of two points, or of one for a depth."""
    lengths: tuple[float, ...] = ()
    """Level, on the ground. The distances from both parents; or along the line from the first, and to its right."""
    left: bool = False
    """Which of the two circles' crossings is meant, looking from the first parent to the second."""
    rise: float | None = None
    """Above the first parent, so that a depth is negative. Without it the point has no height."""
    sigma: float = 0.01
    """Of each taped length."""
    code: str = ""
    note: str = ""

    def __post_init__(self) -> None:
        check_labels(self.name, self.code, self.note)
        if self.method == "depth":
            if len(self.parents) != 1 or self.lengths or self.rise is None or not self.rise < 0:
                raise RoverError("A depth is measured down from one point, and is more than 0.")
        elif len(set(self.parents)) != 2 or len(self.parents) != 2 or len(self.lengths) != 2:
            raise RoverError("This construction needs two different points and two lengths.")
        if not all(abs(length) <= LONGEST_TAPE for length in (*self.lengths, self.rise or 0.0)):
            raise RoverError(f"A taped length is at most {LONGEST_TAPE:g} m.")
        if self.method == "distances" and min(self.lengths) <= 0:
            raise RoverError("A distance is more than 0.")
        if not 0 < self.sigma <= 1:
            raise RoverError("A taped length's sigma is more than 0 and at most 1 m.")


class Placed(NamedTuple):
    """In LV95. NaN for what is not known."""

    e: float
    n: float
    h: float
    sigma_position: float
    sigma_h: float


def construct(construction: Construction, parents: Sequence[Placed], elevation: float) -> Placed | None:
    """None if the lengths do not meet. `elevation` is the site's rough height, which shortens lengths in the plan."""
    first, rise = parents[0], construction.rise
    h, sigma_h = (math.nan,) * 2 if rise is None else (first.h + rise, math.hypot(first.sigma_h, construction.sigma))
    if construction.method == "depth":
        return first._replace(h=h, sigma_h=sigma_h)
    second = parents[1]
    scale = _EARTH.scale(first.n, second.n) / (1 + elevation * _EARTH.curvature)
    given = np.array([0, 0, second.e - first.e, second.n - first.n, *(scale * value for value in construction.lengths)])
    sigmas = np.repeat([first.sigma_position, second.sigma_position, construction.sigma], 2)
    place, *nudged = (_place(construction, *row) for row in (given, *(given + _NUDGE * np.eye(6))))
    effects = (np.array(nudged) - place) / _NUDGE * sigmas[:, None]
    if np.isnan(effects).any():
        return None
    larger_semi_axis = math.sqrt(np.linalg.eigvalsh(effects.T @ effects)[-1])
    return Placed(first.e + float(place[0]), first.n + float(place[1]), h, larger_semi_axis, sigma_h)


def _place(
    construction: Construction, e1: float, n1: float, e2: float, n2: float, first: float, second: float
) -> tuple[float, float]:
    base, along, right = math.hypot(e2 - e1, n2 - n1), first, second
    if not base >= _SHORTEST_BASE:
        return math.nan, math.nan
    if construction.method == "distances":
        along = (first * first - second * second + base * base) / (2 * base)
        if abs(along) >= first:
            return math.nan, math.nan
        right = math.sqrt(first * first - along * along) * (-1 if construction.left else 1)
    east, north = (e2 - e1) / base, (n2 - n1) / base
    return e1 + along * east + right * north, n1 + along * north - right * east
