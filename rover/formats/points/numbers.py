"""Numbers and angles as people write them."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rover.formats.cells import Cells
from rover.geodesy.arrays import Floats

_MISSING = {"", "-", "--", "–", "na", "n/a", "#n/a", "#nv", "nan", "null", "none"}
_DECORATION = str.maketrans(dict.fromkeys("'’‘`´ʼ \xa0\u202f\u2009", "'") | {"−": "-", "–": "-"})
_PLAIN = {
    mark: re.compile(rf"[+-]?(?:\d+(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][+-]?\d{{1,2}})?", re.ASCII) for mark in ".,"
}
_APOSTROPHES = re.compile(r"[+-]?\d{1,3}(?:'\d{3})+(?:[.,][\d']*)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?", re.ASCII),
}
_LONGEST_PLAIN, _EXACT_DIGITS = 24, 15
_POWERS = np.array([float(10**power) for power in range(_LONGEST_PLAIN + 1)])
_OTHER = {".": ",", ",": "."}
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO+-]?)\s*{_PART}\s*(?:[°º˚d:]\s*|\s|(?=[NSEWO]?$))(?:{_PART}\s*(?:['′’´m:]\s*|\s|(?=[NSEWO]?$))"
    rf"(?:{_PART}\s*(?:[\"″”s]|''|′′|’’)?)?)?\s*([NSEWO]?)",
    re.ASCII,
)


class CellError(ValueError):
    """The message follows the cell's text, and names the remedy."""


class Range(NamedTuple):
    """The sizes that a column's values can have. It only settles what a comma or a point means."""

    low: float
    high: float


METRES_ACROSS, METRES_UP, DEGREES = Range(20_000, 7e6), Range(0, 10_000), Range(0, 180)


def _bare(cell: str) -> str:
    text = cell.strip().removeprefix('="').removesuffix('"').removeprefix("'")
    text = text.removesuffix("m").strip().translate(_DECORATION)
    return text.replace("'", "") if _APOSTROPHES.fullmatch(text) else text


def _reading(text: str, decimal: str) -> tuple[float, bool] | None:
    """The value if `decimal` is the decimal mark, and whether the other mark then groups thousands."""
    if _PLAIN[decimal].fullmatch(text):
        return float(text.replace(",", ".")), False
    if _GROUPED[decimal].fullmatch(text):
        return float(text.replace(_OTHER[decimal], "").replace(",", ".")), True
    return None


def readings(cell: str, sizes: Range) -> dict[str, tuple[float, bool]]:
    """By decimal mark: the readings that the column allows."""
    text = _bare(cell)
    found = {mark: reading for mark in ".," if (reading := _reading(text, mark))}
    return {mark: reading for mark, reading in found.items() if sizes.low <= abs(reading[0]) <= sizes.high}


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def is_number(cell: str) -> bool:
    return bool(readings(cell, Range(0, math.inf)))


@dataclass(frozen=True)
class Spelling:
    """How one file writes its numbers."""

    decimal: str | None = None
    """None where the file gives no sign of it."""
    grouped: bool = False
    """Whether the other mark is known to group thousands."""
    is_declared: bool = False
    """The user has named the mark, so no size of a value speaks for the other."""

    @classmethod
    def of(cls, cells: Iterable[tuple[str, Range]]) -> "Spelling":
        votes: Counter[str] = Counter()
        grouping = set()
        for cell, sizes in cells:
            if len(possible := readings(cell, sizes)) == 1:
                ((mark, (_, grouped)),) = possible.items()
                votes[mark] += 1
                grouping |= {mark} if grouped else set()
        decimal = max(votes, key=votes.__getitem__, default=None)
        return cls(decimal, decimal in grouping)

    def number(self, cell: str, sizes: Range) -> float:
        """NaN for an empty cell."""
        if self.decimal == "." and _PLAIN["."].fullmatch(cell) and sizes.low <= abs(value := float(cell)) <= sizes.high:
            return value
        if is_missing(cell):
            return math.nan
        possible = readings(cell, sizes) or readings(cell, Range(0, math.inf))
        if self.is_declared and (declared := _reading(_bare(cell), self.decimal or ".")):
            return declared[0]
        if not possible:
            if sizes is DEGREES:
                return _angle(cell)
            raise CellError("is not a number")
        values = {value for value, _ in possible.values()}
        if len(values) == 1:
            return values.pop()
        if self.decimal is None:
            return next(value for value, grouped in possible.values() if not grouped)
        value, grouped = possible[self.decimal]
        if grouped and not self.grouped:
            raise CellError(f"can be {min(values):g} or {max(values):g}: say which with --decimal")
        return value

    def column(self, cells: Sequence[str], sizes: Range) -> tuple[Floats, dict[int, str]]:
        """What `number` gives for each cell: NaN where it fails, and then its message by the cell's place."""
        packed = Cells.of(cells)
        values = _plain_values(packed, self.decimal or ".")
        magnitudes, errors = np.abs(values), {}
        is_settled = ((magnitudes >= sizes.low) & (magnitudes <= sizes.high)) | (packed.lengths == 0)
        for index in np.flatnonzero(~is_settled).tolist():
            try:
                values[index] = self.number(cells[index], sizes)
            except CellError as error:
                values[index], errors[index] = math.nan, str(error)
        return values, errors


def _plain_values(cells: Cells, decimal: str) -> Floats:
    """Of the cells that hold nothing but a sign, digits and one decimal mark, all at once. NaN for the others."""
    spelled = cells.spelled(_LONGEST_PLAIN)
    places = np.ascontiguousarray(spelled.T)
    digits = places - np.uint8(ord("0"))
    is_digit, is_mark = digits < 10, places == ord(decimal)
    is_negative = places[0] == ord("-")
    counted, marks = is_digit.sum(axis=0, dtype=np.uint8), is_mark.sum(axis=0, dtype=np.uint8)
    is_plain = (
        (counted > 0) & (marks <= 1) & (counted + marks + (is_negative | (places[0] == ord("+"))) == cells.lengths)
    )

    whole, decimals, is_fraction = np.zeros(len(cells)), np.zeros(len(cells), np.uint8), np.zeros(len(cells), bool)
    for digit, factor, mark in zip(digits * is_digit, is_digit * np.uint8(9) + np.uint8(1), is_mark, strict=True):
        whole *= factor
        whole += digit
        decimals += is_fraction & (factor > 1)
        is_fraction |= mark
    # Both numbers are exact, so their quotient is rounded as float() rounds.
    values: Floats = whole / _POWERS[decimals]
    values[is_negative] *= -1
    if (is_long := is_plain & (counted > _EXACT_DIGITS)).any():
        texts = np.where(spelled[is_long] == ord(decimal), np.uint8(ord(".")), spelled[is_long])
        values[is_long] = texts.view(f"S{texts.shape[1]}")[:, 0].astype(np.float64)
    values[~is_plain] = math.nan
    return values


def _angle(cell: str) -> float:
    parts = _ANGLE.fullmatch(cell.strip().replace("\xa0", " ").replace("−", "-"))
    if not parts or (parts[1] and parts[5]):
        raise CellError("is not an angle in degrees, or in degrees, minutes and seconds")
    numbers = [float(part.replace(",", ".")) for part in parts.groups()[1:4] if part]
    if (
        any(number >= 60 for number in numbers[1:2])
        or any(number > 60 for number in numbers[2:])
        or any(number % 1 for number in numbers[:-1])
    ):
        raise CellError("has impossible minutes or seconds")
    # O is east (Ost) in German but west (ouest, ovest) in French and Italian. All of Switzerland lies east.
    sign = -1 if (parts[1] or parts[5]) in ("S", "W", "-") else 1
    return sign * sum(number / 60**place for place, number in enumerate(numbers))


def possible_values(cell: str) -> list[float]:
    """Whatever the cell could mean, for finding the coordinates in a file with no header."""
    if found := readings(cell, Range(0, math.inf)):
        return [value for value, _ in found.values()]
    try:
        return [_angle(cell)]
    except CellError:
        return []
