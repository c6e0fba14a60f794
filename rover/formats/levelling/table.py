"""Levelled lines as a table: from, to and dh, with length, setups, sigma and epoch where they are known."""

import math
from collections.abc import Iterable, Iterator

from rover.formats.levelling.line import LevelledLine
from rover.formats.network.table import Table
from rover.formats.points.sheet import epoch_text, number_text
from rover.formats.wording import status_text, warning_text
from rover.survey.doubts import Weight, warning

COLUMNS = ("from", "to", "dh")


def read_level_table(table: Table) -> list[LevelledLine]:
    lines = []
    for row in table.rows:
        doubts = table.doubts(row)
        withheld = any(doubt.weight is Weight.NO_NUMBER for doubt in doubts)
        length, setups, sigma = (table.number(row, role, positive=True) for role in ("length", "setups", "sigma"))
        dh = math.nan if withheld else table.number(row, "dh", required=True)
        if math.isnan(sigma) and length < abs(dh):  # a shaft can, but its sigma does not follow from its length
            doubts = [*doubts, warning("level_too_steep", where=table.origin(row), length=length, dh=abs(dh))]
        lines.append(
            LevelledLine(
                table.text(row, "from", required=True),
                table.text(row, "to", required=True),
                dh,
                length,
                setups,
                table.origin(row),
                tuple(doubts),
                sigma,
                table.epoch(row),
            )
        )
    return lines


def level_rows(lines: Iterable[LevelledLine]) -> Iterator[list[str]]:
    """With the header. Sigma and epoch have columns where a line has one."""
    lines = list(lines)
    extra = [name for name in ("sigma", "epoch") if not all(math.isnan(getattr(line, name)) for line in lines)]
    yield [*COLUMNS, "length", "setups", "status", "warning", *extra]
    for line in lines:
        texts = {"sigma": number_text(line.sigma, 6), "epoch": epoch_text(line.epoch)}
        yield [
            *(line.start, line.end, number_text(line.dh, 6), number_text(line.length, 2), number_text(line.setups, 0)),
            *(status_text(line.doubts), warning_text(line.doubts) or "", *(texts[name] for name in extra)),
        ]
