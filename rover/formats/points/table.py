"""Any point file as numbered rows of text cells. The kind of file is recognised by its content."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice
from typing import BinaryIO, TypeAlias

from rover.formats.output import size_text
from rover.formats.points import geojson, gsi, koo, xlsx
from rover.formats.points.encoding import detect_encoding, read_lines
from rover.formats.points.layout import coordinate_columns, header_row
from rover.formats.points.options import LARGEST_FILE, ReadOptions
from rover.geodesy.errors import RoverError

Row: TypeAlias = tuple[int, list[str]]
"""The number of its line, and its cells."""
Judge: TypeAlias = Callable[[list[list[str]]], tuple[int, ...]]

_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_LINES = 100


def _judge_as_points(rows: list[list[str]], chosen: dict[str, str]) -> tuple[int, ...]:
    found = coordinate_columns(rows[:40])
    return header_row(rows, chosen) is not None, found[1] if found else 0


def read_rows(file: BinaryIO, options: ReadOptions, notes: list[str], judge: Judge | None = None) -> Iterator[Row]:
    """Empty rows are left out. `judge` scores how well a separator has split the first rows."""
    if file.seek(0, 2) > LARGEST_FILE:
        raise RoverError(f"The file is larger than {size_text(LARGEST_FILE)}. Split it.")
    file.seek(0)
    magic = file.read(4)
    file.seek(0)
    if magic == b"\xd0\xcf\x11\xe0":
        raise RoverError("This is an old .xls workbook, or one with a password. Save it as xlsx or CSV.")
    judge = judge or (lambda rows: _judge_as_points(rows, options.columns))
    if magic == b"PK\x03\x04":
        rows = xlsx.read_xlsx(file, options.sheet, notes, judge)
    else:
        encoding = options.encoding or detect_encoding(file, notes)
        rows = _text_rows(file, encoding, options, judge)
    return ((number, cells) for number, cells in rows if any(map(str.strip, cells)))


def _text_rows(file: BinaryIO, encoding: str, options: ReadOptions, judge: Judge) -> Iterator[Row]:
    file.seek(0)
    try:
        start = file.read(4096).decode(encoding, "ignore").lstrip("\ufeff \t\r\n")
    except (LookupError, ValueError):
        start = ""
    if re.match(r'\{\s*"', start):
        return geojson.read_geojson(file, encoding)
    if start.startswith(("$$PK", "$$PE")):
        return koo.read_koo(read_lines(file, encoding))
    if gsi.is_gsi(start):
        return gsi.read_gsi(read_lines(file, encoding))

    with closing(read_lines(file, encoding)) as lines:
        sample = list(islice((line for line in lines if line.strip()), _SAMPLE_LINES))
    declared = re.match(r'"?sep=(.)', start, re.IGNORECASE)

    def score(separator: str) -> tuple[int, ...]:
        try:
            rows = [cells for _, cells in _split(iter(sample), separator, strict=False)]
        except RoverError:
            return (-1,)
        return *judge(rows), sum(len(cells) > 1 for cells in rows)

    separator = options.separator or (declared[1] if declared and declared[1] != '"' else max(_SEPARATORS, key=score))
    rows = _split(read_lines(file, encoding), separator, strict=True)
    return (row for row in rows if not (declared and row[0] == 1))


def _split(lines: Iterator[str], separator: str, strict: bool) -> Iterator[Row]:
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=separator != "\t")
    line = 1
    try:
        for cells in reader:
            # The reader only looks past a row's end when a quotation mark is still open: it has swallowed the rest.
            if ended and strict:
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise RoverError(f'Line {line} opens a quotation mark (") that is never closed. Remove or close it.') from None
