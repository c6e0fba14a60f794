"""What the residuals say about each observation and each group (2.6.2, 2.6.6).

With P diagonal, the formulas here are the directive's: w = v / (σ √z), g = -v / z and ∇ = δ₀ σ / √z.
"""

import math
from dataclasses import dataclass

import numpy as np

from rover.adjustment.least_squares import Solution
from rover.geodesy.arrays import Flags, Floats

POWER_95 = 1.645
"""δ₀ is the limit of w plus this, so that a blunder of size ∇ is found 19 times in 20."""
UNCONTROLLED = 1e-6
"""A smaller redundancy is none."""


@dataclass(frozen=True)
class Group:
    name: str
    count: int
    redundancy: float
    quotient: float
    """The sigma a posteriori over that a priori; NaN with no redundancy."""

    @property
    def chance(self) -> float:
        """Of a quotient this large or larger, if the sigmas were right."""
        from scipy.special import chdtrc

        return float(chdtrc(self.redundancy, self.redundancy * self.quotient**2))


@dataclass(frozen=True)
class Residuals:
    solution: Solution
    z: Floats
    """diag(Qvv P): the share of a blunder that shows in its own residual."""
    test_weights: Floats
    """diag(P Qvv P): the weight with which a blunder is estimated; 0 where nothing controls the observation."""

    @classmethod
    def of(cls, solution: Solution) -> "Residuals":
        own_weights = solution.network.weights.diagonal()
        absorbed, absorbed_weights = solution.cofactors.of_observations(solution.design, solution.weighted_design)
        z, test_weights = 1 - absorbed, own_weights - absorbed_weights
        controlled = test_weights > UNCONTROLLED * own_weights
        return cls(solution, np.where(controlled, z, 0.0), np.where(controlled, test_weights, 0.0))

    @property
    def controlled(self) -> Flags:
        return self.test_weights > 0

    @property
    def sigma_blunder(self) -> Floats:
        with np.errstate(divide="ignore"):
            return self.test_weights**-0.5

    def normalised(self, v: Floats) -> Floats:
        """NaN where nothing controls the observation."""
        weighted: Floats = self.solution.network.weights @ v
        return weighted * np.where(self.controlled, self.sigma_blunder, np.nan)

    @property
    def w(self) -> Floats:
        return self.normalised(self.solution.residuals)

    @property
    def likely_blunder(self) -> Floats:
        return -self.w * self.sigma_blunder

    def detectable(self, w_limit: float) -> Floats:
        """∇"""
        return (w_limit + POWER_95) * self.sigma_blunder

    def groups(self, v: Floats | None = None) -> list[Group]:
        """Of the solution's residuals, unless others are given."""
        network, v = self.solution.network, self.solution.residuals if v is None else v
        names, squares = np.array([o.group for o in network.observations]), v * (network.weights @ v)
        groups = []
        for name in dict.fromkeys(names.tolist()):
            members = names == name
            redundancy = float(self.z[members].sum())
            quotient = math.sqrt(max(squares[members].sum(), 0) / redundancy) if redundancy > 0.01 else math.nan
            groups.append(Group(name, int(members.sum()), redundancy, quotient))
        return groups
