"""LTOP coordinate files. The layout is taken from other programs' readers, not from swisstopo's specification."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from rover.formats.points.sheet import Sheet, epoch_text, number_text
from rover.geodesy.errors import RoverError

# LTOP has no place for a frame or an epoch, so a comment states them for the points that follow.
_STATEMENT = re.compile(r"\*\* height frame: (.+?)(?: with the local fit .*)?; epoch: ([\d.]*)")
_ORIGINS = {"ln02": "LN02", "lhn95": "LH95", "lhn95-normal": "LH9N", "ellipsoid": "ELL"}
_NAME_WIDTH = 10


def read_koo(lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
    frame = epoch = ""
    header = ["name", "type", "e", "n", "h", "origin", "rest", "frame"]
    started = False
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("$$"):
            frame = "Bessel ellipsoid" if "$$PE" in line[:8] else "above the geoid"
        elif stated := _STATEMENT.match(line):
            frame, epoch = stated.groups()
        elif line.strip() and not line.startswith(("**", ";")):
            if not started:
                header += ["epoch"] if epoch else []
                yield 0, header
                started = True
            cells = [
                line[:10],
                line[10:14],
                line[32:44],
                line[44:56],
                line[60:70],
                line[70:74],
                line[74:],
                frame,
                epoch,
            ]
            if line[28:32].strip() or line[56:60].strip():  # a shifted line would lose digits at the columns' edges
                cells[2] = f"{line[28:60].strip()} (not in columns 33 to 56)"
            yield number, [cell.strip() for cell in cells[: len(header)]]


def write_koo(sheet: Sheet, file: BinaryIO) -> None:
    if not sheet.frame.is_projected or sheet.frame.height == "geopotential":
        raise RoverError("An LTOP file holds lv95 or lv03 with heights in metres. Choose such a frame.")

    def write(line: str) -> None:
        file.write(line.rstrip().encode("cp1252", "replace") + b"\r\n")

    write(f"$$P{'E' if sheet.frame.height == 'ellipsoid' else 'K'} {sheet.frame.position.upper()} {sheet.height_title}")
    stated = None
    for row in sheet.placed_rows():
        name = row.name
        if len(name) > _NAME_WIDTH or name.startswith(("**", ";", "$$")) or not _is_writable(name):
            raise RoverError(
                f"LTOP cannot hold the name {name!r}: it takes {_NAME_WIDTH} Western characters. Rename it."
            )
        if (epoch := epoch_text(row.epoch)) != stated:
            write(f"** height frame: {sheet.height_title}; epoch: {epoch}")
            stated = epoch
        e, n, h = (number_text(value, 4) for value in row.coordinates)
        write(f"{name:<32}{e:>12}{n:>12}    {h:>10}{_ORIGINS.get(sheet.frame.height, 'CHVR') if h else ''}")


def _is_writable(name: str) -> bool:
    return name.isprintable() and name.encode("cp1252", "replace").decode("cp1252") == name
