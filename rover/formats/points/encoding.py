"""A text file's bytes to lines, whatever saved it."""

import codecs
import io
from collections import Counter
from collections.abc import Generator
from contextlib import closing
from typing import BinaryIO

from rover.formats.points.options import LONGEST_LINE
from rover.geodesy.errors import RoverError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_SWISS_CHARACTERS = set("äöüÄÖÜéèêàâçôîûùìòëïÉ°’\xa0")
_CHUNK = 2**20


def detect_encoding(file: BinaryIO, notes: list[str]) -> str:
    head = file.read(_CHUNK)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if b"\0" in head.rstrip(b"\0"):
        raise RoverError("The file holds binary data. Save it as CSV or xlsx.")
    decoder, chunk = codecs.getincrementaldecoder("utf-8")(), head
    try:
        # An endless first line is refused as soon as it is read; there is no need to go through it here.
        while chunk and (b"\n" in head or b"\r" in head or len(head) < _CHUNK):
            following = file.read(_CHUNK)
            decoder.decode(chunk, final=not following)
            chunk = following
    except UnicodeDecodeError:
        text = chunk.decode("utf-8", "replace")
        if len(text) - len(text.encode("ascii", "ignore")) > 2 * text.count("\ufffd"):
            raise RoverError("The file mixes UTF-8 with another encoding. Save it again, or use --encoding.") from None
        counts = Counter(byte for byte in chunk if byte > 127)
        page = max(
            _CODE_PAGES,
            key=lambda page: sum(
                n for byte, n in counts.items() if bytes([byte]).decode(page, "replace") in _SWISS_CHARACTERS
            ),
        )
        notes.append(f"The file is not UTF-8 and was read as {_CODE_PAGES[page]}. If names look wrong, use --encoding.")
        return page
    return "utf-8"


def read_pieces(file: BinaryIO, encoding: str) -> Generator[str, None, None]:
    """From the file's start, whole lines at a time. The file stays open."""
    file.seek(0)
    try:
        text = io.TextIOWrapper(file, encoding, newline="")
    except (LookupError, ValueError):
        raise RoverError(f"{encoding!r} is not an encoding. Usual ones are utf-8, utf-16 and cp1252.") from None
    done = 0
    try:
        # No line within a piece of this size can be too long, so only the one that its end cuts needs measuring.
        while piece := text.read(LONGEST_LINE):
            begun = len(piece) - 1 - max(piece.rfind("\n"), piece.rfind("\r"))
            rest = text.readline(LONGEST_LINE + 1)
            if begun + len(rest) > LONGEST_LINE:
                number = done + count_line_ends(piece) + 1
                raise RoverError(f"Line {number} is longer than {LONGEST_LINE} characters. Is this a point file?")
            piece += rest
            yield _cleaned(piece, done) if any(mark in piece for mark in "\0\x1a\ufeff") else piece
            done += count_line_ends(piece)
    except UnicodeError:
        raise RoverError(f"After line {done}, the file is not {encoding}. Name its encoding with --encoding.") from None
    finally:
        if not file.closed:
            text.detach()


def count_line_ends(text: str) -> int:
    return text.count("\n") + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)


def lines_of(piece: str) -> list[str]:
    """Each with its end."""
    return io.StringIO(piece, newline="").readlines()


def _cleaned(piece: str, done: int) -> str:
    lines = lines_of(piece)
    for number, line in enumerate(lines, done + 1):
        if "\0" in line.rstrip("\0"):
            raise RoverError(f"Line {number} holds binary data. Save the file as CSV or xlsx.")
    # The marks that joining files leaves, and DOS's end of file.
    return "".join(line.lstrip("\ufeff").rstrip("\x1a\0") for line in lines)


def read_lines(file: BinaryIO, encoding: str) -> Generator[str, None, None]:
    with closing(read_pieces(file, encoding)) as pieces:
        for piece in pieces:
            yield from lines_of(piece)
