"""A table's rows, some thousands at a time, so that they can be worked on column by column."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rover.formats.cells import Cells
from rover.geodesy.frames import Frame

Row: TypeAlias = tuple[int, list[str]]
"""The number of its line, and its cells."""

_MOST_ROWS, _MOST_CHARACTERS, _MOST_CELLS = 8192, 4_000_000, 500_000


@dataclass(frozen=True)
class Grid:
    """Rows of equal width that lie in one text."""

    lines: Sequence[int]
    content: bytes
    starts: NDArray[np.intp]
    ends: NDArray[np.intp]
    """Of each cell, by row and column."""

    @property
    def width(self) -> int:
        return int(self.starts.shape[1])

    def row(self, index: int) -> list[str]:
        return list(Cells(self.content, self.starts[index], self.ends[index]))

    def part(self, start: int, end: int) -> "Grid":
        return Grid(self.lines[start:end], self.content, self.starts[start:end], self.ends[start:end])

    def columns(self, count: int) -> list[Sequence[str]]:
        return [
            Cells(self.content, self.starts[:, at], self.ends[:, at]) if at < self.width else [""] * len(self.lines)
            for at in range(count)
        ]

    def wider_than(self, count: int) -> Sequence[int]:
        return range(len(self.lines) if self.width > count else 0)


@dataclass(frozen=True)
class Ragged:
    """Rows of any width."""

    lines: Sequence[int]
    rows: list[list[str]]

    def row(self, index: int) -> list[str]:
        return self.rows[index]

    def part(self, start: int, end: int) -> "Ragged":
        return Ragged(self.lines[start:end], self.rows[start:end])

    def columns(self, count: int) -> list[Sequence[str]]:
        columns: list[Sequence[str]] = list(islice(zip_longest(*self.rows, fillvalue=""), count))
        return columns + [[""] * len(self.rows)] * (count - len(columns))

    def wider_than(self, count: int) -> Sequence[int]:
        return [index for index, row in enumerate(self.rows) if len(row) > count]


Block: TypeAlias = Grid | Ragged


@dataclass(frozen=True)
class Table:
    """A point file of any format. Where the format fixes the columns, their header comes first, as line 0."""

    blocks: Iterator[Block]
    statement: str = ""
    """What the file says of its frame outside its rows."""
    contradiction: Callable[[Frame, str], str | None] | None = None
    """For a format that states its frame exactly: what speaks against a frame with this height name."""
    has_geometry: bool = False
    """Its columns x, y and z are a geometry's, and no header's choice."""
    is_usually_above_sea: bool = False
    """It names no height system, in a format whose heights are rarely ellipsoidal."""
    is_spaced: bool = False
    """Only spaces part its cells, so an empty cell leaves no trace."""
    is_aligned: bool = False
    """But its columns are lined up, and gaps have been made empty cells."""


def blocks_of(rows: Iterable[Row]) -> Iterator[Block]:
    lines: list[int] = []
    cells: list[list[str]] = []
    characters = 0
    for line, row in rows:
        lines.append(line)
        cells.append(row)
        characters += sum(map(len, row)) + 8 * len(row)
        if len(lines) == _MOST_ROWS or characters > _MOST_CHARACTERS:
            yield Ragged(lines, cells)
            lines, cells, characters = [], [], 0
    if lines:
        yield Ragged(lines, cells)


def rows_of(blocks: Iterable[Block]) -> Iterator[Row]:
    """Empty rows are left out."""
    for block in blocks:
        for index, line in enumerate(block.lines):
            if any(map(str.strip, cells := block.row(index))):
                yield line, cells


def parts_from(line: int, blocks: Iterable[Block], width: int) -> Iterator[Block]:
    """From a line on, in parts that stay small when short rows are filled up to `width`."""
    most = max(1, _MOST_CELLS // width)
    for block in blocks:
        count = len(block.lines)
        first = next((index for index, number in enumerate(block.lines) if number >= line), count)
        for start in range(first, count, most):
            yield block if start == 0 and count <= most else block.part(start, start + most)


def record_rows(records: Callable[[], Iterable[tuple[int, dict[str, str]]]], order: Sequence[str]) -> Iterator[Row]:
    """For a format whose points have named fields. A first pass finds which fields there are."""
    present = {key: None for _, record in records() for key in record}
    if present:
        header = [*(key for key in order if key in present), *(key for key in present if key not in order)]
        yield 0, header
        yield from ((line, [record.get(key, "") for key in header]) for line, record in records())
