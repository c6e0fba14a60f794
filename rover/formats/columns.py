"""CSV a block of rows at a time, column by column: formatting numbers one by one costs more than converting them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rover.formats.cells import WIDEST_SPELLED, Cells, Spelled
from rover.geodesy.arrays import Floats

_LARGEST_MATRIX = 2**24
_FORMULA_STARTS = "=+-@"
_GUARD = re.compile(r"^'(?=\s*[=+\-@])")
_NUMBER_OR_DASH = re.compile(r"\s*(?:[+-]\d[\d.,'’]*(?:[eE][+-]?\d+)?|[+-][.,]\d+|-+)\s*")
_GROUP, _GROUPS = 4, 10_000


@dataclass(frozen=True)
class Numbers:
    """NaN is an empty cell."""

    values: Floats
    decimals: int
    trimmed: bool = False
    """Without the trailing zeros after the first decimal."""


@dataclass(frozen=True)
class Texts:
    """A spreadsheet runs a cell that begins like a formula, so such a cell gets an apostrophe."""

    cells: Sequence[str]
    may_be_numbers: bool = False
    """Then -0.3 stays a number. In a column of names it is text."""


@dataclass(frozen=True)
class Choices:
    """Few different texts, and which of them each row has."""

    texts: Sequence[str]
    which: NDArray[np.intp]

    @classmethod
    def of(cls, cells: Sequence[str | None]) -> "Choices":
        places = {text: place for place, text in enumerate(dict.fromkeys(cells))}
        return cls([text or "" for text in places], np.fromiter(map(places.__getitem__, cells), np.intp, len(cells)))

    @classmethod
    def constant(cls, text: str, count: int) -> "Choices":
        return cls([text], np.zeros(count, np.intp))


Column: TypeAlias = Numbers | Texts | Choices | Spelled


def csv_header(names: Sequence[str]) -> bytes:
    return csv_block([Texts([name]) for name in names])


def csv_block(columns: Sequence[Column]) -> bytes:
    """The columns are of one length."""
    count = _length(columns[0])
    if not count:
        return b""
    encoded = {at: _as_written(column) for at, column in enumerate(columns) if isinstance(column, Texts | Choices)}
    # One long cell would pad every row to its length.
    if count > 1 and count * sum(cells.longest for cells in encoded.values()) > _LARGEST_MATRIX:
        halves = slice(count // 2), slice(count // 2, None)
        return b"".join(csv_block([_part(column, half) for column in columns]) for half in halves)
    parts = [_spelled(column, encoded.get(at)) for at, column in enumerate(columns)]
    ends = np.cumsum([part.shape[1] + 1 for part in parts]).tolist()
    # What is the same in every row is copied in at one go.
    pattern = np.full(ends[-1], ord(","), np.uint8)
    pattern[-1] = ord("\n")
    for part, end in zip(parts, ends, strict=True):
        pattern[end - 1 - part.shape[1] : end - 1] = part[0]
    rows = np.tile(pattern, (count, 1))
    for part, end in zip(parts, ends, strict=True):
        if len(part) > 1 and part.shape[1]:
            _as_cells(rows[:, end - 1 - part.shape[1] : end - 1])[:] = _as_cells(part)
    return rows.tobytes().translate(None, b"\0")


def _as_cells(spelled: Spelled) -> NDArray[np.void]:
    """numpy copies one wide item much faster than a short row of bytes."""
    return spelled.view(f"V{spelled.shape[1]}")[:, 0]


def _length(column: Column) -> int:
    if isinstance(column, Numbers):
        return len(column.values)
    return len(column.cells if isinstance(column, Texts) else column.which if isinstance(column, Choices) else column)


def _part(column: Column, rows: slice) -> Column:
    if isinstance(column, Numbers):
        return replace(column, values=column.values[rows])
    if isinstance(column, Choices):
        used, which = np.unique(column.which[rows], return_inverse=True)
        return Choices([column.texts[place] for place in used.tolist()], which)
    return replace(column, cells=column.cells[rows]) if isinstance(column, Texts) else column[rows]


def _spelled(column: Column, texts: Cells | None) -> Spelled:
    """A single row stands for all."""
    if isinstance(column, Numbers):
        values = column.values
        is_constant = (values == values[0]).all() or np.isnan(values).all()
        return _decimals(values[:1] if is_constant else values, column.decimals, column.trimmed)
    if isinstance(column, np.ndarray):
        return column
    assert texts is not None
    if texts.longest <= WIDEST_SPELLED:
        spelled = texts.spelled()
    else:
        spelled = np.array([text.encode() for text in texts]).view(np.uint8).reshape(len(texts), -1)
    content = spelled.tobytes()
    if signs := [sign for sign in b',"\r\n' if sign in content]:
        is_quoted = np.logical_or.reduce([(spelled == sign).any(axis=1) for sign in signs])
        marks = (is_quoted * np.uint8(ord('"')))[:, None]
        spelled = np.hstack([marks, spelled, marks])
    if isinstance(column, Choices) and len(texts) > 1:
        return _as_cells(spelled)[column.which].view(np.uint8).reshape(-1, spelled.shape[1])
    return spelled


def _as_written(column: Texts | Choices) -> Cells:
    """But for the quotation marks around a cell."""
    texts = column.cells if isinstance(column, Texts) else column.texts
    cells = Cells.of(texts)
    if cells.longest <= WIDEST_SPELLED:
        spelled = cells.spelled()
        content, starts = spelled.tobytes(), spelled[:, 0]
        # A formula may begin after any kind of space.
        is_hidden = ((starts > 0) & (starts <= ord(" ")) | (starts > 127)).any()
        may_run = any(sign in (content if is_hidden else starts.tobytes()) for sign in _FORMULA_STARTS.encode())
        if not may_run and b'"' not in content:
            return cells
    may_be_numbers = isinstance(column, Texts) and column.may_be_numbers
    return Cells.of([as_text(text, may_be_numbers).replace('"', '""') for text in texts])


def as_text(text: str, may_be_number: bool = False) -> str:
    """With an apostrophe before what a spreadsheet would run."""
    would_run = text.lstrip().startswith(tuple(_FORMULA_STARTS))
    return f"'{text}" if would_run and not (may_be_number and _NUMBER_OR_DASH.fullmatch(text)) else text


def unguarded(cell: str) -> str:
    """Without the apostrophe of `as_text`."""
    return _GUARD.sub("", cell)


def _spellings(blank: str) -> NDArray[np.uint32]:
    """Each group of four digits as one item, with its leading or trailing zeros as padding, or none."""
    digits = np.arange(_GROUPS)[:, None] // 10 ** np.arange(_GROUP)[::-1] % 10
    begun = np.logical_or.accumulate(digits > 0, axis=1)
    unfinished = np.logical_or.accumulate(digits[:, ::-1] > 0, axis=1)[:, ::-1]
    shown = {"leading": begun, "trailing": unfinished, "none": True}[blank]
    spelled: NDArray[np.uint32] = np.ascontiguousarray((digits + ord("0")) * shown, np.uint8).view(np.uint32)[:, 0]
    return spelled


_FULL = _spellings("none")
_LEADING, _TRAILING = (np.concatenate([_spellings(blank), _FULL]) for blank in ("leading", "trailing"))


def digits(numbers: NDArray[np.int64], places: int, blank: str = "none") -> Spelled:
    """`blank` leaves out the leading or the trailing zeros, but never the last or the first digit."""
    groups = -(-places // _GROUP)
    spelled = np.empty((len(numbers), groups), np.uint32)
    has_lower = np.zeros(len(numbers), bool)
    for group in reversed(range(groups)):
        higher = numbers // _GROUPS
        value = numbers - higher * _GROUPS
        if blank == "leading":
            spelled[:, group] = _LEADING[value + _GROUPS * (higher > 0)]
        elif blank == "trailing":
            spelled[:, group] = _TRAILING[value + _GROUPS * has_lower]
            has_lower |= value > 0
        else:
            spelled[:, group] = _FULL[value]
        numbers = higher
    result = spelled.view(np.uint8)[:, groups * _GROUP - places :]
    result[:, -1 if blank == "leading" else 0] |= ord("0")
    return result


def _decimals(values: Floats, decimals: int, trimmed: bool) -> Spelled:
    known = np.abs(values) < 1e8
    scaled = np.rint(np.where(known, np.abs(values), 0.0) * 10**decimals).astype(np.int64)
    whole, negative = scaled // 10**decimals, (values < 0) & (scaled > 0)
    sign, places = int(negative.any()), len(str(whole.max()))
    spelled = np.empty((len(values), sign + places + bool(decimals) + decimals), np.uint8)
    spelled[:, 0] = negative * ord("-")
    _as_cells(spelled[:, sign : sign + places])[:] = _as_cells(digits(whole, places, "leading"))
    if decimals:
        spelled[:, sign + places] = ord(".")
        fraction = digits(scaled - whole * 10**decimals, decimals, "trailing" if trimmed else "none")
        _as_cells(spelled[:, -decimals:])[:] = _as_cells(fraction)
    spelled[~known] = 0
    return spelled
