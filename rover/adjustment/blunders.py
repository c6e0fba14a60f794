"""Which observations or held coordinates are wrong, and by how much: Baarda's data snooping, for several at once.

A hypothesis is a column c, the pattern that one blunder would leave in the observations. With R = Cᵀ P Qvv P C and
u = -Cᵀ P v, the blunders are g = R⁻¹ u, and one alone has w = u / √R.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rover.adjustment.cholesky import Matrix
from rover.adjustment.normals import batches
from rover.adjustment.observations import Unknown
from rover.adjustment.residuals import UNCONTROLLED, Residuals
from rover.geodesy.arrays import Flags, Floats

_MOST_BLUNDERS = 500
# Another hypothesis stays in the running unless it is seven times less likely: 2 ln 7 in w².
_RIVAL_GAP, _RIVAL_CORRELATION = 4.0, 0.7


@dataclass(frozen=True)
class Suspect:
    what: int | Unknown
    """An observation's place in the list, or a held coordinate."""
    size: float
    """By how much it is too large."""
    w: float


@dataclass(frozen=True)
class Blunder:
    suspects: tuple[Suspect, ...]
    """The likeliest first. There are several where the network cannot tell them apart."""

    @property
    def w(self) -> float:
        return self.suspects[0].w


class Snooping:
    def __init__(self, residuals: Residuals, held: bool = True) -> None:
        """`held` says whether the held coordinates are suspects too."""
        self._solution = solution = residuals.solution
        count, weights = len(solution.residuals), solution.network.weights
        fixed = solution.held_design.tocsc()[:, : None if held else 0]
        self._names: list[int | Unknown] = [*range(count), *(solution.held_columns if held else ())]
        self._places = {name: at for at, name in enumerate(self._names)}
        self._patterns: Matrix = sparse.csc_array(sparse.hstack([sparse.eye_array(count), -fixed]))
        self._u = -(self._patterns.T @ (weights @ solution.residuals))
        self._own = (self._patterns.T @ weights @ self._patterns).diagonal()
        self._r = np.concatenate([residuals.test_weights, np.zeros(fixed.shape[1])])
        for batch in batches(fixed.shape[1], count):
            patterns = fixed[:, batch].toarray()
            self._r[count:][batch] = np.einsum("ij,ij->j", patterns, weights @ self._shown(patterns))

    def search(self, w_limit: float, first: Flags | None = None) -> list[Blunder]:
        """The fewest blunders that leave no w above the limit. `first` flags the observations to try first."""
        chosen, columns = self._forward(w_limit, np.zeros(0, bool) if first is None else first)
        while chosen:  # one that was taken early may turn out to be only the echo of later ones
            inverse = np.asarray(np.linalg.inv(columns[:, chosen]), float)
            w = np.abs(inverse @ self._u[chosen]) / np.sqrt(inverse.diagonal())
            if w.min() > w_limit:
                return sorted(self._with_rivals(chosen, columns, inverse), key=lambda blunder: -blunder.w)
            del chosen[int(w.argmin())]
            columns = np.delete(columns, w.argmin(), axis=0)
        return []

    def shifts(self, suspect: Suspect) -> Floats:
        """How far the suspect has moved each unknown."""
        load: Floats = self._solution.weighted_design.T @ self._pattern([suspect])
        return self._solution.cofactors @ load

    def residuals_without(self, suspects: Sequence[Suspect]) -> Floats:
        return self._solution.residuals + self._shown(self._pattern(suspects))

    def _pattern(self, suspects: Sequence[Suspect]) -> Floats:
        sizes = np.zeros(len(self._names))
        for suspect in suspects:
            sizes[self._places[suspect.what]] = suspect.size
        return np.asarray(self._patterns @ sizes)

    def _shown(self, errors: Floats) -> Floats:
        """Qvv P: the part of errors that the unknowns do not absorb."""
        solution = self._solution
        absorbed: Floats = solution.design @ (solution.cofactors @ (solution.weighted_design.T @ errors))
        return errors - absorbed

    def _w(self, u: Floats, r: Floats) -> Floats:
        testable = r > UNCONTROLLED * self._own
        return np.abs(u) / np.sqrt(np.where(testable, r, np.inf))

    def _forward(self, w_limit: float, first: Flags) -> tuple[list[int], Floats]:
        """Takes the largest w, and tests the rest again as if that one were left out. Gives their rows of R too."""
        u, r, chosen = self._u.copy(), self._r.copy(), list[int]()
        rows, factors = np.zeros((2, min(_MOST_BLUNDERS, self._solution.redundancy), len(u)))
        for step in range(len(rows)):
            w = self._w(u, r)
            preferred = w[: len(first)] * first
            worst = int((preferred if (preferred > w_limit).any() else w).argmax())
            if w[worst] <= w_limit:
                break
            pattern = self._patterns @ np.eye(1, len(u), worst)[0]
            rows[step] = self._patterns.T @ (self._solution.network.weights @ self._shown(pattern))
            factors[step] = (rows[step] - factors[:step, worst] @ factors[:step]) / np.sqrt(r[worst])
            u -= factors[step] * u[worst] / np.sqrt(r[worst])
            r -= factors[step] ** 2
            chosen.append(worst)
        return chosen, rows[: len(chosen)]

    def _with_rivals(self, chosen: list[int], rows: Floats, inverse: Floats) -> list[Blunder]:
        """Each is put back in turn, to see which other hypotheses would explain the residuals about as well."""
        sizes, leverage = inverse @ self._u[chosen], inverse @ rows
        u_left, r_left = self._u - sizes @ rows, self._r - np.einsum("ij,ij->j", rows, leverage)
        blunders = []
        for at, hypothesis in enumerate(chosen):
            share = leverage[at] ** 2 / inverse[at, at]
            u, r = u_left + leverage[at] / inverse[at, at] * sizes[at], r_left + share
            w = self._w(u, r)
            alike = (w > 0) & (share >= _RIVAL_CORRELATION**2 * r)
            rivals = alike & (w**2 >= w[alike].max(initial=0.0) ** 2 - _RIVAL_GAP)
            # Among equals the control point comes first: it is the older of the two.
            order = sorted(np.flatnonzero(rivals).tolist() or [hypothesis], key=lambda i: (-round(float(w[i]), 3), -i))
            blunders.append(Blunder(tuple(Suspect(self._names[i], float(u[i] / r[i]), float(w[i])) for i in order)))
        return blunders
