"""Reads a point file into batches of numbers, keeping every cell. A row that cannot be read says why."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain, islice
from typing import BinaryIO

import numpy as np

from rover.formats.points.dates import date_order_of, read_epoch
from rover.formats.points.guess import looks_like, same_kind
from rover.formats.points.layout import find_layout
from rover.formats.points.numbers import DEGREES, METRES_ACROSS, METRES_UP, CellError, Range, Spelling, is_number
from rover.formats.points.options import ReadOptions
from rover.formats.points.table import Row, read_rows
from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame

_SAMPLE_ROWS = 200
_BATCH_ROWS, _BATCH_CHARACTERS = 8192, 4_000_000
_HEIGHT_FRAME = re.compile(r"(LN02|NF02|LHN95|RAN95|CHVRF.*|\w+ ellipsoid)( normal)?", re.IGNORECASE)
_UNIT = re.compile(r"[\[(]?(m|°|deg|)[\])]?|[-=_]+")


@dataclass(frozen=True)
class Batch:
    lines: list[int]
    cells: list[list[str]]
    """Each as wide as the header."""
    numbers: dict[str, Floats]
    """The frame's columns, epoch and sigma_h, as far as the file has them. NaN where a cell is empty."""
    problems: list[str | None]


class PointReader:
    def __init__(self, file: BinaryIO, frame: Frame, chvrf_name: str, options: ReadOptions) -> None:
        """`file` must be seekable. `frame` is the one that the user says the points are in."""
        self.frame, self.height_name = frame, frame.height_name(chvrf_name)
        self.notes: list[str] = []
        rows = read_rows(file, options, self.notes)
        sample = list(islice(rows, _SAMPLE_ROWS))
        if not sample:
            raise RoverError("The file is empty.")
        layout = find_layout([cells for _, cells in sample], frame, options.columns)
        self.names, self.roles = layout.names, layout.roles
        self._header = sample[layout.titles][1] if layout.first_row > layout.titles else None
        self._rows = chain(sample[layout.first_row :], rows)
        if layout.titles:
            self.notes.append(f"The text above line {sample[layout.titles][0]} was taken for a title and left out.")
        data = [cells for _, cells in sample[layout.first_row :]]

        def sampled(role: str) -> list[str]:
            return [cells[self.roles[role]] for cells in data if role in self.roles and self.roles[role] < len(cells)]

        sizes = {role: _sizes_of(role) for role in (*frame.columns, "sigma_h") if role in self.roles}
        spelling = Spelling.of((cell, size) for role, size in sizes.items() for cell in sampled(role))
        spelling = Spelling(options.decimal, True) if options.decimal else spelling
        self._readers: dict[str, Callable[[str], float]] = {
            role: partial(spelling.number, sizes=size) for role, size in sizes.items()
        }
        self._choose_epoch_column(sampled, options)
        if "epoch" in self.roles:
            order = options.date_order or date_order_of(sampled("epoch"))
            self._readers["epoch"] = partial(read_epoch, order=order)
        used = [role for role in (*frame.columns, "epoch") if role in self.roles]
        if self._header is None or any(self.names[self.roles[role]].lower() != role for role in used):
            where = (
                f"{role} from column {self.roles[role] + 1}" + f" ({self.names[self.roles[role]]})" * bool(self._header)
                for role in used
            )
            self.notes.append(f"Reading {', '.join(where)}.")

    def _choose_epoch_column(self, sampled: Callable[[str], list[str]], options: ReadOptions) -> None:
        roles = self.roles
        if "epoch" in options.columns:
            return
        if "frame" in roles and "h" in self.names and roles.get("h") != self.names.index("h"):
            # Our own files: frame, epoch and sigma_h describe their column h, which is not the one being read.
            for role in "frame", "epoch", "sigma_h":
                roles.pop(role, None)
            self._readers.pop("sigma_h", None)
            if "epoch_ellipsoid" in roles:
                roles["epoch"] = roles["epoch_ellipsoid"]
        # "Datum" may also be a geodetic one, and "time" a time of day.
        is_date = any(
            re.search(r"\d{4}|\d[-./]\d+[-./]\d", cell) and not re.match(r"[A-Za-z]+\d", cell)
            for cell in sampled("date")
        )
        if "epoch" not in roles and self.frame.epoch is None and is_date:
            roles["epoch"] = roles["date"]

    def batches(self) -> Iterator[Batch]:
        rows: list[Row] = []
        characters = 0
        for row in self._rows:
            rows.append(row)
            characters += sum(map(len, row[1])) + 8 * len(self.names)
            if len(rows) == _BATCH_ROWS or characters > _BATCH_CHARACTERS:
                yield self._batch(rows)
                rows, characters = [], 0
        if rows:
            yield self._batch(rows)

    def _batch(self, rows: list[Row]) -> Batch:
        width, readers = len(self.names), [(self.roles[role], read) for role, read in self._readers.items()]
        frame_column, unread = self.roles.get("frame"), [math.nan] * len(readers)
        lines, table, values, problems = [], [], [], []
        for line, given in rows:
            cells = given if len(given) == width else given[:width] + [""] * (width - len(given))
            numbers, problem = [], None
            try:
                for column, read in readers:
                    numbers.append(read(cells[column]))
                if math.isnan(numbers[0] + numbers[1]):
                    problem = "a coordinate is missing"
            except CellError as error:
                problem = f"{self.names[column]} {cells[column].strip()[:40]!r} {error}"
            if problem and self._is_no_point(given, cells):
                continue
            if len(given) > width and any(map(str.strip, given[width:])):
                cells[-1] = " ".join(given[width - 1 :])
                problem = (
                    f"it has {len(given)} cells, not {width}: quote text or decimal commas that hold the separator"
                )
            elif frame_column is not None and not problem:
                problem = _frame_conflict(cells[frame_column], self.height_name)
            lines.append(line)
            table.append(cells)
            values.append(unread if problem else numbers)
            problems.append(problem and f"line {line}: {problem}")
        columns = np.array(values, np.float64).reshape(-1, len(readers)).T
        return Batch(lines, table, dict(zip(self._readers, columns, strict=True)), problems)

    def _is_no_point(self, given: list[str], cells: list[str]) -> bool:
        """A comment, a row of units, or the header once more."""
        coordinates = [cells[self.roles[role]] for role in self.frame.columns[:2]]
        is_comment = given[0].lstrip().startswith(("#", "//")) and not any(map(is_number, coordinates))
        return is_comment or given == self._header or all(_UNIT.fullmatch(cell.strip()) for cell in given)

    def text(self, cells: list[str], role: str) -> str:
        """A name, code or note, without the apostrophe that keeps a spreadsheet from running it."""
        text = cells[self.roles[role]].strip() if role in self.roles else ""
        return text[1:] if re.match(r"'[=+\-@]", text) else text

    def hint(self, batch: Batch, index: int) -> str:
        """For a point that cannot be in the stated frame: what it looks like instead."""
        found = looks_like([[batch.numbers[role][index]] for role in self.frame.columns if role in batch.numbers])
        if found is None:
            return ""
        position, swapped = found
        if not same_kind(position, self.frame.position):
            return f": the coordinates look like {position} and not {self.frame.position}"
        first, second, _ = self.frame.columns
        return f": {first} and {second} look swapped; name them with --column" if swapped else ""


def _sizes_of(role: str) -> Range:
    return DEGREES if role in ("lat", "lon") else METRES_UP if role in ("h", "sigma_h") else METRES_ACROSS


@lru_cache(maxsize=64)
def _frame_conflict(cell: str, expected: str) -> str | None:
    stated = cell.strip().upper().replace("NF02", "LN02").replace("RAN95", "LHN95")
    above_geoid = cell == "above the geoid"  # all that an LTOP file may say
    if (above_geoid and expected.endswith("ellipsoid")) or (
        _HEIGHT_FRAME.fullmatch(stated) and stated != expected.upper()
    ):
        return (
            f"the file says its height is {cell.strip()} and not {expected}: correct the frame, or use --column frame="
        )
    return None
