"""Where a table's titles, header and data are."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from rover.formats.points.guess import looks_like
from rover.formats.points.headers import names_a_pair, read_headers
from rover.formats.points.numbers import is_missing, is_number, possible_values

Rows: TypeAlias = Sequence[Sequence[str]]

_COLUMNS_JUDGED = 50


@dataclass(frozen=True)
class Shape:
    titles: int
    """The number of rows above the header or the data."""
    has_header: bool
    names: list[str]
    """Empty where a column has none."""

    @property
    def first_row(self) -> int:
        return self.titles + self.has_header


class Pair(NamedTuple):
    """Neighbouring cells that look like Swiss coordinates."""

    at: int
    position: str
    swapped: bool


def pairs_in(row: Sequence[str]) -> list[Pair]:
    values = [possible_values(cell) for cell in row[:_COLUMNS_JUDGED]]
    return [Pair(at, *found) for at in range(len(values)) if values[at] and (found := looks_like(values[at : at + 3]))]


def coordinate_pairs(rows: Rows) -> list[tuple[Pair, int]]:
    """Each with the number of its rows, the likeliest first."""
    votes = Counter(pair for row in rows for pair in pairs_in(row))
    return sorted(votes.items(), key=lambda vote: (-vote[1], vote[0].swapped, vote[0].at))


def header_row(rows: Rows, chosen: Mapping[str, str]) -> int | None:
    """The first row that names a pair of coordinates, or all the columns that the user named."""
    named = {name.strip().lower() for name in chosen.values() if name and not name.isdecimal()}
    for index, row in enumerate(rows):
        if sum(map(is_number, row)) > 1 and pairs_in(row):
            continue
        if names_a_pair(read_headers(row)) or (named and named <= {cell.strip().lower() for cell in row}):
            return index
    return None


def find_shape(rows: Rows, chosen: Mapping[str, str]) -> Shape:
    header = header_row(rows, chosen)
    titles, has_header = (header, True) if header is not None else _by_values(rows)
    data = rows[titles + has_header :]
    names = [cell.strip() for cell in rows[titles]] if has_header else [""] * max(map(len, data))
    # Separators at the ends of the lines make no column.
    used = max((at for row in data for at, cell in enumerate(row) if cell.strip()), default=0)
    while len(names) > max(2, used + 1) and not names[-1]:
        names.pop()
    return Shape(titles, has_header, names)


def _by_values(rows: Rows) -> tuple[int, bool]:
    """With no header that we know: the number of title rows, and whether some other header follows them."""
    first, at = next(((index, found[0].at) for index, row in enumerate(rows) if (found := pairs_in(row))), (-1, 0))
    if first < 0:
        first = next((index for index, row in enumerate(rows) if sum(map(is_number, row)) >= 2), 0)
        at = next((column for column, cell in enumerate(rows[first]) if is_number(cell)), 0)
    width, start = len(rows[first]), first
    for index in reversed(range(first)):
        row, coordinates = rows[index], rows[index][at : at + 2]
        # A row with a slip in its coordinates, or with none, is still data, and must be reported as such.
        if len(coordinates) == 2 and not any(is_missing(cell) or _is_mostly_digits(cell) for cell in coordinates):
            if len(row) >= min(width, at + 3):
                return index, True
        elif len(row) == width and start == index + 1 and any(map(is_number, row)):
            start = index
    return start, False


def _is_mostly_digits(cell: str) -> bool:
    return 3 * sum(map(str.isdigit, cell)) > 2 * len(cell.strip())
