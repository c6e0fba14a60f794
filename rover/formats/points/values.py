"""A table's cells as coordinates, heights, sigmas and epochs. What cannot be read becomes a doubt of its row."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rover.formats.cells import Cells, grouped
from rover.formats.points.blocks import Table
from rover.formats.points.dates import date_order_of, read_epoch
from rover.formats.points.height_column import LOWEST_GROUND
from rover.formats.points.layout import Layout
from rover.formats.points.numbers import (
    DEGREES,
    METRES_ACROSS,
    METRES_UP,
    CellError,
    Range,
    Spelling,
    is_missing,
    possible_values,
)
from rover.formats.points.options import ReadOptions
from rover.formats.points.row_doubts import RowDoubts, unreadable
from rover.geodesy.arrays import Floats
from rover.geodesy.frames import Frame
from rover.survey.doubts import Doubt, no_number, warning

Columns = Sequence[Sequence[str]]

_LOWEST, _HIGHEST = -1000.0, 10_000.0
_STAND_IN = re.compile(r"(?:-(?=\d\d)|(?=[5-9]{4}))(\d)\1+\.(\1+|0)|-3276[78]\.0|-[\d.]+e\+3\d")
"""One digit repeated, where no ground is: -99, -999.99, 8888. It is matched against a float's own text."""


def _sizes_of(role: str) -> Range:
    return DEGREES if role in ("lat", "lon") else METRES_UP if role in ("h", "sigma_h") else METRES_ACROSS


class Values:
    def __init__(self, layout: Layout, sample: Columns, frame: Frame, options: ReadOptions, table: Table) -> None:
        """`sample` is by column."""
        self._layout, self._roles = layout, layout.roles
        numeric = [role for role in (*frame.columns, "sigma_h") if role in self._roles]
        found = Spelling.of((cell, _sizes_of(role)) for role in numeric for cell in sample[self._roles[role]])
        self._spelling = Spelling(options.decimal, True, True) if options.decimal else found
        self._date_order = options.date_order or date_order_of(
            sample[self._roles["epoch"]] if "epoch" in self._roles else ()
        )
        self._not_heights = _looks_of_strays(sample, self._roles["h"], table) if "h" in self._roles else set()

    def _problem(self, at: int, cell: str, message: str) -> Doubt:
        return unreadable(f"{self._layout.names[at]} {cell.strip()[:40]!r} {message}")

    def coordinate(self, columns: Columns, role: str) -> tuple[Floats, dict[int, Doubt]]:
        at = self._roles[role]
        values, errors = self._spelling.column(columns[at], _sizes_of(role))
        return values, {index: self._problem(at, columns[at][index], error) for index, error in errors.items()}

    def heights(self, columns: Columns, doubts: RowDoubts) -> Floats:
        """A row without one keeps its position."""
        at = self._roles["h"]
        cells = columns[at]
        values, errors = self._spelling.column(cells, METRES_UP)
        for index, error in errors.items():
            is_slip = any(map(str.isdigit, cells[index]))
            doubts.add_at(index, self._problem(at, cells[index], error) if is_slip else _stand_in(cells[index]))
        for index in np.flatnonzero((values <= -99) | (values >= 5555)).tolist():
            if _STAND_IN.fullmatch(str(values[index])):
                doubts.add_at(index, _stand_in(cells[index]))
                values[index] = math.nan
            elif not _LOWEST <= values[index] <= _HIGHEST:
                doubts.add_at(index, no_number("bad_height"))
                values[index] = math.nan
        if self._not_heights:
            for index in np.flatnonzero((Cells.of(columns[-1]).lengths == 0) & ~np.isnan(values)).tolist():
                if _look(cells[index]) in self._not_heights:
                    doubts.add_at(index, no_number("short_row", cell=cells[index][:40]))
                    values[index] = math.nan
        if (low := values < LOWEST_GROUND).any():
            doubts.add(warning("zero_height"), values == 0)
            doubts.add(warning("low_height"), low & (values != 0))
        return values

    def sigmas(self, columns: Columns, at: int, doubts: RowDoubts) -> Floats:
        """NaN where none is stated, and infinite where the one that is stated cannot be understood."""
        values, errors = self._spelling.column(columns[at], METRES_UP)
        if unclear := [*errors, *np.flatnonzero(values < 0).tolist()]:
            doubts.add(warning("unclear_sigma", column=self._layout.names[at]), unclear)
            values[unclear] = math.inf
        return values * self._layout.headers[at].scale

    def epochs(self, columns: Columns, at: int) -> tuple[Floats, dict[int, Doubt]]:
        values, problems = np.empty(len(columns[at])), dict[int, Doubt]()
        for (cell,), rows in grouped(columns[at]).items():
            try:
                values[rows] = read_epoch(cell, self._date_order)
            except CellError as error:
                values[rows] = math.nan
                problems |= dict.fromkeys(rows.tolist(), self._problem(at, cell, str(error)))
        return values, problems


def _stand_in(cell: str) -> Doubt:
    return no_number("stand_in", cell=cell.strip()[:40])


class _Look(NamedTuple):
    has_decimals: bool
    is_as_large_as_a_height: bool


def _looks_of_strays(sample: Columns, at: int, table: Table) -> set[_Look]:
    """Where only spaces part the cells, a row that ends early may have the next column's number in its height's place.

    These are the looks that such a number can have.
    """
    if not table.is_spaced or at == len(sample) - 1:
        return set()
    of_heights = {_look(cell) for cell, last in zip(sample[at], sample[-1], strict=True) if last}
    of_next = {look for cell in sample[at + 1] if (look := _look(cell))}
    codes = {_Look(False, False)} - of_heights if of_heights else set()
    return codes | (of_next - of_heights if table.is_aligned else of_next)


def _look(cell: str) -> _Look | None:
    values = [] if is_missing(cell) else possible_values(cell)
    return _Look(bool(re.search(r"[.,]", cell)), max(values) >= LOWEST_GROUND) if values else None
