"""Levelled lines as a table: from, to and dh, with length, setups, sigma and epoch where they are known."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from rover.formats.levelling.line import LevelledLine
from rover.formats.network.table import Table
from rover.formats.points.sheet import epoch_text, number_text
from rover.formats.wording import status_text, warning_text
from rover.survey.doubts import Weight, warning

COLUMNS = ("from", "to", "dh")
# In metres: a level needs about one to focus on each staff.
_SHORTEST_SETUP = 2.0
_USUAL_IN_KM, _LONGEST_IN_KM = 10, 100


def read_level_table(table: Table) -> list[LevelledLine]:
    lines = []
    for row in table.rows:
        doubts = table.doubts(row)
        withheld = any(doubt.weight is Weight.NO_NUMBER for doubt in doubts)
        length, setups, sigma = (table.number(row, role, positive=True) for role in ("length", "setups", "sigma"))
        dh = math.nan if withheld else table.number(row, "dh", required=True)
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
    return list(_with_unit_doubts(lines))


def _with_unit_doubts(lines: list[LevelledLine]) -> Iterator[LevelledLine]:
    """Kilometres taken for metres make a line's sigma 32 times too small. A sigma of its own is not at stake."""
    weighed = [line for line in lines if math.isnan(line.sigma) and line.length > 0]
    longest = max((line.length for line in weighed), default=math.inf)
    all_in_km = longest < _LONGEST_IN_KM and any(
        line.length < abs(line.dh) or _is_too_short(line) or (longest < _USUAL_IN_KM and math.isnan(line.setups))
        for line in weighed
    )
    for line in lines:
        if not (math.isnan(line.sigma) and line.length > 0):
            yield line
        elif line.length < abs(line.dh):  # a shaft can, but its sigma does not follow from its length
            yield replace(
                line,
                doubts=(
                    *line.doubts,
                    warning("level_too_steep", dh=abs(line.dh), where=line.origin, length=line.length),
                ),
            )
        elif all_in_km or _is_too_short(line):
            yield replace(
                line, doubts=(*line.doubts, warning("level_too_short", where=line.origin, length=line.length))
            )
        else:
            yield line


def _is_too_short(line: LevelledLine) -> bool:
    return line.length < _SHORTEST_SETUP * (1 if math.isnan(line.setups) else line.setups)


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
