"""Finds a table's header, and which column holds what."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rover.formats.points.guess import looks_like, same_kind
from rover.formats.points.headers import Header, read_header
from rover.formats.points.numbers import is_missing, is_number, possible_values
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame

Rows = Sequence[Sequence[str]]

_PAIRS = {("e", "n"): "lv95", ("lat", "lon"): "etrs89", ("x", "y"): None}
_ROWS_JUDGED = 30


@dataclass(frozen=True)
class Layout:
    names: list[str]
    first_row: int
    """Of the data."""
    titles: int
    """The rows above the header or the data."""
    roles: dict[str, int]


def header_row(rows: Rows, chosen: dict[str, str]) -> int | None:
    """The first row that names a pair of coordinates, or all the columns that the user named."""
    named = {name.strip().lower() for name in chosen.values() if name and not name.isdecimal()}
    for index, row in enumerate(rows):
        if any(map(is_number, row)) and coordinate_columns([row]):
            continue
        roles = {read_header(cell).role for cell in row}
        if any(roles >= set(pair) for pair in _PAIRS) or (named and named <= {cell.strip().lower() for cell in row}):
            return index
    return None


def coordinate_columns(rows: Rows) -> tuple[tuple[int, str, bool], int] | None:
    """The first column, frame and swap of the neighbouring cells that most often look like Swiss coordinates."""
    votes: Counter[tuple[int, str, bool]] = Counter()
    for row in rows:
        values = [possible_values(cell) for cell in row[:50]]
        votes.update((at, *found) for at in range(len(values)) if (found := looks_like(values[at : at + 3])))
    return min(votes.items(), key=lambda vote: (-vote[1], vote[0][2], vote[0][0]), default=None)


def find_layout(rows: Rows, frame: Frame, chosen: dict[str, str]) -> Layout:
    header = header_row(rows, chosen)
    first_row, titles = (header + 1, header) if header is not None else _data_start(rows)
    data = rows[first_row:]
    names = [cell.strip() for cell in rows[titles]] if first_row > titles else [""] * max(map(len, data))
    # Separators at the ends of the lines make no column.
    while len(names) > 2 and not names[-1] and not any("".join(row[len(names) - 1 :]).strip() for row in data):
        names.pop()
    headers = [read_header(name) for name in names]
    roles = {role: _column_named(name, names) for role, name in chosen.items() if name}
    wanted = frame.columns if frame.is_geocentric else frame.columns[:2]
    if not all(role in roles for role in wanted):
        found = _by_header(headers, data, frame) if header is not None else _by_value(data, frame, names)
        roles = found | roles
    if not frame.is_geocentric and "h" not in chosen and "h" not in roles:
        roles |= _height_column(headers, names, frame)
    for index, entry in enumerate(headers):
        if entry.role and entry.role not in (*chosen, *"enxyzh", "lat", "lon") and index not in roles.values():
            roles.setdefault(entry.role, index)
    first = next((index for index in range(len(names)) if any("".join(row[index : index + 1]) for row in data)), 0)
    if first not in roles.values() and headers[first].role is None:
        roles.setdefault("name", first)
    roles = {role: index for role, index in roles.items() if chosen.get(role) != ""}
    if len({roles[role] for role in frame.columns if role in roles}) < sum(role in roles for role in frame.columns):
        raise RoverError("One column is named for two coordinates. Check --column.")
    role_of = {index: role for role, index in roles.items()}
    names = [name or role_of.get(index, f"column{index + 1}") for index, name in enumerate(names)]
    return Layout(names, first_row, titles, roles)


def _data_start(rows: Rows) -> tuple[int, int]:
    """With no header that we know: the first row of data, and the number of title rows."""
    first = next((index for index, row in enumerate(rows) if coordinate_columns([row])), None)
    if first is None:
        first = next((index for index, row in enumerate(rows) if sum(map(is_number, row)) >= 2), 0)
    width = sum(1 for cell in rows[first] if cell.strip())
    # A row with a slip in its coordinates is still data, and must be reported as such.
    while first and len(rows[first - 1]) == len(rows[first]) and any(map(is_number, rows[first - 1])):
        first -= 1
    has_header = first > 0 and len(rows[first - 1]) >= len(rows[first]) and sum(map(bool, rows[first - 1])) >= width
    return first, first - has_header


def _column_named(name: str, names: list[str]) -> int:
    lowered = [entry.lower() for entry in names]
    if name.strip().lower() in lowered:
        return lowered.index(name.strip().lower())
    if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= len(names):
        return int(name) - 1
    raise RoverError(f"There is no column {name!r}. The file has {len(names)}: {', '.join(names)}.")


def _by_value(data: Rows, frame: Frame, names: list[str]) -> dict[str, int]:
    found = coordinate_columns(data[:_ROWS_JUDGED])
    if found is None:
        example = " ".join(f"--column {role}={number}" for number, role in enumerate(frame.columns, 2))
        raise RoverError(
            f"No header names the coordinates, and no columns look like Swiss ones. Name them, as in {example}. "
            "If the columns run together, give --separator."
        )
    (at, position, swapped), _ = found
    if not same_kind(position, frame.position):
        raise RoverError(f"The coordinates look like {position}, not {frame.position}. Check the frame given for them.")
    first, second, third = frame.columns
    roles = {first: at + swapped, second: at + (not swapped)}
    cells = [row[at + 2] for row in data if len(row) > at + 2 and not is_missing(row[at + 2])]
    named = at + 2 < len(names) and read_header(names[at + 2]).role is not None
    if frame.is_geocentric or (cells and not named and 2 * sum(map(is_number, cells)) >= len(cells)):
        roles[third] = at + 2
    return roles


def _by_header(headers: list[Header], data: Rows, frame: Frame) -> dict[str, int]:
    own = frame.position if frame.is_projected else "global"

    def column(role: str) -> int | None:
        """One that names our frame, or else the only one that names none."""
        for position in own, None:
            found = [
                index for index, header in enumerate(headers) if (header.role, header.position) == (role, position)
            ]
            if len(found) > 1:
                raise RoverError(f"Several columns could be {role}. Choose one with --column {role}=NUMBER.")
            if found:
                return found[0]
        return None

    first, second, third = frame.columns
    a, b = column(first), column(second)
    if a is not None and b is not None:
        if not frame.is_geocentric:
            return {first: a, second: b}
        if (c := column(third)) is not None:
            return {first: a, second: b, third: c}
    x, y = column("x"), column("y")
    if x is not None and y is not None and not frame.is_geocentric:
        # Surveyors call east Y, and GIS calls it X. The values tell.
        found = coordinate_columns([[row[y], row[x]] for row in data[:_ROWS_JUDGED] if len(row) > max(x, y)])
        return {first: x, second: y} if found and found[0][2] else {first: y, second: x}

    looks = coordinate_columns(data[:_ROWS_JUDGED])
    roles = {header.role for header in headers}
    other = looks[0][1] if looks else next((name for pair, name in _PAIRS.items() if name and roles >= set(pair)), None)
    hint = f" The coordinates look like {other}." if other and not same_kind(other, frame.position) else ""
    raise RoverError(
        f"The header has no columns {first} and {second} of {frame.position}.{hint} "
        f"Check the frame, or name them with --column {first}=HEADER."
    )


def _height_column(headers: list[Header], names: list[str], frame: Frame) -> dict[str, int]:
    """One that names our height system, or else the only one that names none."""
    if frame.height != "ellipsoid":
        systems = ["chvrf" if frame.height in CHVRF_HEIGHTS else frame.height]
    elif not frame.is_projected:
        systems = ["grs80", "ellipsoid"]
    else:  # beside latitude and longitude, an "ellipsoidal height" is theirs and not Bessel's
        systems = ["bessel"] + ["ellipsoid"] * all(header.role != "lat" for header in headers)
    has_xyz = {"x", "y", "z", "h"} <= {header.role for header in headers}
    for system in (*systems, None):
        found = [
            index
            for index, header in enumerate(headers)
            if header.system == system and (header.role == "h" or (header.role == "z" and not has_xyz))
        ]
        exact = [index for index in found if names[index] == "h"]
        if len(exact or found) > 1:
            listed = " and ".join(repr(names[index]) for index in found)
            raise RoverError(f"Both {listed} could be the height. Choose one with --column h=HEADER.")
        if found:
            return {"h": (exact or found)[0]}
    return {}
