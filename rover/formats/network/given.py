"""Control points and rough places from a table or a .koo file. A point may have only a position or only a height."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from rover.adjustment.earth import Earth
from rover.adjustment.observations import GON, Unknown, Values
from rover.formats.network.mes import ltop_columns, ltop_name
from rover.formats.network.table import Table
from rover.formats.points.table import Row
from rover.geodesy.errors import RoverError
from rover.survey.network.settings import GivenPoint

_GEOID, _ETA, _XI = slice(76, 84), slice(90, 96), slice(96, 102)
_CC = GON / 1e4


def is_point_table(table: Table) -> bool:
    return table.has(["name"]) and (table.has(["e", "n"]) or table.has(["h"]))


def read_given(table: Table, row: Row, koo_lines: list[str]) -> GivenPoint:
    """`koo_lines` are those of the file, if it is LTOP's."""
    origin, doubts = table.origin(row), table.doubts(row)
    e, n, h = (table.number(row, axis) for axis in "enh")
    if math.isnan(e) != math.isnan(n):
        raise RoverError(f"{origin}: a coordinate is missing. Give both e and n, or neither.")
    if e < n and n > 2e6 and table.title("e").lower().startswith("y"):  # a GIS has x to the east
        e, n = n, e
    sigmas = table.number(row, "sigma_position"), table.number(row, "sigma_h")
    point = GivenPoint(table.text(row, "name", required=True), e, n, h, *sigmas, tuple(doubts))
    if not koo_lines:
        return point
    line = koo_lines[row[0] - 1]
    return replace(point, name=ltop_name(line[:10], line[10:14]), plumb=_plumb(line, origin))


def _plumb(line: str, origin: str) -> tuple[float, float, float] | None:
    cells = [line[columns].strip() for columns in (_GEOID, _XI, _ETA)]
    if not all(cells):
        return None
    if not all(re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", cell, re.ASCII) for cell in cells):
        raise RoverError(f"{origin}: columns 77 to 84 hold the geoid, and 91 to 102 the deflection, as numbers.")
    return float(cells[0]), float(cells[1]) * _CC, float(cells[2]) * _CC


def write_koo(names: Iterable[str], values: Values, earth: Earth, title: str) -> bytes:
    """The coordinates that go with a .mes file."""
    lines = [f"$$PK {title}"]
    for name in names:
        e, n, h = (f"{values[key]:z.4f}" if (key := Unknown(axis, name)) in values else "" for axis in "enh")
        line = f"{ltop_columns(name):<32}{e:>12}{n:>12}    {h:>10}"
        if plumb := earth.plumbs.get(name):
            line += f"      {plumb.geoid:z8.4f}      {plumb.eta / _CC:z6.1f}{plumb.xi / _CC:z6.1f}"
        lines.append(line.rstrip())
    return "".join(f"{line}\r\n" for line in lines).encode("cp1252", "replace")
