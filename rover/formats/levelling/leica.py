"""Leica's digital levels, in GSI-8 or GSI-16. The layout is taken from real files, not from Leica's specification."""

import math
import re
from collections.abc import Iterable

from rover.formats.levelling.line import FieldBook
from rover.geodesy.errors import RoverError
from rover.survey.doubts import warning

_FOOT = 0.3048
_STEPS = {"0": 1e-3, ".": 1e-3, "6": 1e-4, "8": 1e-5, "1": 1e-3 * _FOOT, "7": 1e-4 * _FOOT}
_IS_BACK = {"331": True, "335": True, "332": False, "336": False}
_SIDE_SHOTS = {"330", "333", "334"}
_LINE_METHODS = {"1", "2", "3", "4"}


def is_leica(start: str) -> bool:
    return bool(re.match(r"\*?[14]1[\d.]{4}[+-]", start))


def _words(line: str) -> dict[str, str]:
    text, width = (line[1:], 24) if line.startswith("*") else (line, 16)
    words = (text[at : at + width - 1] for at in range(0, len(text), width))
    return {word[:2] if word[:2] in ("11", "41") else word[:3].rstrip("."): word.ljust(width - 1) for word in words}


def _metres(word: str, origin: str) -> tuple[float, float]:
    """The value, and its last digit's worth."""
    if word[5] not in _STEPS or not re.fullmatch(r"[+-]\d+", word[6:], re.ASCII):
        raise RoverError(f"{origin}: {word.strip()!r} is not a whole GSI word with a length. Mend or export it again.")
    return int(word[6:]) * _STEPS[word[5]], _STEPS[word[5]]


def read_leica(lines: Iterable[str], name: str, notes: list[str]) -> list[FieldBook]:
    books, in_line, last_record, side_shots = [FieldBook()], True, None, 0
    for number, line in enumerate(map(str.strip, lines), 1):
        origin, words = f"{name}:{number}", _words(line)
        first = words.get("11") or words.get("41") or ""
        if not first:
            if line and not re.match(r"\*?\d{3}[\d.]{3}[+-]", line):  # those are summaries
                raise RoverError(f"{origin} is not a GSI record. Mend the file, or export it again.")
            continue
        record = int(first[2:6]) if first[2:6].isdecimal() else None
        if method := re.fullmatch(r"0*\?\.*(\d+)", words.get("41", "")[7:]):
            books.append(FieldBook())
            in_line, last_record = method[1] in _LINE_METHODS, record  # else it is the level's own check
            continue
        if not in_line:
            continue
        book, point = books[-1], first[7:].strip().lstrip("0") or "0"
        sighted = next((index for index in _IS_BACK if index in words), None)
        if words.keys() & _SIDE_SHOTS:
            side_shots += 1
        elif sighted:
            distance = _metres(words["32"], origin)[0] if "32" in words else math.nan
            value, step = _metres(words[sighted], origin)
            book.reading(_IS_BACK[sighted], point, value, distance, step, origin)
        if record is not None and last_record is not None and 1 < record - last_record < 9000:
            book.doubt(warning("level_records_missing", where=origin, count=record - last_record - 1))
        last_record = record
        if "83" in words and not words.keys() & {*_SIDE_SHOTS, "331"}:
            book.height(*_metres(words["83"], origin), origin)
    if side_shots:
        notes.append(f"{name}: {side_shots} intermediate sights belong to no line and were not used.")
    return books
