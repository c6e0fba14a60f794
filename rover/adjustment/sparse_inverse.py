"""A few entries of the inverse of N = L D Lᵀ, without the others, by Takahashi's recurrence.

If S are the rows that column j of L has below the diagonal, Q[S, j] = -Q[S, S] L[S, j]. The first of them is the
column's parent, whose own rows hold all of S. So each column needs only its parent's small dense block of Q.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from rover.geodesy.arrays import Floats, Indices


def inverse_entries(lower: Any, pivots: Floats, wanted: Any) -> Floats:
    """For each entry that `wanted` stores. Both matrices are sparse by columns and lower, L without its diagonal."""
    rows, children = _tree(lower, wanted)
    entries = np.empty(wanted.nnz)
    waiting = [(column, np.zeros((0, 0))) for column, own in enumerate(rows) if len(own) == 1]
    while waiting:
        column, of_parent = waiting.pop()
        own, stored = rows[column], slice(*lower.indptr[column : column + 2])
        at = rows[own[1]].searchsorted(own[1:]) if len(own) > 1 else own[1:]
        below, factors = of_parent.take(at, 0).take(at, 1), np.zeros(len(at))
        factors[own[1:].searchsorted(lower.indices[stored])] = lower.data[stored]
        block = np.empty((len(own), len(own)))
        block[1:, 1:] = below
        block[0, 1:] = block[1:, 0] = -(below @ factors)
        block[0, 0] = 1 / pivots[column] - factors @ block[0, 1:]
        asked = slice(*wanted.indptr[column : column + 2])
        entries[asked] = block[0, own.searchsorted(wanted.indices[asked])]
        # The latest child has the most below it. Taken last, it does not keep this block in memory meanwhile.
        waiting += [(child, block) for child in reversed(children[column])]
    return entries


def _tree(lower: Any, wanted: Any) -> tuple[list[Indices], list[list[int]]]:
    """Each column's rows, from the diagonal down, and its children. An entry of L that came out as 0 may be missing."""
    rows: list[Indices] = []
    children: list[list[int]] = [[] for _ in range(lower.shape[0])]
    spans = zip(pairwise(lower.indptr.tolist()), pairwise(wanted.indptr.tolist()), strict=True)
    for column, (stored, asked) in enumerate(spans):
        inherited = (rows[child][1:] for child in children[column])
        own = np.array([column]), lower.indices[slice(*stored)], wanted.indices[slice(*asked)]
        rows.append(np.unique(np.concatenate([*own, *inherited])))
        if len(rows[column]) > 1:
            children[rows[column][1]].append(column)
    return rows, children
