"""What one more observation would do for a network, without adjusting it again.

With q = Q a and d = σ² + aᵀq, the cofactors become Q - q qᵀ / d. All else follows from that.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rover.adjustment.observations import Observation, Unknown
from rover.adjustment.residuals import POWER_95, UNCONTROLLED, Residuals
from rover.geodesy.arrays import Floats

_NO_SHIFT = 1e-7


class Forecast:
    """For single coordinates. In GNSS sessions with translations alone, east stands for the whole plan."""

    def __init__(self, residuals: Residuals, watched: Sequence[Unknown], w_limit: float) -> None:
        self._solution, self._test_weights = residuals.solution, residuals.test_weights
        self._functions = self._solution.functions([{unknown: 1.0} for unknown in watched])
        selected = self._functions.toarray().T
        columns = self._solution.cofactors @ selected
        self._variances = np.einsum("ij,ij->j", selected, columns)
        self._influence = self._solution.weighted_design @ columns
        self._non_centrality = w_limit + POWER_95

    def with_further(self, observation: Observation) -> tuple[Floats, Floats]:
        """Each watched coordinate's sigma and external reliability."""
        solution = self._solution
        a = solution.functions([observation.equation(defaultdict(float, solution.values))[1]]).toarray()[0]
        q = solution.cofactors @ a
        d = observation.sigma**2 + a @ q
        own, others = self._functions @ q, solution.weighted_design @ q
        influence = np.abs(np.vstack([self._influence - np.outer(others, own / d), own / d]))
        test_weights = np.append(self._test_weights + others**2 / d, 1 / d)
        sigmas = np.append(solution.network.sigmas, observation.sigma)

        controlled = test_weights * sigmas**2 > UNCONTROLLED
        shifts = influence[controlled] * (self._non_centrality / np.sqrt(test_weights[controlled]))[:, None]
        boundless = (influence[~controlled] * sigmas[~controlled, None] > _NO_SHIFT).any(axis=0)
        return np.sqrt((self._variances - own**2 / d).clip(0)), np.where(boundless, np.inf, shifts.max(axis=0))
