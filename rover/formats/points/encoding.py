"""A text file's bytes to lines, whatever saved it."""

import codecs
import io
from collections import Counter
from collections.abc import Generator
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


def read_lines(file: BinaryIO, encoding: str) -> Generator[str, None, None]:
    """From the file's start, each line with its end. The file stays open."""
    file.seek(0)
    try:
        text = io.TextIOWrapper(file, encoding, newline="")
    except (LookupError, ValueError):
        raise RoverError(f"{encoding!r} is not an encoding. Usual ones are utf-8, utf-16 and cp1252.") from None
    number = 0
    try:
        while line := text.readline(LONGEST_LINE + 1):
            number += 1
            if len(line) > LONGEST_LINE:
                raise RoverError(f"Line {number} is longer than {LONGEST_LINE} characters. Is this a point file?")
            if "\0" in line.rstrip("\0"):
                raise RoverError(f"Line {number} holds binary data. Save the file as CSV or xlsx.")
            yield line.lstrip("\ufeff").rstrip("\x1a\0")  # marks of concatenation, and DOS's end of file
    except UnicodeError:
        raise RoverError(
            f"After line {number}, the file is not {encoding}. Name its encoding with --encoding."
        ) from None
    finally:
        if not file.closed:
            text.detach()
