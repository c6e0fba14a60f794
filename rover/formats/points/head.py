"""A file's first rows, by which its layout is judged."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import BinaryIO

from rover.formats.points.blocks import Block, Row, Table, rows_of
from rover.formats.points.joined import find_joined
from rover.formats.points.options import ReadOptions
from rover.formats.points.shape import Shape, find_shape, header_row, pairs_in
from rover.formats.points.table import open_table
from rover.geodesy.errors import RoverError

_SAMPLE_ROWS, _LATE_ROWS, _MOST_ROWS_SEARCHED = 200, 30, 200_000
_LIKE_A_COORDINATE = re.compile(r"\d{5}|\d[^\w\0]\d{3}|°")


@dataclass(frozen=True)
class Head:
    table: Table
    """With all its blocks still to come."""
    sample: list[Row]
    shape: Shape

    @property
    def data(self) -> list[Row]:
        return self.sample[self.shape.first_row :]


def read_head(file: BinaryIO, options: ReadOptions, notes: list[str]) -> Head:
    table = open_table(file, options, notes)
    read: list[Block] = []

    def keeping() -> Iterator[Block]:
        for block in table.blocks:
            read.append(block)
            yield block

    sample = list(islice(rows_of(keeping()), _SAMPLE_ROWS))
    if not sample:
        raise RoverError("The file is empty.")
    table = replace(table, blocks=chain(read, table.blocks))
    if len(sample) == _SAMPLE_ROWS and not any(map(_may_place, sample)):
        # A register may begin with many entries that have no place. What the search reads is not kept.
        later = islice(rows_of(table.blocks), _SAMPLE_ROWS, _MOST_ROWS_SEARCHED)
        sample += islice(filter(_may_place, later), _LATE_ROWS)
        del later
        table = open_table(file, options, [])
    rows = [cells for _, cells in sample]
    has_columns = header_row(rows, options.columns) is not None or any(map(pairs_in, rows))
    if not has_columns and (joined := find_joined(sample)):
        table, sample = joined.applied_to(table), list(map(joined.split, sample))
        notes.append(f"Column {joined.column + 1} holds whole points. It was split into {', '.join(joined.axes)}.")
    return Head(table, sample, find_shape([cells for _, cells in sample], options.columns))


def _may_place(row: Row) -> bool:
    _, cells = row
    return len(_LIKE_A_COORDINATE.findall("\0".join(cells))) > 1 and bool(pairs_in(cells) or find_joined([row]))
