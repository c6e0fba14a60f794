"""Reads a point file into batches of numbers, keeping every cell. A row that cannot be read says why."""

import math
import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from firmware_bridge.messages.fix import Quality
from rover.formats.cells import Cells
from rover.formats.columns import unguarded
from rover.formats.points.blocks import Block, Ragged, parts_from
from rover.formats.points.guess import looks_like, same_kind
from rover.formats.points.head import read_head
from rover.formats.points.height_column import PROPERTY
from rover.formats.points.layout import find_layout
from rover.formats.points.numbers import is_number
from rover.formats.points.options import ReadOptions
from rover.formats.points.row_doubts import RowDoubts, Rows, unreadable
from rover.formats.points.sheet import label_of
from rover.formats.points.statements import Statements
from rover.formats.points.testimony import Testimony
from rover.formats.points.values import Values
from rover.formats.points.vocabulary import UNITS
from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.survey.doubts import Doubt, no_number, warning

_UNIT = re.compile(r"[\[(]?(m|°|deg|)[\])]?|[-=_]+")


@dataclass(frozen=True)
class Batch:
    lines: Sequence[int]
    columns: list[Sequence[str]]
    """One for each of the reader's names."""
    numbers: dict[str, Floats]
    """The frame's columns, epoch and sigma_h, as far as the file has them. NaN where a cell gives none."""
    doubts: RowDoubts
    undated: dict[int, Doubt]
    """By row: why its epoch could not be read. Whether that matters depends on where the point goes."""
    fixes: list[tuple[Quality, Rows]]
    """The rows of each kind of GNSS solution that the file names."""


class PointReader:
    def __init__(self, file: BinaryIO, frame: Frame, chvrf_name: str, options: ReadOptions) -> None:
        """`file` must be seekable. `frame` is the one that the user says the points are in."""
        self.height_name = frame.height_name(chvrf_name)
        self.notes: list[str] = []
        self.head = head = read_head(file, options, self.notes)
        table, shape, data = head.table, head.shape, [cells for _, cells in head.data]
        against = table.contradiction and table.contradiction(frame, self.height_name)
        if against and options.columns.get("frame") != "":
            raise RoverError(f"{against} If the file is mistaken, use --column frame=")
        if options.offset and not frame.is_projected:
            raise RoverError("--offset is for lv95 and lv03.")
        self._offset, self.has_geometry = options.offset, table.has_geometry
        layout = find_layout(shape, data, frame, options.columns, table.has_geometry)
        self.names, self.roles, self.height_column = layout.names, layout.roles, layout.height
        self.sample = [list(map(unguarded, cells)) for cells in Ragged(range(len(data)), data).columns(len(self.names))]
        """The first rows, by column."""
        self._header = head.sample[shape.titles][1] if shape.has_header else None
        self._first_point = next((line for line, cells in head.data if any(map(is_number, cells))), 0)

        self.testimony = Testimony(layout, self.sample, frame, options.columns)
        self._statements = Statements(layout, self.sample, self.testimony, frame, chvrf_name, options.columns)
        self.frame = self.testimony.fitted(frame)
        titles = [cell for _, cells in head.sample[: shape.titles] for cell in cells if cell.strip()]
        self._statements.check_title(" ".join([table.statement, *titles]))
        if titles:
            self.notes.append(f"The text above line {head.sample[shape.titles][0]} was taken for a title and left out.")
        self._choose_epoch_column(options)
        self.values = Values(layout, self.sample, frame, options, table)
        self._note_columns()
        self._height_warning = self._warning_on_heights(is_chosen="h" in options.columns)

    def _warning_on_heights(self, is_chosen: bool) -> Doubt | None:
        """What holds against every height of the file."""
        column = self.height_column
        if column.overruled:
            return warning("header_overruled", said=column.overruled, frame=self.height_name)
        is_unsaid = self.head.table.is_usually_above_sea and "h" in self.roles and not column.names_its_system
        if is_unsaid and self.frame.height == "ellipsoid" and not is_chosen:
            self.notes.append("Name the heights' system, as in etrs89+ln02, or confirm the ellipsoid: --column h=z.")
            return warning("taken_as_ellipsoidal")
        return None

    def _choose_epoch_column(self, options: ReadOptions) -> None:
        roles, frame = self.roles, self.frame
        if "epoch" in options.columns:
            return
        if self.testimony.is_beside and "epoch_ellipsoid" in roles and frame.height == "ellipsoid":
            roles["epoch"] = roles["epoch_ellipsoid"]
        stated = {cell.strip() for cell in self.sample[roles["epoch"]]} if "epoch" in roles else set()
        if frame.epoch is not None and stated - {"", str(frame.epoch)}:
            self.notes.append(
                f"The file's column {self.names[roles['epoch']]} goes before the epoch in {frame}. "
                "--column epoch= would ignore it."
            )
        # "Datum" may also be a geodetic one, and "time" a time of day.
        is_dated = "date" in roles and any(
            re.search(r"\d{4}|\d[-./]\d+[-./]\d", cell) and not re.match(r"[A-Za-z]+\d", cell)
            for cell in self.sample[roles["date"]]
        )
        if "epoch" in roles or frame.epoch is not None or not is_dated:
            return
        if frame.height == "ellipsoid":
            roles["epoch"] = roles["date"]
        elif "h" in roles and frame.fit is None:
            name = self.names[roles["date"]]
            self.notes.append(
                f"The dates in {name} are not taken for the epoch of {self.height_name} heights. "
                f"If these were measured by GNSS on those days, use --column {shlex.quote(f'epoch={name}')}."
            )

    def _note_columns(self) -> None:
        used = [role for role in (*self.frame.columns, "epoch", "sigma_h") if role in self.roles]
        if self.has_geometry:  # its columns are of our own making
            names = {role: self.names[self.roles[role]].removesuffix(PROPERTY) for role in used}
            taken = [f"{role} from {name}" for role, name in names.items() if name not in (role, *"xyz")]
            self.notes += [f"Reading {', '.join(taken)}."] if taken else []
        elif self._header is None or any(self.names[self.roles[role]].lower() != role for role in used):
            where = (
                f"{role} from column {self.roles[role] + 1}" + f" ({self.names[self.roles[role]]})" * bool(self._header)
                for role in used
            )
            self.notes.append(f"Reading {', '.join(where)}.")

    @property
    def is_process_file(self) -> bool:
        """Whether it reads the receiver's own position out of the rows that `rover process` wrote."""
        is_global = self.frame.height == "ellipsoid" and not self.frame.is_projected
        return self.testimony.is_ours and self.testimony.is_beside and "epoch_ellipsoid" in self.roles and is_global

    def missing_heights(self) -> str:
        """For a file with no height column: a clause that says what there is instead, and the remedy."""
        instead = self.height_column.question or f"the file has {', '.join(self.names)}"
        return (
            f"no column is known to hold them in {self.height_name}: {instead}. "
            "Check the frame, or name the column with --column h=HEADER"
        )

    def batches(self) -> Iterator[Batch]:
        comments: list[str] = []
        data = self.head.data
        for block in parts_from(data[0][0], self.head.table.blocks, len(self.names)) if data else ():
            if batch := self._batch(block, comments):
                yield batch
        if comments:
            self.notes.append(f"Comment lines were left out, the first being {comments[0][:60]!r}.")

    def _batch(self, block: Block, comments: list[str]) -> Batch | None:
        frame, count = self.frame, len(block.lines)
        columns = block.columns(len(self.names))
        placing = frame.columns if frame.is_geocentric else frame.columns[:2]
        read = {role: self.values.coordinate(columns, role) for role in placing}
        numbers = {role: values for role, (values, _) in read.items()}
        unplaced = np.flatnonzero(np.isnan(numbers[placing[0]] + numbers[placing[1]])).tolist()
        if no_points := {
            index for index in unplaced if self._is_no_point(block.lines[index], block.row(index), comments)
        }:
            kept = [index for index in range(count) if index not in no_points]
            rest = Ragged([block.lines[index] for index in kept], [block.row(index) for index in kept])
            return self._batch(rest, comments) if kept else None

        numeric = {self.roles[role] for role in frame.columns if role in self.roles}
        columns = [cells if at in numeric else _unguarded(cells) for at, cells in enumerate(columns)]
        doubts = RowDoubts(count)
        problems = {index: doubt for _, errors in reversed(read.values()) for index, doubt in errors.items()}
        for index, problem in (problems | self._overflowing(block, columns)).items():
            doubts.add_at(index, problem)
        self._statements.add_doubts(columns, doubts)
        self.testimony.add_conflicts(columns, doubts)
        unusable = doubts.without_number()
        self.testimony.add_doubts(columns, doubts)
        if unplaced:
            doubts.add(no_number("no_coordinate"), np.isnan(sum(numbers.values())) & ~doubts.without_number())
        for role, offset in zip(placing, self._offset or (), strict=False):
            numbers[role] += offset
        if "h" in self.roles and not frame.is_geocentric:
            numbers["h"] = self.values.heights(columns, doubts)
            if self._height_warning:
                doubts.add(self._height_warning, ~unusable & ~np.isnan(numbers["h"]))
        for values in numbers.values():
            values[unusable] = math.nan
        undated: dict[int, Doubt] = {}
        if "epoch" in self.roles:
            numbers["epoch"], undated = self.values.epochs(columns, self.roles["epoch"])
        if "sigma_h" in self.roles:
            numbers["sigma_h"] = self.values.sigmas(columns, self.roles["sigma_h"], doubts)
        fixes = self.testimony.fixes(columns)
        for quality, rows in fixes:
            if quality is not Quality.FIXED:
                doubts.add(warning("not_fixed", fix=quality.value), rows)
        return Batch(block.lines, columns, numbers, doubts, undated, fixes)

    def _overflowing(self, block: Block, columns: list[Sequence[str]]) -> dict[int, Doubt]:
        """The cells beyond the header's go into its last column, so that none is lost."""
        width, problems = len(columns), {}
        if wide := [index for index in block.wider_than(width) if any(map(str.strip, block.row(index)[width:]))]:
            columns[-1] = last = list(columns[-1])
            for index in wide:
                row = block.row(index)
                last[index] = " ".join(row[width - 1 :])
                problems[index] = unreadable(
                    f"it has {len(row)} cells, not {width}: quote text or decimal commas that hold the separator"
                )
        return problems

    def _is_no_point(self, line: int, row: list[str], comments: list[str]) -> bool:
        """An empty row, a comment, a row of units, or the header once more."""
        if row == self._header or all(_UNIT.fullmatch(cell.strip()) for cell in row):
            return True
        coordinates = [row[at] for role in self.frame.columns[:2] if (at := self.roles[role]) < len(row)]
        if any(map(is_number, coordinates)):
            return False
        if not row[0].lstrip().startswith(("#", "//")):
            return (
                line > self._first_point and self._statements.check_header(line, row)
            ) or self._describes_the_height(row)
        self._statements.check_title(text := " ".join(row).strip())
        comments[:] = comments or [text]
        return True

    def _describes_the_height(self, row: list[str]) -> bool:
        """A header's second row gives the unit or the system under the height's name."""
        cell = "".join(row[self.roles["h"] :][:1]).strip() if "h" in self.roles else ""
        metres = UNITS.get(cell.strip("[]()").lower())
        if metres not in (None, 1.0):
            raise RoverError(f"The file says its heights are in {cell}. Convert them to metres.")
        return metres is not None or self._statements.check_heading(cell)

    def texts(self, batch: Batch, role: str) -> list[str]:
        """The names, codes or notes; empty where the file has none. A name includes LTOP's point type."""
        texts = list(map(label_of, batch.columns[self.roles[role]])) if role in self.roles else None
        if texts and role == "name" and "type" in self.roles:
            return [f"{name} {kind}".strip() for name, kind in zip(texts, self.texts(batch, "type"), strict=True)]
        return texts or [""] * len(batch.lines)

    def hint(self, batch: Batch, index: int) -> Doubt | None:
        """For a point that cannot be in the stated frame: what it looks like instead."""
        found = looks_like([[batch.numbers[role][index]] for role in self.frame.columns if role in batch.numbers])
        if found is None:
            return None
        position, swapped = found
        if not same_kind(position, self.frame.position):
            return no_number("looks_like", looks=position, given=self.frame.position)
        first, second, _ = self.frame.columns
        return no_number("look_swapped", first=first, second=second) if swapped else None


def _unguarded(cells: Sequence[str]) -> Sequence[str]:
    may_be_guarded = not isinstance(cells, Cells) or cells.may_hold("'")
    return list(map(unguarded, cells)) if may_be_guarded and "'" in "".join(cells) else cells
