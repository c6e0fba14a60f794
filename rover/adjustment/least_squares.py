"""The Gauss-Markov model: l + v = f(x), with vᵀPv least."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rover.adjustment.normals import Cofactors, Defect, Matrix, batches
from rover.adjustment.observations import SPACE, Observation, Unknown, Values
from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError

_SETTLED, _MOST_ITERATIONS = 1e-6, 30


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
    """By Gauss-Newton iteration."""
    x: dict[Unknown, float] = defaultdict(float, network.start)
    misclosures, slopes = _linearised(network.observations, x)
    worst = network.observations[int(np.argmax(np.abs(misclosures) / network.sigmas))]
    unknowns = dict.fromkeys(unknown for row in slopes for unknown in row)
    columns = {unknown: at for at, unknown in enumerate(u for u in unknowns if u not in network.held)}
    held = {unknown: at for at, unknown in enumerate(u for u in unknowns if u in network.held)}
    in_datum = np.array([unknown in network.datum for unknown in columns], bool)
    is_coordinate = np.array([unknown.kind in SPACE for unknown in columns], bool)

    priors = np.array([network.priors.get(unknown, math.inf) for unknown in columns], float) ** -2.0

    moved = np.zeros(len(columns))
    for _ in range(_MOST_ITERATIONS):
        design = _matrix(slopes, columns)
        cofactors = Cofactors(design, network.weights, Defect.of(design, in_datum, priors > 0), priors)
        step = cofactors @ (design.T @ (network.weights @ misclosures) - priors * moved)
        step += cofactors.defect.in_datum(moved) - moved
        if not (np.abs(step) < 1e8).all():
            break
        moved += step
        for unknown, change in zip(columns, step.tolist(), strict=True):
            x[unknown] += change
        if (np.abs(step[is_coordinate]) < _SETTLED).all():
            residuals = design @ step - misclosures
            return Solution(
                network, dict(x), columns, design, held, _matrix(slopes, held), cofactors, residuals, priors
            )
        misclosures, slopes = _linearised(network.observations, x)
    raise NoSolution(worst, "The adjustment does not settle.")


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
