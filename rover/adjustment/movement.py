"""Which marks move against their neighbours, rather than with the land around them."""

import math
from collections.abc import Mapping, Sequence
from statistics import median
from typing import TypeAlias

from rover.adjustment.least_squares import Solution
from rover.adjustment.observations import VELOCITY, Unknown

Neighbours: TypeAlias = Mapping[str, Sequence[tuple[str, float]]]
"""For each mark, those nearest to it with their distances in any one unit."""

_MEDIAN_TO_SIGMA = 1.4826


def local_movements(solution: Solution, neighbours: Neighbours, limit: float) -> dict[str, float]:
    """The velocity against the neighbours' median, where neither the errors nor the land's tilting explain it."""

    def velocity(name: str) -> float:
        return solution.values[Unknown(VELOCITY, name)]

    names = [name for name, near in neighbours.items() if len(near) > 1]
    functions = [
        {Unknown(VELOCITY, other): -1 / len(neighbours[name]) for other, _ in neighbours[name]}
        | {Unknown(VELOCITY, name): 1.0}
        for name in names
    ]
    tilts = [
        (a, b, abs(velocity(a) - velocity(b)) / far) for a, near in neighbours.items() for b, far in near if far > 0
    ]
    found = {}
    for name, sigma in zip(names, solution.sigmas_of(functions), strict=True):
        against = velocity(name) - median(velocity(other) for other, _ in neighbours[name])
        if abs(against) > limit * sigma > 0:
            tilt = _MEDIAN_TO_SIGMA * median([each for a, b, each in tilts if name not in (a, b)] or [0.0])
            if abs(against) > limit * math.hypot(sigma, tilt * median(far for _, far in neighbours[name])):
                found[name] = against
    return found
