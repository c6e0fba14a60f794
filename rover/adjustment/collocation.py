"""Least-squares collocation in the plane, with the third-order Markov covariance that CHGeo2004 uses.

Each value is a mean, a signal and noise. With C the covariance of the values and c that of a place's signal with them,
the signal there is cᵀ C⁻¹ (l - mean).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from rover.geodesy.arrays import Floats

MOST_COLLOCATED = 2000
_MOST_FOR_ESTIMATING = 250
_SHORTER, _STILL_LIKELY = np.array([0, 0.02, 0]), 2.7  # χ² at 90%


@dataclass(frozen=True)
class Markov:
    sigma: float
    length: float
    noise: float = 0.0
    """Of each value, on top of its own sigma."""

    def correlation(self, distance: Floats) -> Floats:
        r = distance / self.length
        return (1 + r + r * r / 3) * np.exp(-r)


def distances(first: Floats, second: Floats) -> Floats:
    """Places are rows of east and north."""
    return np.hypot(first[:, None, 0] - second[:, 0], first[:, None, 1] - second[:, 1])


@dataclass(frozen=True, eq=False)
class Collocation:
    places: Floats
    values: Floats
    sigmas: Floats
    covariance: Markov
    given_mean: float | None = None
    """None has it estimated, and its uncertainty carried along."""

    @cached_property
    def _matrix(self) -> Floats:
        return self._with(self.places) + np.diag(self.sigmas**2 + self.covariance.noise**2)

    @cached_property
    def _inverse(self) -> Floats:
        return np.asarray(np.linalg.inv(self._matrix), float)

    @cached_property
    def _mean_variance(self) -> float:
        return 1 / float(self._inverse.sum()) if self.given_mean is None else 0.0

    @cached_property
    def mean(self) -> float:
        if self.given_mean is not None:
            return self.given_mean
        return float(self._inverse.sum(axis=0) @ self.values) * self._mean_variance

    @cached_property
    def _weights(self) -> Floats:
        return self._inverse @ (self.values - self.mean)

    def _with(self, at: Floats) -> Floats:
        return self.covariance.sigma**2 * self.covariance.correlation(distances(at, self.places))

    def _batches(self, at: Floats) -> list[Floats]:
        return np.array_split(at, 1 + len(at) * len(self.places) // 2**20)

    def signal(self, at: Floats) -> Floats:
        """Without the mean, so it fades to 0 away from the data."""
        return np.concatenate([self._with(batch) @ self._weights for batch in self._batches(at)])

    def sigma(self, at: Floats, with_mean: bool = True) -> Floats:
        """Of the signal, or of the mean and the signal together."""
        variances = []
        for batch in self._batches(at):
            covariance = self._with(batch)
            shares = covariance @ self._inverse
            from_mean = (with_mean - shares.sum(axis=1)) ** 2 * self._mean_variance
            variances.append(self.covariance.sigma**2 - (shares * covariance).sum(axis=1) + from_mean)
        sigmas: Floats = np.sqrt(np.concatenate(variances).clip(0))
        return sigmas

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """Each value less what the others predict for it, and the sigma of that. One inverse gives them all."""
        diagonal = self._inverse.diagonal() - self._inverse.sum(axis=0) ** 2 * self._mean_variance
        return self._weights / diagonal, diagonal**-0.5

    def misfit(self) -> float:
        """Minus twice the logarithm of the restricted likelihood, up to a constant."""
        of_mean = -math.log(self._mean_variance) if self._mean_variance > 0 else 0.0
        return float(np.linalg.slogdet(self._matrix)[1] + of_mean + (self.values - self.mean) @ self._weights)


def estimated(
    places: Floats, values: Floats, sigmas: Floats, least: Markov, most: Markov, mean: float | None = None
) -> Collocation:
    """By maximum likelihood, between two covariances whose parameters are above 0. Where they agree, one is given."""
    from scipy.optimize import minimize

    some = np.random.default_rng(0).permutation(len(values))[:_MOST_FOR_ESTIMATING]
    low, high = (np.log([bound.sigma, bound.length, bound.noise]) for bound in (least, most))

    def covariance(shares: Floats) -> Markov:
        return Markov(*(float(f"{value:.4g}") for value in np.exp(low + shares * (high - low))))

    def misfit(shares: Floats) -> float:
        return Collocation(places[some], values[some], sigmas[some], covariance(shares), mean).misfit()

    # The likelihood can have a second peak, where noise passes for a short signal, so a coarse search comes first.
    start = min(map(np.array, product((0.1, 0.4, 0.8), repeat=3)), key=misfit)
    best = minimize(misfit, start, method="Nelder-Mead", bounds=[(0, 1)] * 3, options={"xatol": 0.01, "fatol": 0.01})
    # Few points fix the length badly, and one that is too long promises too much between and beyond them.
    shares = np.asarray(best.x, float)
    while shares[1] > 0 and misfit(shorter := (shares - _SHORTER).clip(0)) < best.fun + _STILL_LIKELY:
        shares = shorter
    return Collocation(places, values, sigmas, covariance(shares), mean)
