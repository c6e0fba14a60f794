"""Leica GSI-8 and GSI-16. The layout is taken from other programs' readers, not from Leica's specification."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO
from urllib.parse import quote, unquote

from rover.formats.points.blocks import Table, blocks_of, record_rows
from rover.formats.points.options import ReadOptions
from rover.formats.points.sheet import Sheet, epoch_text, remarks_on
from rover.geodesy.errors import RoverError

_WIDTH, _NARROW, _HEAD = 16, 8, 7
_DECIMALS_BY_UNIT = {"0": 3, ".": 3, "6": 4, "8": 5}
# GSI has no comments. A code block of this name states the frame (words 42 to 45), the epoch (46) and the fit (47).
_STATEMENT = "HEIGHTFRAME"
_FRAME_WORDS, _EPOCH_WORD, _FIT_WORD = ("42", "43", "44", "45"), "46", "47"
_AS_GIVEN = "48....+000000000ASGIVEN"
"""The heights went through no model."""
# Code blocks of these names spell a text in their words 42 to 49, and the next block of the same name goes on with it.
_TEXT_BLOCKS = {"LOCALFIT": "fit", "NEXTSTATUS": "status", "NEXTWARNING": "warning", "NEXTSIGMAH": "sigma_h"}
_TEXT_WORDS = [str(index) for index in range(42, 50)]
_NAMED_WORDS = {"11": "name", "71": "code"}
_COLUMNS = ("name", "e", "n", "h", "code")


def is_gsi(start: str) -> bool:
    return bool(re.match(r"\*[14]1[\d.]{4}[+-].{16}(\s|$)|[14]1[\d.]{4}[+-].{8}( \d\d[\d.]{4}[+-]|\s*[\r\n])", start))


def shortened(fit: str) -> str:
    """A fit's name as word 47 holds it, which is all that the first release wrote of it."""
    return re.sub(r"[^!-~]", "_", fit)[:_WIDTH].lstrip("0")


def read_gsi(lines: Callable[[], Iterable[str]], start: str, options: ReadOptions, notes: list[str]) -> Table:
    if not start.startswith("*") and options.offset is None:
        raise RoverError(
            "This is Leica GSI-8. Its eight digits end below 100 km, so Swiss coordinates lack their leading ones. "
            "Give what to add to east and north, as in --offset 2600000,1100000, or export GSI-16."
        )
    return Table(blocks_of(record_rows(lambda: _records(lines(), notes), _COLUMNS)))


def _records(lines: Iterable[str], notes: list[str]) -> Iterator[tuple[int, dict[str, str]]]:
    stated: dict[str, str] = {}
    spelled: dict[str, str] = {}
    for number, line in enumerate(lines, 1):
        words = _words(line)
        block = _text(words["41"]) if "41" in words else None
        if block == _STATEMENT:
            stated = {
                "frame": _joined(words, _FRAME_WORDS).replace("~", " ").strip(),
                "epoch": words.get(_EPOCH_WORD, "")[_HEAD:].lstrip("0"),
                "fit": words.get(_FIT_WORD, "")[_HEAD:].lstrip("0"),
                "status": "ok",
                "sigma_h": "0" if _text(words.get(_AS_GIVEN[:2], "")) == _text(_AS_GIVEN) else "",
            }
        elif block in _TEXT_BLOCKS:
            spelled[_TEXT_BLOCKS[block]] = spelled.get(_TEXT_BLOCKS[block], "") + _joined(words, _TEXT_WORDS)
        elif block is not None:
            notes += [note] if (note := "The file's code blocks (word 41) were left out.") not in notes else []
        elif words:
            remarks = {key: unquote(text.replace("~", " ")).strip() for key, text in spelled.items()}
            stated |= {"fit": remarks["fit"]} if "fit" in remarks else {}
            yield number, _fields(words, _WIDTH if line.lstrip().startswith("*") else _NARROW) | stated | remarks
            spelled = {}


def _words(line: str) -> dict[str, str]:
    text = line.strip().removeprefix("*")
    length = _HEAD + (_WIDTH if line.lstrip().startswith("*") else _NARROW)
    return {text[at : at + 2]: text[at : at + length] for at in range(0, len(text), length + 1)}


def _joined(words: dict[str, str], indices: Iterable[str]) -> str:
    return "".join(words.get(index, "")[_HEAD:] for index in indices)


def _text(word: str) -> str:
    return word[_HEAD:].lstrip("0") or word[-1:]


def _fields(words: dict[str, str], width: int) -> dict[str, str]:
    indices = ("81", "82", "83") if "81" in words else ("84", "85", "86")  # a target, or else a station
    fields = {"name": "", "code": ""} | {
        axis: _metres(words.pop(index, ""), width) for axis, index in zip("enh", indices, strict=True)
    }
    for index, word in words.items():
        if index in _NAMED_WORDS or index.startswith("7"):
            fields[_NAMED_WORDS.get(index, f"word {index}")] = (
                _text(word) if index == "11" else word[_HEAD:].lstrip("0")
            )
        else:  # an angle or a distance, which means nothing without the unit in its head
            fields[f"word {index}" if index.isdecimal() else "unknown word"] = word
    return fields


def _metres(word: str, width: int) -> str:
    if not word or re.fullmatch(r"[0 ]*-+", word[_HEAD:]):  # dashes stand for a value that was not measured
        return ""
    if not re.fullmatch(rf".{{5}}[068.][+-]\d{{{width}}}", word, re.ASCII):
        return f"{word} (not a whole GSI-{width} word in metres)"
    return f"{int(word[6:]) / 10 ** _DECIMALS_BY_UNIT[word[5]]:.5f}"


def write_gsi(sheet: Sheet, file: BinaryIO) -> None:
    if not sheet.frame.is_projected or sheet.frame.height == "geopotential":
        raise RoverError("A GSI file holds lv95 or lv03 with heights in metres. Choose such a frame.")
    blocks, stated, zeros, changed = 0, None, 0, 0

    def write(index: str, first: str, words: list[str]) -> None:
        nonlocal blocks
        blocks += 1
        file.write(f"*{index}{blocks % 10_000:04}+{first:0>{_WIDTH}} {' '.join(words)} \r\n".encode("ascii"))

    def write_text(key: str, text: str) -> None:
        name = next(name for name, role in _TEXT_BLOCKS.items() if role == key)
        spelled = quote(text, " ():;.", errors="replace").replace("~", "%7E")
        for at in range(0, len(spelled), length := _WIDTH * len(_TEXT_WORDS)):
            write("41", name, _spelled(spelled[at : at + length], _TEXT_WORDS))

    fit = [f"{_FIT_WORD}....+{shortened(sheet.fit):0>{_WIDTH}}"] if sheet.fit else []
    # The remarks that came from a GSI file go back into their words.
    remarks = {name[-2:]: at for at, name in enumerate(sheet.other_columns) if re.fullmatch("word 7[2-9]", name)}
    texts = ({"71": sheet.roles["code"]} if "code" in sheet.roles else {}) | remarks
    for row in sheet.placed_rows(holds=("name", "type", "code", *(f"word {index}" for index in remarks))):
        name = sheet.name(row)
        if not re.fullmatch(rf"[ -~]{{0,{_WIDTH}}}", name):
            raise RoverError(f"GSI cannot hold the name {name!r}: it takes {_WIDTH} ASCII characters. Rename it.")
        epoch, as_given = epoch_text(row.epoch), [_AS_GIVEN] * (row.sigma_h == 0)
        if (epoch, as_given) != stated:
            frame = _spelled(sheet.frame_name, _FRAME_WORDS)
            write("41", _STATEMENT, [*frame, f"{_EPOCH_WORD}....+{epoch:0>{_WIDTH}}", *fit, *as_given])
            if sheet.fit and shortened(sheet.fit) != sheet.fit:
                write_text("fit", sheet.fit)
            stated = epoch, as_given
        for key, text in remarks_on(row).items():
            write_text(key, text)
        zeros += len(name) > 1 and name.startswith("0")
        axes = zip(("81", "82", "83"), row.coordinates, strict=True)
        words = [f"{index}..16{round(value * 10_000):+0{_WIDTH + 1}}" for index, value in axes if not math.isnan(value)]
        for index, at in texts.items():
            if text := row.others[at].strip():
                written = re.sub(r"[^ -~]", "_", text)[:_WIDTH]
                changed += written.lstrip("0") != text
                words.append(f"{index}....+{written:0>{_WIDTH}}")
        write("11", name, words)
    if zeros:
        sheet.notes.append(f"{zeros} names begin with 0. GSI pads names with zeros, so readers will drop them.")
    if changed:
        sheet.notes.append(f"{changed} codes or remarks were cut to {_WIDTH} ASCII characters, or lose a leading 0.")


def _spelled(text: str, indices: Iterable[str]) -> list[str]:
    text = text.replace(" ", "~")
    places = zip(indices, range(0, len(text), _WIDTH), strict=False)
    return [f"{index}....+{text[at : at + _WIDTH]:~<{_WIDTH}}" for index, at in places]
