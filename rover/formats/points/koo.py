"""LTOP coordinate files. The layout is taken from other programs' readers, not from swisstopo's specification."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO

from rover.formats.frame_names import ABOVE_THE_GEOID
from rover.formats.points.blocks import Table, blocks_of, record_rows
from rover.formats.points.sheet import Sheet, WordedRow, epoch_text, number_text, remarks_on
from rover.geodesy.errors import RoverError

# LTOP has no place for a frame or an epoch, so a comment states them for the points that follow.
# Heights that are "as given" went through no model.
_STATEMENT = re.compile(r"\*\* height frame: (.+?)(?: with the local fit (.*))?; epoch: ([\d.]*)(; as given)?")
_REMARK = re.compile(r"\*\* next point's (status|warning|sigma_h): (.*)")
_ORIGINS = {"ln02": "LN02", "lhn95": "LH95", "lhn95-normal": "LH9N", "ellipsoid": "ELL"}
_NAME_WIDTH, _TYPE_WIDTH = 10, 4
_COLUMNS = ("name", "type", "e", "n", "h", "origin", "rest")


def read_koo(lines: Callable[[], Iterable[str]], start: str, notes: list[str]) -> Table:
    title = start.splitlines()[0][4:]
    # Our own title repeats the statement, and a fit's name in it could be anything.
    statement = "" if _STATEMENT.search(start) else title
    rows = record_rows(lambda: _records(lines(), notes), _COLUMNS)
    return Table(blocks_of(rows), statement)


def _records(lines: Iterable[str], notes: list[str]) -> Iterator[tuple[int, dict[str, str]]]:
    stated: dict[str, str] = {}
    remarks: dict[str, str] = {}
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("$$"):
            stated = {"frame": "Bessel ellipsoid" if "$$PE" in line[:8] else ABOVE_THE_GEOID}
        elif found := _STATEMENT.match(line):
            stated = {"frame": found[1], "epoch": found[3], "fit": found[2] or "", "status": "ok"}
            stated["sigma_h"] = "0" if found[4] else ""
        elif found := _REMARK.match(line):
            remarks[found[1]] = found[2].strip()
        elif line.startswith(("**", ";")):
            notes += [note] if (note := "The file's comments were left out.") not in notes else []
        elif line.strip():
            yield number, _fields(line) | stated | remarks
            remarks = {}


def _fields(line: str) -> dict[str, str]:
    # A name that runs on into the type's columns is one name.
    runs_on = re.match(r"\S+", line[_NAME_WIDTH - 1 : 28])
    end = _NAME_WIDTH - 1 + runs_on.end() if runs_on else _NAME_WIDTH
    kind_end = end if end > _NAME_WIDTH else _NAME_WIDTH + _TYPE_WIDTH
    cells = [line[:end], line[end:kind_end], line[32:44], line[44:56], line[60:70], line[70:74], line[74:]]
    if line[28:32].strip() or line[56:60].strip():  # a shifted line would lose digits at the columns' edges
        cells[2] = f"{line[28:60].strip()} (not in columns 33 to 56)"
    between = line[kind_end:28].strip()
    return dict(zip(_COLUMNS, map(str.strip, cells), strict=True)) | ({"after name": between} if between else {})


def write_koo(sheet: Sheet, file: BinaryIO) -> None:
    if not sheet.frame.is_projected or sheet.frame.height == "geopotential":
        raise RoverError("An LTOP file holds lv95 or lv03 with heights in metres. Choose such a frame.")
    if sheet.fit and not _is_writable(sheet.fit):
        raise RoverError(f"LTOP cannot hold the local fit's name {sheet.fit!r}: it takes Western characters.")

    def write(line: str) -> None:
        file.write(line.rstrip().encode("cp1252", "replace") + b"\r\n")

    write(f"$$P{'E' if sheet.frame.height == 'ellipsoid' else 'K'} {sheet.frame.position.upper()} {sheet.height_title}")
    stated = None
    for row in sheet.placed_rows(holds=("name", "type")):
        statement = f"{sheet.height_title}; epoch: {epoch_text(row.epoch)}{'; as given' * (row.sigma_h == 0)}"
        if statement != stated:
            write(f"** height frame: {statement}")
            stated = statement
        for key, text in remarks_on(row).items():
            write(f"** next point's {key}: {text}")
        e, n, h = (number_text(value, 4) for value in row.coordinates)
        write(
            f"{_name(sheet, row):<32}{e:>12}{n:>12}    {h:>10}{_ORIGINS.get(sheet.frame.height, 'CHVR') if h else ''}"
        )


def _name(sheet: Sheet, row: WordedRow) -> str:
    """A name with no type may take the type's columns too."""
    name, kind = sheet.text(row, "name"), sheet.text(row, "type")
    both = f"{name:<{_NAME_WIDTH}}{kind}" if kind else name
    if len(both) > _NAME_WIDTH + _TYPE_WIDTH or both.startswith(("**", ";", "$$")) or not _is_writable(both):
        raise RoverError(
            f"LTOP cannot hold the name {sheet.name(row)!r}: it takes {_NAME_WIDTH} Western characters, "
            f"and {_TYPE_WIDTH} more in place of a type. Rename it."
        )
    return both


def _is_writable(name: str) -> bool:
    return name.isprintable() and name.encode("cp1252", "replace").decode("cp1252") == name
