"""Trimble's DiNi levels, in the M5 format. The layout is taken from real files, not from Trimble's specification."""

import math
import re
from collections.abc import Iterable

from rover.formats.levelling.line import FieldBook
from rover.geodesy.errors import RoverError
from rover.survey.doubts import warning

_METRES = {"m": 1.0, "ft": 0.3048, "in": 0.0254}
_LENGTHS = {"Rb", "Rf", "Rz", "HD", "Z", "Sh"}
_WITHDRAWN = "#####"


def is_dini(start: str) -> bool:
    return bool(re.match(r"For[ _]M5\|", start))


def _lengths(blocks: list[str], origin: str) -> dict[str, tuple[float, float]]:
    """By their labels: the value, and its last digit's worth."""
    found = {}
    for block in blocks:
        if (label := block[:2].strip()) in _LENGTHS:
            parts = re.fullmatch(r"\s*([+-]?\d{1,6}\.(\d{1,6}))\s+(m|ft|in)\s*", block[2:], re.ASCII)
            if not parts:
                raise RoverError(f"{origin}: {block.strip()!r} is not a length with its unit. Mend or export it again.")
            found[label] = float(parts[1]) * _METRES[parts[3]], 10.0 ** -len(parts[2]) * _METRES[parts[3]]
    return found


def read_dini(lines: Iterable[str], name: str, notes: list[str]) -> list[FieldBook]:
    books, is_open, last_address, side_shots, origin = list[FieldBook](), False, 0, 0, name
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        origin, blocks = f"{name}:{number}", line.split("|")
        if len(blocks) < 6 or not (address := re.fullmatch(r"Adr\s*(\d{1,9})", blocks[1], re.ASCII)):
            raise RoverError(f"{origin} is not a whole M5 record. Mend the file, or export it again.")
        kind, text = blocks[2][:3].strip(), blocks[2][4:]
        if kind == "TO" and text.startswith("Start-Line"):
            if is_open:
                books[-1].doubt(warning("level_unfinished", where=origin))
            books.append(FieldBook())
        elif is_open and (missing := int(address[1]) - last_address - 1) > 0:
            books[-1].doubt(warning("level_records_missing", where=origin, count=missing))
        last_address = int(address[1])
        if kind == "TO" and text.startswith(("Start-Line", "Cont-Line", "End-Line")):
            if not books:
                books.append(FieldBook())
                books[-1].doubt(warning("level_no_start", where=origin))
            is_open = not text.startswith("End-Line")
        elif kind == "KD1" and _WITHDRAWN not in text:
            values = _lengths(blocks[3:6], origin)
            if "Rz" in values or not is_open:
                side_shots += bool(values.keys() & {"Rz", "Rb", "Rf"})
            else:
                _enter(books[-1], text, values, origin)
    if is_open:
        books[-1].doubt(warning("level_unfinished", where=origin))
    if side_shots:
        notes.append(f"{name}: {side_shots} intermediate sights belong to no line and were not used.")
    return books


def _enter(book: FieldBook, text: str, values: dict[str, tuple[float, float]], origin: str) -> None:
    point = text[:8].strip() or next(iter(text.split()), "")
    if "Sh" in values:  # the Z beside it is the height that was typed in for the end
        book.total(*values["Sh"], origin)
    elif sighted := next((label for label in ("Rb", "Rf") if label in values), None):
        value, step = values[sighted]
        book.reading(sighted == "Rb", point, value, values.get("HD", (math.nan, 0))[0], step, origin)
    elif "Z" in values:
        book.height(*values["Z"], origin)
