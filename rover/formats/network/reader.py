"""Any file of observations, recognised by its content."""

import re
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from typing import BinaryIO

from rover.formats.levelling import table as level_table
from rover.formats.levelling.dini import is_dini, read_dini
from rover.formats.levelling.leica import is_leica, read_leica
from rover.formats.network import gnss
from rover.formats.network.measurements import Measurements
from rover.formats.network.mes import is_mes, read_mes
from rover.formats.network.table import Table
from rover.formats.output import size_text
from rover.formats.points.encoding import detect_encoding, read_lines
from rover.formats.points.options import LARGEST_IN_MEMORY, ReadOptions
from rover.geodesy.errors import RoverError


def read_measurements(
    file: BinaryIO, name: str, options: ReadOptions, notes: list[str], marks: Collection[str], height: str | None
) -> Measurements:
    """A digital level's lines are cut at `marks`. `height` is the system that GNSS heights should be in."""
    with naming(name):
        found = _read(file, name, options, notes, marks, height)
        if not (found.observations or found.lines or found.unusable):
            raise RoverError("The file holds no observations.")
    return found


@contextmanager
def naming(name: str) -> Iterator[None]:
    """An error says which of several files it is about."""
    try:
        yield
    except RoverError as error:
        raise RoverError(str(error) if str(error).startswith(name) else f"{name}: {error}") from None


def text_lines(file: BinaryIO, options: ReadOptions) -> list[str]:
    """None of a workbook or a GeoPackage."""
    if file.seek(0, 2) > LARGEST_IN_MEMORY:
        raise RoverError(f"The file is larger than {size_text(LARGEST_IN_MEMORY)}. Split it.")
    file.seek(0)
    if file.read(16).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"SQLite format 3")):
        return []
    file.seek(0)
    with closing(read_lines(file, options.encoding or detect_encoding(file, []))) as lines:
        return list(lines)


def _read(
    file: BinaryIO, name: str, options: ReadOptions, notes: list[str], marks: Collection[str], height: str | None
) -> Measurements:
    lines = text_lines(file, options)
    start = next((line.strip() for line in lines if not re.match(r"\s*($|\*\*)", line)), "")
    if is_mes(start):
        return read_mes(lines, name)
    if is_leica(start) or is_dini(start):
        books = (read_leica if is_leica(start) else read_dini)(lines, name, notes)
        return Measurements(lines=[line for book in books for line in book.lines(marks)])
    table = Table(file, name, options, notes)
    if table.has(level_table.COLUMNS):
        table.check_units()
        return Measurements(lines=level_table.read_level_table(table))
    if table.has(gnss.COLUMNS):
        table.check_units()
        if height:
            table.choose_heights(height)
        return gnss.read_sessions(table)
    raise RoverError(
        "This is not an LTOP .mes, a Leica GSI or a DiNi M5 file, nor a table headed from,to,dh or "
        "session,name,e,n,h,sigma_position,sigma_h."
    )
