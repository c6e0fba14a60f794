"""Both coordinates in one cell: "2642200.8 / 1129600.4", or WKT's POINT Z (2642200.8 1129600.4 678.4)."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rover.formats.points.blocks import Row, Table, blocks_of, rows_of
from rover.formats.points.guess import looks_like
from rover.formats.points.numbers import possible_values

_WKT = re.compile(r"(?:SRID=\d+;)?\s*(?:MULTI)?POINT\s*(ZM|Z|M)?\s*\(+([^()]*)\)+", re.IGNORECASE)
_BETWEEN = (r"\s*[/;|]\s*", r",\s+", r"\s+", ",")
_LABEL = re.compile(r"\b[ENYXHZ]\s*[:=]?\s*(?=\d)")
_LONGEST = 200


def parts_of(cell: str) -> list[str] | None:
    """Two or three cells, if this one holds a point in Switzerland, or any in WKT."""
    if len(cell) > _LONGEST:
        return None
    if wkt := _WKT.fullmatch(cell.strip()):
        parts = wkt[2].split()[: 2 if (wkt[1] or "").upper() == "M" else 3]  # M is a measure, and no height
        return parts if len(parts) > 1 and "," not in wkt[2] else None
    for between in _BETWEEN:
        parts = re.split(between, _LABEL.sub("", cell).strip(" ()[]"))
        if len(parts) in (2, 3) and looks_like([possible_values(part) for part in parts]):
            return parts
    return None


@dataclass(frozen=True)
class Joined:
    column: int
    axes: tuple[str, ...]
    header_line: int | None

    def split(self, row: Row) -> Row:
        line, cells = row
        if len(cells) <= self.column:
            return row
        parts = list(self.axes) if line == self.header_line else parts_of(cells[self.column]) or [cells[self.column]]
        if len(parts) > len(self.axes):  # a height that no earlier row had; leaving the cell whole reports it
            parts = [cells[self.column]]
        return line, [*cells[: self.column], *parts, *[""] * (len(self.axes) - len(parts)), *cells[self.column + 1 :]]

    def applied_to(self, table: Table) -> Table:
        rows: Iterator[Row] = map(self.split, rows_of(table.blocks))
        return replace(table, blocks=blocks_of(rows), has_geometry=self.header_line is not None)


def find_joined(rows: Sequence[Row]) -> Joined | None:
    found = [
        (index, column, len(parts))
        for index, (_, cells) in enumerate(rows)
        for column, cell in enumerate(cells[:50])
        if (parts := parts_of(cell))
    ]
    if not found:
        return None
    column = Counter(column for _, column, _ in found).most_common(1)[0][0]
    first = next(index for index, at, _ in found if at == column)
    headers = (
        line
        for line, cells in reversed(rows[:first])
        if len(cells) >= len(rows[first][1]) and re.fullmatch(r"\D*(\d{2,5}\D*){0,2}", cells[column][:_LONGEST])
        if re.search(r"[^\W\d]{2}", cells[column]) and not cells[column].upper().endswith("EMPTY")
    )
    axes = ("x", "y", "z")[: max(count for _, at, count in found if at == column)]
    return Joined(column, axes, next(headers, None))
