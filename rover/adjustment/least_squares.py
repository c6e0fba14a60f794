"""The Gauss-Markov model: l + v = f(x), with vᵀPv least."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from rover.adjustment.cholesky import Matrix
from rover.adjustment.normals import Cofactors, Defect, batches, diagonal
from rover.adjustment.observations import SPACE, Observation, Unknown, Values
from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError

_SETTLED, _ASTRAY, _MOST_ITERATIONS = 1e-6, 1e9, 30
# In sigmas.
_GROSS, _HUBER = 300.0, 10.0


@dataclass(frozen=True)
class Network:
    observations: Sequence[Observation]
    start: Values
    """Approximate values, and the given ones of what is held or in the datum. Whatever is missing starts at 0."""
    held: Collection[Unknown] = frozenset()
    datum: Collection[Unknown] = frozenset()
    """For a free network: it is placed so that these change least."""
    covariances: Mapping[tuple[int, int], float] = field(default_factory=dict)
    """Between observations, by their places in the list; each pair once."""
    priors: Values = field(default_factory=dict)
    """The sigmas of unknowns that are expected to be 0, such as an error that many observations share."""

    @cached_property
    def sigmas(self) -> Floats:
        return np.array([observation.sigma for observation in self.observations])

    @cached_property
    def weights(self) -> Matrix:
        """P, inverted a block of correlated observations at a time."""
        if not self.covariances:
            return sparse.csr_array(sparse.diags_array(self.sigmas**-2.0))
        from scipy.sparse.csgraph import connected_components

        matrix: Matrix = sparse.lil_array(sparse.diags_array(self.sigmas**2))
        for (first, second), covariance in self.covariances.items():
            matrix[first, second] = matrix[second, first] = covariance
        count, blocks = connected_components(matrix.tocsr())
        for block in range(count):
            members = np.ix_(*[np.flatnonzero(blocks == block)] * 2)
            matrix[members] = np.linalg.inv(matrix[members].toarray())
        return sparse.csr_array(matrix)


@dataclass(frozen=True)
class Solution:
    network: Network
    values: Values
    anchor: Values
    """Where the equations were linearised: the values, unless a gross blunder spoils those."""
    columns: Mapping[Unknown, int]
    design: Matrix
    """A"""
    held_columns: Mapping[Unknown, int]
    held_design: Matrix
    """The columns that A would have for what is held."""
    cofactors: Cofactors
    residuals: Floats
    """v: adjusted less observed."""
    prior_weights: Floats

    @cached_property
    def undetermined(self) -> frozenset[Unknown]:
        loose = self.cofactors.defect.undetermined
        return frozenset(unknown for unknown, column in self.columns.items() if loose[column])

    @property
    def redundancy(self) -> int:
        return len(self.residuals) - len(self.cofactors.defect.kept) + int(np.count_nonzero(self.prior_weights))

    @cached_property
    def weighted_design(self) -> Matrix:
        """PA"""
        return self.network.weights @ self.design

    def functions(self, rows: Sequence[Mapping[Unknown, float]]) -> Matrix:
        """Linear functions of the unknowns, such as a coordinate or a difference of two. What is held drops out."""
        return _matrix(rows, self.columns)

    def sigmas_of(self, functions: Sequence[Mapping[Unknown, float]]) -> list[float]:
        matrix, sigmas = self.functions(functions), list[float]()
        for batch in batches(*matrix.shape):
            selected = matrix[batch].toarray().T
            sigmas += np.sqrt(np.einsum("ij,ij->j", selected, self.cofactors @ selected).clip(0)).tolist()
        return sigmas


class NoSolution(RoverError):
    def __init__(self, culprit: Observation, why: str) -> None:
        names = " to ".join(culprit.points)
        super().__init__(f"{why} Check {names} ({culprit.origin or culprit.group}) and its rough coordinates.")


def solve(network: Network) -> Solution:
    """By Gauss-Newton iteration.

    A blunder of many metres would drag the network to where its equations no longer hold, and every residual would
    mislead. Then the equations are linearised where a robust iteration leaves them, and one full step is taken.
    """
    plain = _Iteration(network)
    steps = plain.run()
    if steps and (steps <= 2 or plain.largest_error < _GROSS):  # two steps are all that linear equations need
        return plain.solution(plain.x)
    robust = _Iteration(network)
    robust.run(_HUBER)
    anchor, is_gross = dict(robust.x), robust.largest_error > _GROSS
    if math.isinf(robust.step()) or not (is_gross or robust.run()):
        raise NoSolution(robust.worst_at_start, "The adjustment does not settle.")
    return robust.solution(anchor if is_gross else robust.x)


class _Iteration:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.x: dict[Unknown, float] = defaultdict(float, network.start)
        self._misclosures, self._slopes = _linearised(network.observations, self.x)
        self.worst_at_start = network.observations[int(np.argmax(np.abs(self._misclosures) / network.sigmas))]
        unknowns = dict.fromkeys(unknown for row in self._slopes for unknown in row)
        self._columns = {unknown: at for at, unknown in enumerate(u for u in unknowns if u not in network.held)}
        self._held = {unknown: at for at, unknown in enumerate(u for u in unknowns if u in network.held)}
        self._in_datum = np.array([unknown in network.datum for unknown in self._columns], bool)
        self._is_coordinate = np.array([unknown.kind in SPACE for unknown in self._columns], bool)
        self._priors = np.array([network.priors.get(unknown, math.inf) for unknown in self._columns], float) ** -2.0
        self._moved, self._is_fresh = np.zeros(len(self._columns)), True

    def run(self, huber: float | None = None) -> int | None:
        """The number of steps until it settled, or None."""
        for count in range(1, _MOST_ITERATIONS + 1):
            if (largest := self.step(huber)) < _SETTLED:
                return count
            if math.isinf(largest):
                break
        return None

    def step(self, huber: float | None = None) -> float:
        """Gives the largest change of a coordinate. A misclosure beyond `huber` sigmas pulls no harder than that."""
        network, weights = self._network, self._network.weights
        if not self._is_fresh:
            self._misclosures, self._slopes = _linearised(network.observations, self.x)
        if huber:
            damping = diagonal(np.sqrt(huber / np.maximum(np.abs(self._misclosures) / network.sigmas, huber)))
            weights = damping @ weights @ damping
        self._design = design = _matrix(self._slopes, self._columns)
        self._cofactors = Cofactors(design, weights, Defect.of(design, self._in_datum, self._priors > 0), self._priors)
        step = self._cofactors @ (design.T @ (weights @ self._misclosures) - self._priors * self._moved)
        step += self._cofactors.defect.in_datum(self._moved) - self._moved
        self._residuals: Floats = design @ step - self._misclosures
        if not (np.abs(step) < _ASTRAY).all():
            return math.inf
        self._moved, self._is_fresh = self._moved + step, False
        for unknown, change in zip(self._columns, step.tolist(), strict=True):
            self.x[unknown] += change
        return float(np.abs(step[self._is_coordinate]).max(initial=0.0))

    @property
    def largest_error(self) -> float:
        """In sigmas."""
        return float(np.max(np.abs(self._residuals) / self._network.sigmas))

    def solution(self, anchor: Values) -> Solution:
        return Solution(
            self._network,
            dict(self.x),
            dict(anchor),
            self._columns,
            self._design,
            self._held,
            _matrix(self._slopes, self._held),
            self._cofactors,
            self._residuals,
            self._priors,
        )


def _linearised(observations: Sequence[Observation], x: Values) -> tuple[Floats, list[dict[Unknown, float]]]:
    """Observed less computed, and the rows of A."""
    misclosures, rows = [], []
    for observation in observations:
        try:
            computed, slopes = observation.at_own_epoch(x)
        except ZeroDivisionError:
            raise NoSolution(observation, "Two points of a sight lie in one place.") from None
        misclosures.append(observation.value - computed)
        rows.append(slopes)
    return np.array(misclosures), rows


def _matrix(rows: Sequence[Mapping[Unknown, float]], columns: Mapping[Unknown, int]) -> Matrix:
    values, places, ends = [], [], [0]
    for row in rows:
        for unknown, value in row.items():
            if unknown in columns:
                values.append(value)
                places.append(columns[unknown])
        ends.append(len(values))
    arrays = np.array(values, float), np.array(places, np.int32), np.array(ends, np.int32)
    return sparse.csr_array(arrays, shape=(len(rows), len(columns)))
