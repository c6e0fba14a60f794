"""The normal equations N = AᵀPA, kept sparse, with whatever datum or configuration defect they have."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from rover.adjustment.cholesky import Cholesky, Matrix
from rover.geodesy.arrays import Flags, Floats, Indices

# On a design matrix with rows and columns of length 1. Rounding gives 1e-13, and a long open traverse 1e-6.
_NULL = 1e-8
_MOVES = 1e-6


def batches(count: int, rows: int) -> Iterator[slice]:
    """Of columns, so that a dense block of that many rows takes about 16 MB."""
    size = max(2**21 // max(rows, 1), 64)
    return (slice(at, min(at + size, count)) for at in range(0, count, size))


def diagonal(values: Floats) -> Matrix:
    return sparse.csr_array(sparse.diags_array(values))


def _lengths(matrix: Matrix, axis: int) -> Floats:
    squares: Floats = matrix.multiply(matrix).sum(axis=axis)
    return np.sqrt(squares).clip(1e-9)


def _null_space(design: Matrix) -> Floats:
    """By inverse iteration on a block of vectors, which grows until it holds one that the observations do see."""
    size, block = design.shape[1], 8
    factor = Cholesky(design.T @ design + diagonal(np.full(size, 1e-12)))
    while True:
        vectors = np.random.default_rng(0).standard_normal((size, min(block, size)))
        for _ in range(3):
            vectors = np.linalg.qr(factor.solve(vectors))[0]
        seen, turn = _singular(design @ vectors)
        if (seen > _NULL).any() or block >= size:
            return vectors @ turn[:, seen <= _NULL]
        block *= 4


def _singular(matrix: Floats) -> tuple[Floats, Floats]:
    """A singular value and a right singular vector for each column, even where there are fewer rows."""
    missing = max(matrix.shape[1] - matrix.shape[0], 0)
    _, values, turn = np.linalg.svd(np.pad(matrix, ((0, missing), (0, 0))), full_matrices=False)
    return values, turn.T


@dataclass(frozen=True)
class Defect:
    """The changes of the unknowns that no observation sees."""

    kept: Indices
    """The unknowns that remain when just enough are pinned to make N regular."""
    motions: Floats
    """G: those of the changes that the datum points settle, as columns."""
    fit: Floats
    """How much of each motion is in a change of the datum points, by least squares."""
    undetermined: Flags

    @classmethod
    def of(cls, design: Matrix, datum: Flags, has_prior: Flags) -> "Defect":
        size = design.shape[1]
        if has_prior.any():
            design = sparse.csr_array(sparse.vstack([design, diagonal(np.ones(size))[np.flatnonzero(has_prior)]]))
        # The weights are left out: a network's shape decides what it determines, and they would only blur that.
        balanced = diagonal(1 / _lengths(design, 1)) @ design
        units = 1 / _lengths(balanced, 0)
        null = _null_space(balanced @ diagonal(units)) if size else np.zeros((0, 0))
        if not null.size:
            return cls(np.arange(size), null, null.T, np.zeros(size, bool))
        pinned = linalg.qr(null.T, mode="r", pivoting=True)[1][: null.shape[1]]
        felt, turn = _singular(null[datum])
        motions = units[:, None] * (null @ turn[:, felt > _MOVES])
        fit = np.zeros(motions.T.shape)
        fit[:, datum] = np.linalg.pinv(motions[datum])
        loose = np.linalg.norm(null @ turn[:, felt <= _MOVES], axis=1) > _MOVES
        return cls(np.setdiff1d(np.arange(size), pinned), motions, fit, loose)

    def in_datum(self, changes: Floats) -> Floats:
        """The S-transformation: what is left when the datum points have no net motion."""
        return changes - self.motions @ (self.fit @ changes) if self.motions.size else changes


class Cofactors:
    """Q, the inverse of N in the datum. It is dense, so it is only ever applied and never stored."""

    def __init__(self, design: Matrix, weights: Matrix, defect: Defect, prior_weights: Floats) -> None:
        self.defect = defect
        regular = design[:, defect.kept]
        self._factor = None
        if len(defect.kept):
            self._factor = Cholesky(regular.T @ weights @ regular + diagonal(prior_weights[defect.kept]))

    def of_observations(self, first: Matrix, second: Matrix) -> tuple[Floats, Floats]:
        """diag(F Q Sᵀ) and diag(S Q Sᵀ), for rows that no datum changes, such as those of A.

        They need Q only between unknowns that share a row, which is far less work than all of it.
        """
        mixed, own = np.zeros((2, first.shape[0]))
        if self._factor:
            first, second = first[:, self.defect.kept], second[:, self.defect.kept]
            met = abs(first) + abs(second)
            inverse = self._factor.inverse_at(sparse.csr_array(met.T @ met))
            # A session's translation meets every one of its points, and so fills a row.
            for batch in batches(len(own), int(np.diff(inverse.indptr).max())):
                product = second[batch] @ inverse
                mixed[batch], own[batch] = (rows[batch].multiply(product).sum(axis=1) for rows in (first, second))
        return mixed, own

    def __matmul__(self, columns: Floats) -> Floats:
        defect = self.defect
        if defect.motions.size:
            columns = columns - defect.fit.T @ (defect.motions.T @ columns)
        product = np.zeros(columns.shape)
        if self._factor:
            product[defect.kept] = self._factor.solve(columns[defect.kept])
        return defect.in_datum(product)
