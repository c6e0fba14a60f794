"""Text with a separator between its cells."""

import csv
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from rover.formats.cells import WIDEST_SPELLED
from rover.formats.points.aligned import Alignment
from rover.formats.points.blocks import Block, Grid, Ragged
from rover.formats.points.encoding import lines_of
from rover.geodesy.errors import RoverError

_PIECES_TOGETHER = 6
_LONGEST_OPEN_QUOTE = 2**20


def split_text(
    pieces: Iterable[str], separator: str, alignment: Alignment | None = None, strict: bool = True
) -> Iterator[Block]:
    """Each piece is whole lines. Unless `strict`, the text may end within a quoted cell."""
    remaining, line, unclosed = iter(pieces), 1, ""
    while fresh := "".join(islice(remaining, _PIECES_TOGETHER)):
        text = unclosed + (_single_spaced(fresh, alignment) if separator == " " else fresh)
        if grid := _grid(text, separator, line):
            line += len(grid.lines)
            yield grid
            continue
        block, line, unclosed = _ragged(text, separator, line)
        if len(unclosed) > _LONGEST_OPEN_QUOTE:
            raise _never_closed(line)
        yield block
    if unclosed and strict:
        raise _never_closed(line)


def _single_spaced(text: str, alignment: Alignment | None) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    text = alignment.with_blanks_quoted(text) if alignment else text
    if text.count('"') > 2 * text.count('""'):  # the spaces within a quoted cell are its own
        return "".join(line.strip().replace("\t", " ") + "\n" for line in lines_of(text))
    text = text.replace("\t", " ")
    characters = np.frombuffer(f"\n{text}".encode("utf-8", "replace"), np.uint8)
    is_space = characters == ord(" ")
    is_spare = is_space[1:] & (is_space[:-1] | (characters[:-1] == ord("\n")))
    single: bytes = characters[1:][~is_spare].tobytes()
    return single.decode().replace(" \n", "\n").rstrip(" ")


def _grid(text: str, separator: str, line: int) -> Grid | None:
    """The cells that `csv` would give, without a string for each.

    None unless the rows are of equal width, and no quoted cell holds a quotation mark or a line's end.
    """
    text = text.replace("\r\n", "\n") if "\r" in text else text
    if "\r" in text or not separator.isascii() or (separator == " " and "  " in text):
        return None
    content = text.encode("utf-8", "replace") + b"\n" * (not text.endswith("\n")) + bytes(WIDEST_SPELLED)
    characters = np.frombuffer(content, np.uint8)
    is_line_end = characters == ord("\n")
    ends = np.flatnonzero(is_line_end | (characters == ord(separator)))
    quotes = np.flatnonzero(characters == ord('"')) if '"' in text else ends[:0]
    if len(quotes):
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    count = int(np.count_nonzero(is_line_end))
    width = len(ends) // count
    if not width or len(ends) != count * width or not is_line_end[ends[width - 1 :: width]].all():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    if separator != "\t" and " " in text:
        padded = np.arange(len(starts))
        while len(padded := padded[characters[starts[padded]] == ord(" ")]):
            starts[padded] += 1
    if len(quotes):
        is_quoted = characters[starts] == ord('"')
        if not np.array_equal(np.column_stack([starts[is_quoted], ends[is_quoted] - 1]).ravel(), quotes):
            return None
        starts, ends = starts + is_quoted, ends - is_quoted
    return Grid(range(line, line + count), content, starts.reshape(count, width), ends.reshape(count, width))


def _ragged(text: str, separator: str, first_line: int) -> tuple[Ragged, int, str]:
    """Also the next row's line, and the text of a last row whose quotation mark is still open."""
    lines = lines_of(text)
    # The reader only takes the added line into a row of the text's if a quotation mark is still open.
    reader = csv.reader([*lines, "\n"], delimiter=separator, skipinitialspace=separator != "\t")
    numbers, rows, done = [], [], 0
    try:
        for cells in reader:
            if reader.line_num > len(lines):
                break
            numbers.append(first_line + done)
            rows.append(cells)
            done = reader.line_num
    except csv.Error:
        raise _never_closed(first_line + done) from None
    return Ragged(numbers, rows), first_line + done, "".join(lines[done:])


def _never_closed(line: int) -> RoverError:
    return RoverError(f'Line {line} opens a quotation mark (") that is never closed. Remove or close it.')
