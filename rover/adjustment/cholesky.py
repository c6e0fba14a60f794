"""N = L D Lᵀ for a sparse, positive definite N, and solving with it."""

from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from rover.adjustment.sparse_inverse import inverse_entries
from rover.geodesy.arrays import Floats

Matrix: TypeAlias = Any
"""A scipy.sparse array. Its stubs cannot tell a sparse product from a dense one."""

# Beyond this many numbers on the right-hand side, the sweeps repay their preparation.
_MANY = 100_000
_DENSE = 600


class Cholesky:
    def __init__(self, symmetric: Matrix) -> None:
        # Without pivoting, this LU is Cholesky's decomposition.
        options = {"SymmetricMode": True}
        self._factor = splu(sparse.csc_array(symmetric), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)

    def solve(self, columns: Floats) -> Floats:
        return self._sweeps.solve(columns) if columns.ndim > 1 and columns.size > _MANY else self._factor.solve(columns)

    def inverse_at(self, pattern: Matrix) -> Matrix:
        """The inverse where the symmetric `pattern` has an entry, and 0 elsewhere."""
        places = self._factor.perm_c
        order = np.argsort(places)
        half: Matrix = sparse.csc_array(sparse.tril(pattern[order][:, order]))
        half.data = inverse_entries(sparse.csc_array(sparse.tril(self._factor.L, -1)), self._factor.U.diagonal(), half)
        return sparse.csr_array(half + sparse.tril(half, -1).T)[places][:, places]

    @cached_property
    def _sweeps(self) -> "_Sweeps":
        return _Sweeps(self._factor)


class _Sweeps:
    """Substitution for many columns at once, which SuperLU does one by one and several times slower.

    Unknowns that do not wait for each other form a level, and are done in one product. The last unknowns nearly all
    wait for each other, and their part of L is full, so it is inverted as a dense matrix.
    """

    def __init__(self, factor: Any) -> None:
        lower: Matrix = sparse.csr_array(sparse.tril(factor.L, -1))
        levels = np.zeros(lower.shape[0], np.intp)
        for row, (start, end) in enumerate(pairwise(lower.indptr.tolist())):
            levels[row] = levels[lower.indices[start:end]].max(initial=-1) + 1
        order = np.argsort(levels, kind="stable")
        self._places, self._cut = np.argsort(factor.perm_c)[order], max(len(order) - _DENSE, 0)
        lower, self._pivots, cut = lower[order][:, order], factor.U.diagonal()[order, None], self._cut
        upper = lower.T.tocsr()
        edges = [*np.flatnonzero(np.diff(levels[order][:cut], prepend=-1)).tolist(), cut]
        self._levels = [(rows := slice(*ends), lower[rows], upper[rows]) for ends in pairwise(edges)]
        self._into_dense = lower[cut:, :cut]
        dense = lower[cut:, cut:].toarray()
        inverse = linalg.solve_triangular(dense, np.eye(len(dense)), lower=True, unit_diagonal=True)
        self._dense_inverse = inverse.T @ (inverse / self._pivots[cut:])

    def solve(self, columns: Floats) -> Floats:
        x, cut = np.ascontiguousarray(columns[self._places]), self._cut
        for rows, lower, _ in self._levels:
            x[rows] -= lower @ x
        x[cut:] = self._dense_inverse @ (x[cut:] - self._into_dense @ x[:cut])
        x[:cut] /= self._pivots[:cut]
        for rows, _, upper in reversed(self._levels):
            x[rows] -= upper @ x
        solved = np.empty(x.shape)
        solved[self._places] = x
        return solved
