"""The directives' steps for plan or height: robust and free, Helmert, then the final run (2.6.5 to 2.6.7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from rover.adjustment.blunders import Blunder, Snooping
from rover.adjustment.helmert import Helmert, helmert
from rover.adjustment.least_squares import Network, solve
from rover.adjustment.observations import SPACE, VELOCITY, Coordinate, Observation, Unknown, Values
from rover.adjustment.potential import GRAVITY_BIAS
from rover.adjustment.residuals import Residuals
from rover.adjustment.robust import Robust, robust_run

Datum: TypeAlias = Literal["fixed", "soft", "free"]


@dataclass(frozen=True)
class Control:
    values: Values
    sigmas: Values
    """How well each should fit, where it is not held."""
    always: Values = field(default_factory=dict)
    """Held in any datum."""

    def met_by(self, observations: Sequence[Observation]) -> "Control":
        seen = {(o.axes, name) for o in observations for name in o.points}
        met = {Unknown(axis, name) for axes, name in seen for axis in axes}
        met |= {Unknown(VELOCITY, unknown.owner) for unknown in met if unknown.kind == "h"}
        return replace(self, values={unknown: value for unknown, value in self.values.items() if unknown in met})


def network_of(observations: Sequence[Observation], start: Values, control: Control, datum: Datum) -> Network:
    """A free network with no control points is placed on the approximate coordinates that it has."""
    given = control.met_by(observations).values
    network = Network(observations, {**start, **given, **control.always}, control.always, priors={GRAVITY_BIAS: 1.0})
    if datum == "fixed":
        return replace(network, held={*given, *control.always})
    if datum == "free":
        return replace(network, datum=given or {unknown for unknown in start if unknown.kind in SPACE})
    soft = [Coordinate(u.owner, u.kind, value=value, sigma=control.sigmas[u]) for u, value in given.items()]
    return replace(network, observations=[*observations, *soft])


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
    given = {unknown: value for unknown, value in control.values.items() if unknown.kind in SPACE}
    own = free.solution.sigmas_of([{unknown: 1.0} for unknown in given])
    sigmas = {unknown: math.hypot(control.sigmas[unknown], sigma) for unknown, sigma in zip(given, own, strict=True)}
    return helmert(robust.values, given, sigmas, w_limit) if given else None
