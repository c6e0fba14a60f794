"""FINELTRA: LV03 <-> LV95 by linear interpolation within the triangles of CHENyx06."""

from functools import cached_property

import numpy as np

from rover.geodesy.arrays import Floats, Indices

LV95_LESS_LV03 = (2_000_000.0, 1_000_000.0)
"""The difference of the two frames' false origins."""

_CELL = 1000.0
# In parts of a triangle: a point on an edge must not fall between two neighbours.
_EDGE_TOLERANCE = 1e-9


def _counting_within(counts: Indices) -> Indices:
    """0, 1, ... count - 1 for each count, in one array."""
    within: Indices = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return within


class _OneWay:
    """Finds each point's triangle through a table of the triangles that may touch each square cell."""

    def __init__(self, corners: Floats, target_corners: Floats) -> None:
        self._origin = corners[:, 0].copy()
        self._to_weights = np.linalg.inv((corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1))
        self._target = target_corners

        self._south_west = corners.min(axis=(0, 1))
        low = ((corners.min(axis=1) - self._south_west) // _CELL).astype(np.intp)
        size = ((corners.max(axis=1) - self._south_west) // _CELL).astype(np.intp) - low + 1
        self._columns, self._rows = (low + size).max(axis=0)
        cell_counts = size.prod(axis=1)
        triangle = np.repeat(np.arange(len(corners)), cell_counts)
        row, column = np.divmod(_counting_within(cell_counts), size[triangle, 0])
        cell = (low[triangle, 1] + row) * self._columns + low[triangle, 0] + column
        self._triangles = triangle[np.argsort(cell, kind="stable")]
        self._count = np.bincount(cell, minlength=self._columns * self._rows)
        self._first = np.cumsum(self._count) - self._count

    def __call__(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        if not east.ndim:
            moved_east, moved_north = self(east.reshape(1), north.reshape(1))
            return moved_east[0], moved_north[0]
        column, row = np.floor((east - self._south_west[0]) / _CELL), np.floor((north - self._south_west[1]) / _CELL)
        point = np.flatnonzero((column >= 0) & (column < self._columns) & (row >= 0) & (row < self._rows))
        cell = (row[point] * self._columns + column[point]).astype(np.intp)
        counts = self._count[cell]
        triangle = self._triangles[np.repeat(self._first[cell], counts) + _counting_within(counts)]
        point = np.repeat(point, counts)

        origin, matrix = self._origin.take(triangle, axis=0), self._to_weights.take(triangle, axis=0)
        d_east, d_north = east[point] - origin[:, 0], north[point] - origin[:, 1]
        second = matrix[:, 0, 0] * d_east + matrix[:, 0, 1] * d_north
        third = matrix[:, 1, 0] * d_east + matrix[:, 1, 1] * d_north
        hit = np.flatnonzero((np.minimum(second, third) >= -_EDGE_TOLERANCE) & (second + third <= 1 + _EDGE_TOLERANCE))

        target = self._target.take(triangle[hit], axis=0)
        sides = target[:, 1:] - target[:, :1]
        moved = np.full((len(east), 2), np.nan)
        moved[point[hit]] = target[:, 0] + second[hit, None] * sides[:, 0] + third[hit, None] * sides[:, 1]
        return moved[:, 0], moved[:, 1]


class Mesh:
    """Corners are [triangle, corner, east or north]. Points outside every triangle give NaN."""

    def __init__(self, lv03_corners: Floats, lv95_corners: Floats) -> None:
        self.lv03_corners, self.lv95_corners = lv03_corners, lv95_corners

    @cached_property
    def to_lv95(self) -> _OneWay:
        return _OneWay(self.lv03_corners, self.lv95_corners)

    @cached_property
    def to_lv03(self) -> _OneWay:
        return _OneWay(self.lv95_corners, self.lv03_corners)
