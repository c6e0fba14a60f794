"""The directives' steps for plan or height: robust and free, Helmert, then the final run (2.6.5 to 2.6.7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from rover.adjustment.blunders import Blunder, Snooping
from rover.adjustment.helmert import Helmert, helmert
from rover.adjustment.least_squares import Network, solve
from rover.adjustment.observations import SPACE, Coordinate, Observation, Unknown, Values
from rover.adjustment.residuals import Residuals
from rover.adjustment.robust import Robust, robust_run

Datum: TypeAlias = Literal["fixed", "soft", "free"]


@dataclass(frozen=True)
class Control:
    values: Values
    sigmas: Values
    """How well each should fit, where it is not held."""

    def met_by(self, observations: Sequence[Observation]) -> "Control":
        met = {Unknown(axis, name) for o in observations for axis in o.axes for name in o.points}
        return Control({unknown: value for unknown, value in self.values.items() if unknown in met}, self.sigmas)


def network_of(observations: Sequence[Observation], start: Values, control: Control, datum: Datum) -> Network:
    """A free network with no control points is placed on the approximate coordinates that it has."""
    given = control.met_by(observations).values
    start = {**start, **given}
    if datum == "fixed":
        return Network(observations, start, held=given)
    if datum == "free":
        return Network(observations, start, datum=given or {unknown for unknown in start if unknown.kind in SPACE})
    soft = [Coordinate(u.owner, u.kind, value=value, sigma=control.sigmas[u]) for u, value in given.items()]
    return Network([*observations, *soft], start)


@dataclass(frozen=True)
class Analysis:
    free: Residuals
    robust: Robust
    """Of the free network."""
    helmert: Helmert | None
    """Of the robust free network onto the control points, if there are any."""
    final: Residuals
    snooping: Snooping
    blunders: list[Blunder]
    """In the final run."""
    misfits: list[Blunder]
    """With a free datum, the control points that do not fit. They are counted among Helmert's observations."""


def analyse(
    observations: Sequence[Observation], start: Values, control: Control, datum: Datum, w_limit: float
) -> Analysis:
    """The robust run only points the way: the final run takes every observation at its full weight."""
    free = Residuals.of(solve(network_of(observations, start, control, "free")))
    robust = robust_run(free, w_limit)
    final = free if datum == "free" else Residuals.of(solve(network_of(observations, start, control, datum)))
    snooping = Snooping(final)
    fit = _onto_control(free, robust, control.met_by(observations), w_limit)
    misfits = Snooping(fit.residuals, held=False).search(w_limit) if fit and datum == "free" else []
    return Analysis(free, robust, fit, final, snooping, snooping.search(w_limit, robust.damped), misfits)


def _onto_control(free: Residuals, robust: Robust, control: Control, w_limit: float) -> Helmert | None:
    if not control.values:
        return None
    solution, sigmas = free.solution, {}
    for unknown in control.values:
        selected = np.eye(1, len(solution.columns), solution.columns[unknown])[0]
        variance = max(selected @ (solution.cofactors @ selected), 0.0)
        sigmas[unknown] = math.sqrt(control.sigmas[unknown] ** 2 + variance)
    return helmert(robust.values, control.values, sigmas, w_limit)
