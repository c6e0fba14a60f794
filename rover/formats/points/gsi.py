"""Leica GSI-16. The layout is taken from other programs' readers, not from Leica's specification."""

import math
import re
from collections.abc import Iterator
from typing import BinaryIO

from rover.formats.points.sheet import Sheet, epoch_text
from rover.geodesy.errors import RoverError

_WIDTH = 16
_DECIMALS_BY_UNIT = {"0": 3, ".": 3, "6": 4, "8": 5}
# GSI has no comments. A code block of this name states the frame (words 42 to 45) and the epoch (46).
_STATEMENT = "HEIGHTFRAME"
_FRAME_WORDS, _EPOCH_WORD, _FIT_WORD = ("42", "43", "44", "45"), "46", "47"


def is_gsi(start: str) -> bool:
    return bool(re.match(r"\*[14]1[\d.]{4}[+-].{16}(\s|$)", start))


def _words(line: str) -> dict[str, str]:
    text = line.strip().removeprefix("*")
    return {text[at : at + 2]: text[at : at + 23] for at in range(0, len(text), 24)}


def _text(word: str) -> str:
    return word[7:].lstrip("0") or word[-1:]


def _metres(word: str) -> str:
    if not word:
        return ""
    if not re.fullmatch(r".{5}[068.][+-]\d{16}", word, re.ASCII):
        return f"{word} (not a whole GSI-16 word in metres)"
    decimals = _DECIMALS_BY_UNIT[word[5]]
    return f"{int(word[6:]) / 10**decimals:.5f}"


def read_gsi(lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
    frame = epoch = ""
    header = ["name", "e", "n", "h", "code", "frame"]
    started = False
    for number, line in enumerate(lines, 1):
        words = _words(line)
        if _text(words.get("41", "")) == _STATEMENT:
            frame = "".join(words.get(index, "")[7:] for index in _FRAME_WORDS).replace("~", " ").strip()
            epoch = words.get(_EPOCH_WORD, "")[7:].lstrip("0")
        elif words and "41" not in words:
            if not started:
                header += ["epoch"] if epoch else []
                yield 0, header
                started = True
            indices = ("81", "82", "83") if "81" in words else ("84", "85", "86")  # a target, or else a station
            coordinates = [_metres(words.get(index, "")) for index in indices]
            cells = [_text(words.get("11", "")), *coordinates, words.get("71", "")[7:].lstrip("0"), frame, epoch]
            yield number, cells[: len(header)]


def write_gsi(sheet: Sheet, file: BinaryIO) -> None:
    if not sheet.frame.is_projected or sheet.frame.height == "geopotential":
        raise RoverError("A GSI file holds lv95 or lv03 with heights in metres. Choose such a frame.")
    blocks, stated, zeros = 0, None, 0

    def write(index: str, first: str, words: list[str]) -> None:
        nonlocal blocks
        blocks += 1
        file.write(f"*{index}{blocks % 10_000:04}+{first:0>{_WIDTH}} {' '.join(words)} \r\n".encode("ascii"))

    name = sheet.frame_name.replace(" ", "~")
    statement = [
        f"{index}....+{name[at : at + _WIDTH]:~<{_WIDTH}}"
        for index, at in zip(_FRAME_WORDS, range(0, len(name), _WIDTH), strict=False)
    ]
    fit = [f"{_FIT_WORD}....+{re.sub(r'[^!-~]', '_', sheet.fit)[:_WIDTH]:0>{_WIDTH}}"] if sheet.fit else []
    for row in sheet.placed_rows():
        if not re.fullmatch(rf"[ -~]{{0,{_WIDTH}}}", row.name):
            raise RoverError(f"GSI cannot hold the name {row.name!r}: it takes {_WIDTH} ASCII characters. Rename it.")
        if (epoch := epoch_text(row.epoch)) != stated:
            write("41", _STATEMENT, [*statement, f"{_EPOCH_WORD}....+{epoch:0>{_WIDTH}}", *fit])
            stated = epoch
        zeros += len(row.name) > 1 and row.name.startswith("0")
        axes = zip(("81", "82", "83"), row.coordinates, strict=True)
        words = [f"{index}..16{round(value * 10_000):+0{_WIDTH + 1}}" for index, value in axes if not math.isnan(value)]
        if row.code:
            words.append(f"71....+{re.sub(r'[^ -~]', '_', row.code)[:_WIDTH]:0>{_WIDTH}}")
        write("11", row.name, words)
    if zeros:
        sheet.notes.append(f"{zeros} names begin with 0. GSI pads names with zeros, so readers will drop them.")
