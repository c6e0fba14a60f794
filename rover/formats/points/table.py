"""Any point file as a table of text cells. The kind of file is recognised by its content."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain, islice
from typing import BinaryIO, TypeAlias

from rover.formats.drawings.recognition import recognise
from rover.formats.output import size_text
from rover.formats.points import geojson, gsi, koo, xlsx
from rover.formats.points.aligned import find_alignment
from rover.formats.points.blocks import Row, Table, blocks_of, rows_of
from rover.formats.points.delimited import split_text
from rover.formats.points.encoding import detect_encoding, lines_of, read_lines, read_pieces
from rover.formats.points.joined import find_joined
from rover.formats.points.options import LARGEST_FILE, ReadOptions
from rover.formats.points.shape import coordinate_pairs, header_row
from rover.geodesy.errors import RoverError

Judge: TypeAlias = Callable[[list[list[str]]], tuple[int, ...]]
"""Scores how well a separator has split the first rows, or how well a worksheet fits."""

_SEPARATORS = ("\t", ";", "|", ",", " ")
_NOT_READ = {
    rb"\xd0\xcf\x11\xe0": "This is an old .xls workbook, or one with a password. Save it as xlsx or CSV.",
    rb"PK.{28}mimetypeapplication/vnd\.oasis": "This is an OpenDocument file. Save it as xlsx or CSV.",
    rb"\x1f\x8b": "This is a gzip archive. Unpack it first.",
    rb"\$G[A-Z]{4},|swiss-rover recording|%  ?(GPST|UTC|program)": "This is a GNSS log. `rover process` reads it.",
    rb".{60}C?RINEX VERS": "This is a RINEX file. `rover baseline` reads it.",
}
_AS_CSV = "which swiss-rover does not read as points. Export them as CSV."
_NO_POINT_TABLE = {
    r"\$\$ME": "This is an LTOP file of observations. `rover adjust` reads it.",
    r"\$\$(EL|3D)": f"This is an LTOP file of geographic or geocentric coordinates, {_AS_CSV}",
    r"For[ _]M5\|": f"This is a Zeiss or Trimble M5 file, {_AS_CSV} `rover level` reads a levelling.",
    r"\x02?\s*00[A-Z]{2}SDR\d\d": f"This is a Sokkia SDR file, {_AS_CSV}",
    r"(--.*\n)*JB,NM": f"This is an RW5 field book, {_AS_CSV}",
    r"(?i)version +\d+\s+charset ": f"This is a MapInfo MIF file, {_AS_CSV}",
    r"(?i)ncols\s+\d+\s+nrows\s": "This is a raster. `rover models export-proj --shift` gives its gdalwarp command.",
}
_WITH_UNIT = re.compile(r'(?<!\S)[^\W\d][^\s"]* [\[(][^\W\d][\w/]{0,5}[\])](?!\S)')
_SAMPLE_LINES, _ROWS_JUDGED = 100, 40


def _judge_as_points(rows: list[list[str]], chosen: dict[str, str]) -> tuple[int, ...]:
    judged = rows[:_ROWS_JUDGED]
    found = coordinate_pairs(judged)
    is_joined = not found and len(judged[-1:] and judged[-1]) > 1 and find_joined(list(enumerate(judged))) is not None
    header = header_row(judged, chosen)
    # Spaces split a file with tabs too, but lose its empty cells.
    is_even = header is not None and len({len(row) for row in judged[header:]}) == 1
    return header is not None, is_even, found[0][1] if found else 0, is_joined


def read_rows(file: BinaryIO, options: ReadOptions, notes: list[str], judge: Judge | None = None) -> Iterator[Row]:
    """Empty rows are left out."""
    return rows_of(open_table(file, options, notes, judge).blocks)


def open_table(file: BinaryIO, options: ReadOptions, notes: list[str], judge: Judge | None = None) -> Table:
    if file.seek(0, 2) > LARGEST_FILE:
        raise RoverError(f"The file is larger than {size_text(LARGEST_FILE)}. Split it.")
    file.seek(0)
    magic = file.read(100)
    file.seek(0)
    for mark, refusal in _NOT_READ.items():
        if re.match(mark, magic, re.DOTALL):
            raise RoverError(refusal)
    if (format_name := recognise(file)) and format_name != "geojson":
        from rover.formats.points.drawing import read_drawing_points  # its readers would slow every other file's start

        return read_drawing_points(file, format_name, options.layers, notes)
    if options.layers:
        raise RoverError("--layer is for drawings, and this file has no layers.")
    is_for_points = judge is None
    judge = judge or (lambda rows: _judge_as_points(rows, options.columns))
    if magic.startswith(b"PK\x03\x04"):
        return Table(blocks_of(xlsx.read_xlsx(file, options.sheet, notes, judge)))
    encoding = options.encoding or detect_encoding(file, notes)
    file.seek(0)
    try:
        start = file.read(4096).decode(encoding, "ignore").lstrip("\ufeff \t\r\n")
    except (LookupError, ValueError):
        start = ""
    if re.match(r'\{\s*"', start):
        return geojson.read_geojson(file, encoding)
    if start.startswith(("$$PK", "$$PE")):
        return koo.read_koo(lambda: read_lines(file, encoding), start, notes)
    for pattern, refusal in _NO_POINT_TABLE.items():
        if is_for_points and re.match(pattern, start):
            raise RoverError(refusal)
    if gsi.is_gsi(start):
        return gsi.read_gsi(lambda: read_lines(file, encoding), start, options, notes)
    return _text_table(file, encoding, start, options, judge)


def _with_units_joined(text: str) -> str:
    """Among spaces, a header such as H [ft] would lose its unit, and move the headers after it."""
    lines = lines_of(text)
    head = [
        line if re.search(r'"|\d[.,]\d|\d{5}', line) else _WITH_UNIT.sub(r'"\g<0>"', line)
        for line in lines[:_ROWS_JUDGED]
    ]
    return "".join(head + lines[_ROWS_JUDGED:])


def _text_table(file: BinaryIO, encoding: str, start: str, options: ReadOptions, judge: Judge) -> Table:
    with closing(read_lines(file, encoding)) as lines:
        sample = list(islice((line for line in lines if line.strip()), _SAMPLE_LINES))
    declared = re.match(r'"?sep=(.)', start, re.IGNORECASE)

    text = "".join(sample)

    def score(separator: str) -> tuple[int, ...]:
        try:
            rows = [
                cells
                for _, cells in rows_of(
                    split_text([_with_units_joined(text) if separator == " " else text], separator, strict=False)
                )
            ]
        except RoverError:
            return (-1,)
        fit = judge(rows)
        # Spaces part a title too, and a header's unit from its name. They win only where they fit better.
        return *fit, any(fit) and separator != " ", sum(len(cells) > 1 for cells in rows)

    separator = options.separator or (declared[1] if declared and declared[1] != '"' else max(_SEPARATORS, key=score))
    is_spaced = separator == " "
    alignment = find_alignment(sample) if is_spaced else None
    pieces: Iterator[str] = read_pieces(file, encoding)
    if is_spaced and not (alignment and alignment.header):
        pieces = chain([_with_units_joined(next(pieces, ""))], pieces)
    blocks = split_text(pieces, separator, alignment)
    if declared:
        blocks = (block.part(int(1 in block.lines[:1]), len(block.lines)) for block in blocks)
    return Table(blocks, is_spaced=is_spaced, is_aligned=alignment is not None)
