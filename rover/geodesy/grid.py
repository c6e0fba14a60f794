"""A regular grid of values and the two ways to read between its nodes."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rover.geodesy.arrays import Flags, Floats, Indices, clamp, scalar

GridCrs: TypeAlias = Literal["lv95", "ch1903+", "etrs89"]
"""lv95 is east and north in metres; the other two are longitude and latitude in degrees."""

Interpolation: TypeAlias = Literal["biquadratic", "bilinear"]

# The biquadratic surface steps where the nearest node changes. Breaking the tie a little off the round number keeps a
# round coordinate on one side of that seam, whatever rounding a round trip adds.
_TIE_BREAK = 1e-6


class Stencil(NamedTuple):
    """The nodes around each point and their weights, shared by all grids on one lattice."""

    south_west_node: NDArray[Any]
    column_weights: tuple[Floats, ...]
    row_weights: tuple[Floats, ...]
    inside: Flags

    def near_seam(self, part_of_step: float) -> Flags:
        """For biquadratic weights: whether a point is this close to half-way between two nodes."""
        least_weight = 1.0 - (0.5 - part_of_step) ** 2
        return (self.column_weights[1] < least_weight) | (self.row_weights[1] < least_weight)

    def overwrite(self, points: Indices, other: "Stencil") -> None:
        own = self.south_west_node, *self.column_weights, *self.row_weights
        for values, others in zip(own, (other.south_west_node, *other.column_weights, *other.row_weights), strict=True):
            values[points] = others


@dataclass(frozen=True)
class Lattice:
    """Where a grid's nodes are. `west` and `south` are the coordinates of the first node."""

    crs: GridCrs
    west: float
    south: float
    step_x: float
    step_y: float
    columns: int
    rows: int

    @property
    def east(self) -> float:
        return self.west + self.step_x * (self.columns - 1)

    @property
    def north(self) -> float:
        return self.south + self.step_y * (self.rows - 1)

    def nodes(self) -> tuple[Floats, Floats]:
        """x and y of every node, shaped like a grid's values."""
        x, y = np.meshgrid(
            np.linspace(self.west, self.east, self.columns), np.linspace(self.south, self.north, self.rows)
        )
        return x, y

    def covers(self, x: Floats, y: Floats) -> Flags:
        return (x >= self.west) & (x <= self.east) & (y >= self.south) & (y <= self.north)

    def stencil(self, x: Floats, y: Floats, interpolation: Interpolation) -> Stencil:
        weigh = _quadratic if interpolation == "biquadratic" else _linear
        column, column_weights = weigh((x - self.west) * (1.0 / self.step_x), self.columns)
        row, row_weights = weigh((y - self.south) * (1.0 / self.step_y), self.rows)
        node = row * self.columns + column
        if node.ndim:
            with np.errstate(invalid="ignore"):  # NaN gives a nonsense index, which `read` clips and then blanks
                node = node.astype(np.intp)
        return Stencil(node, column_weights, row_weights, self.covers(x, y))


def _quadratic(position: Floats, count: int) -> tuple[Floats, tuple[Floats, ...]]:
    nearest = clamp(np.floor(position + (0.5 + _TIE_BREAK)), 1.0, count - 2.0)
    position -= nearest
    square = position * position
    after = square + position
    after *= 0.5
    nearest -= 1.0
    return nearest, (after - position, 1.0 - square, after)


def _linear(position: Floats, count: int) -> tuple[Floats, tuple[Floats, ...]]:
    before = clamp(np.floor(position), 0.0, count - 2.0)
    offset = position - before
    return before, (1.0 - offset, offset)


@dataclass(frozen=True, eq=False)
class Grid:
    lattice: Lattice
    values: Floats
    """[row from the south, column from the west]; NaN where the grid has no data."""
    interpolation: Interpolation = "bilinear"

    def at(self, x: Floats, y: Floats) -> Floats:
        """The grid's value at each point, NaN outside it."""
        return self.read(self.lattice.stencil(x, y, self.interpolation))

    def read(self, stencil: Stencil) -> Floats:
        node, column_weights, row_weights, inside = stencil
        if not node.ndim:
            return scalar(self._read_one(stencil) if inside else math.nan)
        flat, total = self.values.ravel(), np.zeros(len(node))
        for row, row_weight in enumerate(row_weights):
            first = row * self.lattice.columns
            along_row = flat[first:].take(node, mode="clip")
            along_row *= column_weights[0]
            for step, weight in enumerate(column_weights[1:], first + 1):
                term = flat[step:].take(node, mode="clip")
                term *= weight
                along_row += term
            along_row *= row_weight
            total += along_row
        total[~inside] = np.nan
        return total

    def _read_one(self, stencil: Stencil) -> float:
        row, column = divmod(int(stencil.south_west_node), self.lattice.columns)
        size = len(stencil.row_weights)
        nodes = self.values[row : row + size, column : column + size]
        return float(nodes.dot(stencil.column_weights).dot(stencil.row_weights))
