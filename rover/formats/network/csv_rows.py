"""Rows of text as CSV."""

from collections.abc import Iterable

from rover.formats.columns import Texts, csv_block, csv_header

_NAMES = ("name", "from", "to", "session")


def csv_bytes(rows: Iterable[list[str]]) -> bytes:
    """The first row is the header."""
    header, *body = rows
    columns = [Texts([row[at] for row in body], title not in _NAMES) for at, title in enumerate(header)]
    return csv_header(header) + csv_block(columns)
