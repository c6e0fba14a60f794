"""A robust run (2.6.5): Huber's estimator on the normalised residuals, so that a blunder stays in its own residual."""

from dataclasses import dataclass

import numpy as np

from rover.adjustment.normals import Cofactors, diagonal
from rover.adjustment.observations import Values
from rover.adjustment.residuals import Residuals
from rover.geodesy.arrays import Flags, Floats

_MOST_ITERATIONS, _SETTLED = 60, 0.01


@dataclass(frozen=True)
class Robust:
    values: Values
    v: Floats
    w: Floats
    damped: Flags
    """The observations that had to give way."""


def robust_run(residuals: Residuals, w_limit: float) -> Robust:
    """An observation beyond the limit pulls only as hard as one at the limit. Its weight is lowered until it does."""
    solution = residuals.solution
    design, weights = solution.design, solution.network.weights
    step, v, w = np.zeros(design.shape[1]), solution.residuals, np.nan_to_num(residuals.w)
    for _ in range(_MOST_ITERATIONS if (np.abs(w) > w_limit).any() else 0):
        damping = diagonal(np.sqrt(w_limit / np.maximum(np.abs(w), w_limit)))
        damped = damping @ weights @ damping
        cofactors = Cofactors(design, damped, solution.cofactors.defect, solution.prior_weights)
        step = cofactors @ (design.T @ ((weights - damped) @ solution.residuals))
        v = solution.residuals + design @ step
        before, w = w, np.nan_to_num(residuals.normalised(v))
        if np.abs(w - before).max() < _SETTLED:
            break
    moved = {unknown: solution.values[unknown] + float(step[at]) for unknown, at in solution.columns.items()}
    return Robust({**solution.values, **moved}, v, w, np.abs(w) > w_limit)
