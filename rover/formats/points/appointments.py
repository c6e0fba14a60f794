"""The surveyor's list of occupations: name, start, end and pole length."""

import math
import re
from datetime import UTC, datetime, tzinfo
from typing import BinaryIO

from firmware_bridge.messages.fix import DAY
from rover.formats.points.dates import date_order_of, read_moment
from rover.formats.points.headers import read_header
from rover.formats.points.numbers import CellError, Range, Spelling
from rover.formats.points.options import ReadOptions
from rover.formats.points.table import read_rows
from rover.geodesy.errors import RoverError
from rover.survey.records import check_labels
from rover.survey.setup import Setup
from rover.survey.track import Appointment

_NEEDED = {"name", "start", "end"}
_MOST = 10_000


def _roles(cells: list[str]) -> dict[str | None, int]:
    return {read_header(cell).role: index for index, cell in reversed(list(enumerate(cells)))}


def read_appointments(file: BinaryIO, zone: tzinfo, first_day: int | None, notes: list[str]) -> list[Appointment]:
    """A time of day alone takes its date from a date column, or else from `first_day`."""
    rows = list(
        read_rows(file, ReadOptions(), notes, lambda rows: (any(_roles(row).keys() >= _NEEDED for row in rows),))
    )
    at = next((index for index, (_, cells) in enumerate(rows) if _roles(cells).keys() >= _NEEDED), None)
    if at is None or not 0 < len(rows) - at - 1 <= _MOST:
        raise RoverError(
            f"The list of occupations needs the header name,start,end,pole and 1 to {_MOST} rows such as "
            "101,2026-07-01T09:15:00Z,2026-07-01T09:16:00Z,2.000"
        )
    header = rows[at][1]
    roles = _roles(header)
    if unknown := [
        cell
        for cell in header
        if cell.strip() and read_header(cell).role not in (*_NEEDED, "pole", "date", "code", "note")
    ]:
        notes.append(f"The list's columns {', '.join(unknown)} are not used; the pole length belongs under 'pole'.")
    # A wrong guess finds no epochs, and says so; it cannot give a wrong height.
    order = date_order_of(cell for _, cells in rows for cell in cells) or "dmy"
    appointments = []
    for line, cells in rows[at + 1 :]:
        named = {role: cells[index].strip() if index < len(cells) else "" for role, index in roles.items()}
        try:
            if any(map(str.strip, cells[len(header) :])):
                raise RoverError("It has more cells than the header.")
            appointments.append(_appointment(named, order, zone, first_day))
        except RoverError as error:
            raise RoverError(f"Line {line} of the list of occupations: {error}") from None
    return appointments


def _appointment(cells: dict[str | None, str], order: str | None, zone: tzinfo, first_day: int | None) -> Appointment:
    day = None if first_day is None else datetime.fromtimestamp(first_day * DAY, UTC)
    role, times = "date", []
    try:
        day = read_moment(cells[role], order) if cells.get(role) else day
        for role in "start", "end":
            if not re.search(r":|^\d{5}[.,]\d+$", cells[role]):
                raise CellError("has no time of day")
            times.append(read_moment(cells[role], order, zone, day).timestamp())
        role = "pole"
        pole = Spelling().number(cells.get(role, ""), Range(0, 30))
        if role in cells and math.isnan(pole):
            raise CellError("is empty: give the length, or 0 for none")
    except CellError as error:
        remedy = " A time of day alone needs a date column or --date." if role != "pole" and day is None else ""
        raise RoverError(f"{role} {cells[role]!r} {error}.{remedy}") from None
    if times[1] < times[0]:
        raise RoverError("It ends before it starts.")
    labels = cells["name"], cells.get("code", ""), cells.get("note", "")
    check_labels(*labels)
    return Appointment(labels[0], times[0], times[1], None if math.isnan(pole) else Setup(pole).pole, *labels[1:])
