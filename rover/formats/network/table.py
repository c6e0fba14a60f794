"""A table whose header names its columns. One bad cell refuses it, so that no observation or point is missed."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import BinaryIO

from rover.formats.columns import unguarded
from rover.formats.frame_names import PHYSICAL
from rover.formats.points.blocks import Row, rows_of
from rover.formats.points.dates import date_order_of, read_epoch
from rover.formats.points.headers import read_network_header, words_of
from rover.formats.points.height_column import systems_of
from rover.formats.points.numbers import METRES_UP, CellError, Range, Spelling, is_missing, is_number
from rover.formats.points.options import ReadOptions
from rover.formats.points.sheet import label_of
from rover.formats.points.statements import OF_THE_HEIGHTS_UNIT
from rover.formats.points.table import open_table
from rover.formats.points.vocabulary import UNITS
from rover.formats.wording import OK
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.survey.doubts import Doubt, Weight, carried

_SMALL, _ACROSS = Range(0, 999), Range(0, 7e6)
_SIZES = {"e": _ACROSS, "n": _ACROSS, "h": METRES_UP, "dh": Range(0, 5000), "length": Range(0, 1e6)}
_SIZES |= {"sigma": _SMALL, "sigma_position": _SMALL, "sigma_h": _SMALL, "setups": Range(0, 1e4), "g": Range(9e5, 1e6)}
_SIZES |= {"velocity": _SMALL, "sigma_velocity": _SMALL}
_HEADER_WITHIN = 30
_UNIT_IN_A_REMARK = re.compile(r"(?:\b[ie]n |[\[(])([cdmk]m|ft|feet)\b(?! ?/| ?\d)", re.IGNORECASE)


def _known_columns(cells: list[str]) -> int:
    return len({read_network_header(cell).role for cell in cells[:100] if not is_number(cell)} - {None})


def _header_among(rows: list[list[str]]) -> int:
    return max(range(len(rows)), key=lambda at: _known_columns(rows[at]))


def _judge(rows: list[list[str]]) -> tuple[int, ...]:
    if not rows:
        return 0, 0
    header, *below = rows[_header_among(rows[:_HEADER_WITHIN]) :]
    known = _known_columns(header)
    return known > 1 and any(len(row) == len(header) for row in below), known


class Table:
    def __init__(self, file: BinaryIO, name: str, options: ReadOptions, notes: list[str]) -> None:
        table = open_table(file, options, notes, _judge)
        rows = list(rows_of(table.blocks))
        if not rows:
            raise RoverError("The file is empty.")
        at = _header_among([cells for _, cells in rows[:_HEADER_WITHIN]])
        self.name, self.header = name, rows[at][1]
        self.rows = [row for row in rows[at + 1 :] if not self._is_no_data(row[1])]
        self._headers = [read_network_header(cell) for cell in self.header]
        self._columns: dict[str, list[int]] = {}
        for column, header in enumerate(self._headers):
            if header.role:
                self._columns.setdefault(header.role, []).append(column)
        self._take_named(options.columns)
        # Where only spaces part the cells, a short row does not show which of them it lacks.
        last = max((max(at) for role, at in self._columns.items() if role not in ("code", "note")), default=0)
        self._fewest_cells = last + 1 if table.is_spaced and not table.is_aligned else 0
        title = [cell for _, cells in rows[:at] for cell in cells]
        comments = [cells for _, cells in rows[at + 1 :] if cells != self.header and self._is_no_data(cells)]
        self.remarks = [" ".join(cells) for cells in (title, *comments) if options.columns.get("frame") != ""]
        """Its title and its comments, which may name the heights' system."""
        cells = [
            (self._cell(row, c), sizes)
            for role, sizes in _SIZES.items()
            for c in self._columns.get(role, ())
            for row in self.rows[:200]
        ]
        self._spelling = Spelling(options.decimal, True, True) if options.decimal else Spelling.of(cells)
        dates = (self._cell(row, column) for column in self._columns.get("epoch", ()) for row in self.rows)
        self._date_order = options.date_order or date_order_of(dates)

    def _take_named(self, named: Mapping[str, str]) -> None:
        """The user's word on a role outranks the header's. One that names no column is left to the point reader."""
        titles = [cell.strip().casefold() for cell in self.header]
        self._named = {*named}
        for role, title in named.items():
            self._columns.pop(role, None)
            if title.strip().casefold() in titles and title:
                self._columns[role] = [titles.index(title.strip().casefold())]
            elif title.isdecimal() and 1 <= int(title) <= len(titles):
                self._columns[role] = [int(title) - 1]

    def _is_no_data(self, cells: list[str]) -> bool:
        """A comment, a row of units, or the header once more."""
        is_comment = cells[0].lstrip().startswith(("#", "//")) and not any(map(is_number, cells[1:]))
        return (
            is_comment or cells == self.header or all(re.fullmatch(r"[\[(]?m?[\])]?|[-=_]+", c.strip()) for c in cells)
        )

    def has(self, roles: Sequence[str]) -> bool:
        return all(role in self._columns for role in roles)

    def check_units(self) -> None:
        """Only a header gives a column its unit. One that is named elsewhere may be any column's."""
        columns = [at for at, cell in enumerate(self.header) if OF_THE_HEIGHTS_UNIT.fullmatch("".join(words_of(cell)))]
        named = [unit for remark in self.remarks for unit in _UNIT_IN_A_REMARK.findall(remark)]
        named += [self._cell(row, column) for column in columns for row in self.rows]
        scales = {1.0, *(header.scale for header in self._headers)}
        if unit := next((unit for unit in named if UNITS.get(unit.lower(), 1.0) not in scales), None):
            raise RoverError(f"The file speaks of {unit}. Put the unit into the header of its column, as [{unit}].")

    def choose_heights(self, system: str) -> None:
        """Of several columns of heights, that whose header names this system. One that names another will not do."""
        if "h" in self._named or not (columns := self._columns.get("h")):
            return
        for wanted in (*systems_of(Frame("lv95", system), self._headers), None):
            if fitting := [column for column in columns if self._headers[column].system == wanted]:
                self._columns["h"] = fitting
                self.remarks = self.remarks if wanted in (None, PHYSICAL) else []  # they may be about another column
                return
        raise RoverError(f"{self.name}: {self.header[columns[0]]!r} are not heights in {system}. Check --from.")

    @property
    def has_degrees(self) -> bool:
        return self.has(["lat"]) or self.has(["lon"])

    def origin(self, row: Row) -> str:
        return f"{self.name}:{row[0]}"

    def _column(self, role: str) -> int:
        columns = self._columns[role]
        if len(columns) == 1:
            return columns[0]
        exact = [column for column in columns if self.header[column].strip().lower() == role]
        best = exact or [column for column in columns if not self._headers[column].is_weak] or columns
        if len(best) > 1:
            titles = " and ".join(repr(self.header[column]) for column in best)
            raise RoverError(f"{self.name}: {titles} could each be {role}. Rename one.")
        return best[0]

    @staticmethod
    def _cell(row: Row, column: int) -> str:
        return row[1][column].strip() if column < len(row[1]) else ""

    def text(self, row: Row, role: str, required: bool = False) -> str:
        if any(map(str.strip, row[1][len(self.header) :])):
            raise RoverError(f"{self.origin(row)} has more cells than the header. Quote text or decimal commas.")
        if role in self._columns and len(row[1]) < self._fewest_cells:
            raise RoverError(
                f"{self.origin(row)} has fewer cells than the header. Write - for an empty one, or use commas."
            )
        text = self._cell(row, self._column(role)) if role in self._columns else ""
        if required and not text:
            raise RoverError(f"{self.origin(row)}: {role} is empty. Fill it in, or remove the row.")
        return label_of(unguarded(text))

    def number(self, row: Row, role: str, required: bool = False, positive: bool = False) -> float:
        """In metres, whatever unit the header names. NaN for an empty cell or a missing column."""
        cell = self.text(row, role, required)
        if is_missing(cell) and not required:
            return math.nan
        try:
            unit = self._headers[self._column(role)].scale
            value = self._spelling.number(cell, _SIZES[role]) * unit
            if math.isnan(value) or abs(value) > 1e8:
                raise CellError("is not a number that a survey can give")
            if positive and value < 1e-7:
                raise CellError("must be above 0")
        except CellError as error:
            raise RoverError(f"{self.origin(row)}: {role} {cell[:40]!r} {error}.") from None
        return value

    def epoch(self, row: Row) -> float:
        try:
            return read_epoch(self.text(row, "epoch"), self._date_order)
        except CellError as error:
            raise RoverError(f"{self.origin(row)}: the epoch {self.text(row, 'epoch')[:40]!r} {error}.") from None

    def doubts(self, row: Row) -> list[Doubt]:
        """What the row says of its own numbers."""
        status, caution = self.text(row, "status"), self.text(row, "warning")
        is_ours = self.has(["status", "warning"])
        withheld = [carried(status, Weight.NO_NUMBER)] if is_ours and status.lower() not in ("", OK) else []
        verdict = self.text(row, "verdict").lower()
        said = [caution, verdict if verdict in ("suspect", "rejected") and verdict not in caution else ""]
        return withheld + [carried(text) for text in said if text]
