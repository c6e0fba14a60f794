"""Helmert's transformation of a free network onto its control points (2.6.5.2).

The free coordinates are one session among fixed points, so this is an adjustment like any other, tests included.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean

from rover.adjustment.least_squares import Network, solve
from rover.adjustment.observations import SessionCoordinate, Unknown, Values
from rover.adjustment.residuals import Residuals
from rover.adjustment.robust import robust_run

_SESSION = "free"
# Two points would fit a turn and a scale exactly, and so hide a blunder in either.
_FEWEST_TO_TURN = 3


@dataclass(frozen=True)
class Helmert:
    residuals: Residuals
    """Of the plain fit, with an observation for each control coordinate."""
    parameters: Mapping[str, float]
    """Of the robust fit: the free network's shift_e, shift_n, shift_h, rotation and scale against the control."""
    pivot: tuple[float, float] | None

    def transformed(self, free: Values) -> dict[Unknown, float]:
        """The points' coordinates, moved onto the control points."""
        moved = {
            unknown: value - self.parameters[f"shift_{unknown.kind}"]
            for unknown, value in free.items()
            if f"shift_{unknown.kind}" in self.parameters
        }
        if self.pivot:
            # As east + i north, a clockwise turn and a scale are one factor.
            pivot, factor = complex(*self.pivot), complex(1 + self.parameters["scale"], -self.parameters["rotation"])
            for east, north in [(u, Unknown("n", u.owner)) for u in moved if u.kind == "e"]:
                place = pivot + (complex(moved[east], moved[north]) - pivot) / factor
                moved[east], moved[north] = place.real, place.imag
        return moved


def helmert(free: Values, control: Values, sigmas: Values, w_limit: float) -> Helmert:
    """`sigmas` say how well each control coordinate should fit."""
    easts, norths = ([value for unknown, value in control.items() if unknown.kind == axis] for axis in "en")
    turns = len(easts) >= _FEWEST_TO_TURN and math.hypot(max(easts) - min(easts), max(norths) - min(norths)) > 0
    pivot = (fmean(easts), fmean(norths)) if turns else None
    observations = [
        SessionCoordinate(
            unknown.owner, unknown.kind, _SESSION, pivot=pivot, value=free[unknown], sigma=sigmas[unknown]
        )
        for unknown in control
    ]
    residuals = Residuals.of(solve(Network(observations, control, held=control)))
    values = robust_run(residuals, w_limit).values
    return Helmert(residuals, {unknown.kind: values[unknown] for unknown in residuals.solution.columns}, pivot)
