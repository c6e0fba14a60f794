"""Gravity along the levelled lines: as measured where it was, and else from the model pack."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rover.adjustment.observations import SPACE, HeightDifference, Observation, Unknown, Values
from rover.adjustment.potential import Gravity, PotentialDifference
from rover.geodesy import gravity
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack
from rover.geodesy.site import Site

NORMAL_HEIGHTS = ("chvrf", "chvrf-zero-tide", "lhn95-normal")
# In mGal. The approximation is never this far off, so a measured value is then in another unit, or of another point.
_FARTHEST = 200.0
# The part of the approximation's error that changes from line to line, beside that which they all share.
_OWN_SHARE = 0.5


def with_gravity(
    observations: Sequence[Observation | None],
    start: Values,
    measured: Mapping[str, float],
    system: str,
    pack: ModelPack,
) -> list[Observation | None]:
    """A line stays as it is if an end has no rough place and height. `measured` is in mGal."""
    levelled = (name for o in observations if type(o) is HeightDifference for name in o.points)
    names = [name for name in dict.fromkeys(levelled) if all(Unknown(axis, name) in start for axis in SPACE)]
    if not names:
        return list(observations)
    east, north, height = np.array([[start[Unknown(axis, name)] for axis in SPACE] for name in names]).T
    with np.errstate(all="ignore"):
        site = Site(pack, None, east, north, height)
        sin_lat = site.etrs89.sin_lat
        approximate, sigmas = gravity.approximate_gravity(sin_lat, height, site["bougan"])
    tides = gravity.mean_less_zero_tide(sin_lat) * (system == "chvrf-zero-tide")
    marks = {}
    for name, g, sigma, sine, tide in zip(
        names, *(c.tolist() for c in (approximate, sigmas, sin_lat, tides)), strict=True
    ):
        if abs(measured.get(name, g) - g) > _FARTHEST:
            raise RoverError(
                f"Gravity at {name} should be near {g:.0f} mGal, not {measured[name]:g}. Check its g and place."
            )
        if not math.isnan(g):
            g, sigma = (measured[name], 0.0) if name in measured else (g, sigma)
            marks[name] = Gravity(g * gravity.MGAL, sigma * gravity.MGAL, sine, tide)

    def corrected(o: Observation | None) -> Observation | None:
        if type(o) is not HeightDifference or o.start == o.end or not {*o.points} <= marks.keys():
            return o
        ends = marks[o.start], marks[o.end]
        sigma = math.hypot(o.sigma, _OWN_SHARE * o.value * sum(end.sigma for end in ends) / sum(end.g for end in ends))
        return PotentialDifference(o.start, o.end, ends, value=o.value, sigma=sigma, origin=o.origin, years=o.years)

    return list(map(corrected, observations))
