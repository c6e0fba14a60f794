"""The surveyor's list of occupations: name, start, end and pole length."""

import contextlib
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from typing import BinaryIO

from firmware_bridge.messages.fix import DAY
from rover.formats.points.dates import date_order_of, read_moment
from rover.formats.points.headers import read_header, words_of
from rover.formats.points.layout import NoSuchColumnError, column_named
from rover.formats.points.numbers import CellError, Range, Spelling, is_number
from rover.formats.points.options import LIST_ROLES, ReadOptions
from rover.formats.points.table import read_rows
from rover.formats.points.vocabulary import UNITS
from rover.geodesy.errors import RoverError
from rover.survey.records import check_labels
from rover.survey.setup import Setup
from rover.survey.track import Appointment

_NEEDED = {"name", "start", "end"}
_MOST = 10_000
_OF_THE_STAY = {"averaging", "occupation", "observation", "session", "measurement", "messung"}
_LIKE_A_POLE = re.compile(
    r"\b(ant|pole|stab|lotst|rod\b|instr|mast|cann|perche|jalon|palin|asta\b|reflec?k?t|target h|ziel ?h)"
    r"|^(h ?[iar]|[iar] ?h)\b"
)
_LIKE_AN_OFFSET = re.compile(
    r"(?!.*(utc|time|zeit|zone)).*(offset|versatz|decalage|phasen? ?[cz]ent|\b(apc|arp|pco)\b)"
)


def _role(cell: str) -> str | None:
    """Emlid's "Averaging start" is a point file's date, and a list's start."""
    words = words_of(cell)
    if words[-1:] in (["unit"], ["units"]) and read_header(" ".join(words[:-1])).role == "pole":
        return "unit"
    return read_header(words[1] if len(words) == 2 and {*words[:1]} & _OF_THE_STAY else cell).role


def _roles(cells: list[str]) -> dict[str | None, int]:
    ranked = sorted(enumerate(cells), key=lambda entry: (read_header(entry[1]).is_weak, entry[0]), reverse=True)
    return {_role(cell): index for index, cell in ranked}


def _check_pole_column(header: list[str], first: list[str]) -> None:
    """A pole that was overlooked, or the wrong one of two, would be a plausible wrong height."""
    poles = [cell for cell in header if _role(cell) == "pole"]
    if len(poles) > 1:
        raise RoverError(
            f"The list's columns {' and '.join(poles)} could both be the pole length. Choose with --column pole=HEADER."
        )
    are_lengths = map(is_number, first)
    like_a_pole = (
        cell
        for cell, lengths in zip(header, are_lengths, strict=False)
        if lengths and _LIKE_A_POLE.search(" ".join(words_of(cell)))
    )
    if not poles and (cell := next(like_a_pole, None)):
        raise RoverError(
            f"If the list's column {cell!r} is the pole length, say --column pole=HEADER. If not, say --column pole="
        )


def _check_offset_columns(header: list[str], rows: list[list[str]]) -> None:
    """A list has no role for an antenna's offset, and one that was left out would be a plausible wrong height."""
    for at, title in enumerate(header):
        cells = (cell for row in rows for cell in row[at : at + 1])
        if _LIKE_AN_OFFSET.match(" ".join(words_of(title))) and any(
            is_number(c) and re.search("[1-9]", c) for c in cells
        ):
            raise RoverError(
                f"The list's column {title!r} would not be applied. Add it to the pole lengths or give it as "
                "--antenna-offset, and confirm the pole's column with --column pole=HEADER."
            )


def _renamed(cells: list[str], chosen: Mapping[str, str]) -> list[str]:
    """A header row in which the user's choices bear their roles' names, and their rivals bear none."""
    places: dict[int, str] = {}
    for role, name in chosen.items():
        with contextlib.suppress(NoSuchColumnError):  # this row may not be the header
            places |= {column_named(role, name, [cell.strip() for cell in cells]): role} if name else {}
    kept = ["" if _role(cell) in chosen else cell for cell in cells]
    units = {at: next((word for word in words_of(cells[at])[1:] if word in UNITS), "") for at in places}
    return [f"{places[at]} {units[at]}".strip() if at in places else cell for at, cell in enumerate(kept)]


def read_appointments(
    file: BinaryIO, zone: tzinfo, first_day: int | None, notes: list[str], options: ReadOptions | None = None
) -> list[Appointment]:
    """A time of day alone takes its date from a date column, or else from `first_day`."""
    options = options or ReadOptions()
    chosen = options.columns
    if foreign := chosen.keys() - set(LIST_ROLES):
        raise RoverError(f"A list of occupations has no role {min(foreign)!r}. --column takes {', '.join(LIST_ROLES)}.")

    def is_header(cells: list[str]) -> bool:
        return _roles(_renamed(cells, chosen)).keys() >= _NEEDED | {role for role, name in chosen.items() if name}

    rows = list(read_rows(file, replace(options, columns={}), notes, lambda rows: (any(map(is_header, rows)),)))
    at = next((index for index, (_, cells) in enumerate(rows) if is_header(cells)), None)
    if at is None or not 0 < len(rows) - at - 1 <= _MOST:
        raise RoverError(
            f"The list of occupations needs the header name,start,end,pole and 1 to {_MOST} rows such as "
            "101,2026-07-01T09:15:00Z,2026-07-01T09:16:00Z,2.000. Name other columns as in --column start=HEADER."
        )
    header = _renamed(rows[at][1], chosen)
    roles = _roles(header)
    if "pole" not in chosen:
        _check_pole_column(header, rows[at + 1][1])
        _check_offset_columns(header, [cells for _, cells in rows[at + 1 :]])
    used = {roles[role] for role in (*_NEEDED, "pole", "unit", "date", "code", "note") if role in roles}
    if unknown := [cell for index, cell in enumerate(header) if cell.strip() and index not in used]:
        hint = "" if "pole" in roles else "; the pole length belongs under 'pole'"
        notes.append(f"The list's columns {', '.join(unknown)} are not used{hint}.")
    scale = read_header(header[roles["pole"]]).scale if "pole" in roles else 1.0
    # A wrong guess finds no epochs, and says so; it cannot give a wrong height.
    order = options.date_order or date_order_of(cell for _, cells in rows for cell in cells) or "dmy"
    appointments = []
    for line, cells in rows[at + 1 :]:
        named = {role: cells[index].strip() if index < len(cells) else "" for role, index in roles.items()}
        try:
            if any(map(str.strip, cells[len(header) :])):
                raise RoverError("It has more cells than the header.")
            appointments.append(_appointment(named, order, zone, first_day, scale, options.decimal))
        except RoverError as error:
            raise RoverError(f"Line {line} of the list of occupations: {error}") from None
    return appointments


def _appointment(
    cells: dict[str | None, str],
    order: str | None,
    zone: tzinfo,
    first_day: int | None,
    scale: float,
    decimal: str | None,
) -> Appointment:
    """`scale` is the metres in the unit that the pole's header names."""
    if (unit := cells.get("unit", "").lower()) and unit not in UNITS:
        raise RoverError(f"{unit!r} is not a unit of length: write m.")
    day = None if first_day is None else datetime.fromtimestamp(first_day * DAY, UTC)
    role, times = "date", []
    try:
        day = read_moment(cells[role], order) if cells.get(role) else day
        for role in "start", "end":
            if not re.search(r":|^\d{5}[.,]\d+$", cells[role]):
                raise CellError("has no time of day")
            times.append(read_moment(cells[role], order, zone, day).timestamp())
        role = "pole"
        pole = (Spelling(decimal, True, True) if decimal else Spelling()).number(
            cells.get(role, ""), Range(0, 30)
        ) * UNITS.get(unit, scale)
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
