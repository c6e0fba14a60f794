"""Which column holds what. Under a header, that follows from its name or the user's word, and never from its place."""

from collections.abc import Mapping
from dataclasses import dataclass

from rover.formats.points.guess import same_kind
from rover.formats.points.headers import PAIRS, Header, names_a_pair, read_headers
from rover.formats.points.height_column import HeightColumn, Sampled, find_height
from rover.formats.points.options import ROLES
from rover.formats.points.shape import Rows, Shape, coordinate_pairs
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame

_ROWS_JUDGED = 30
_BY_NAME = {*ROLES, "date", "epoch_ellipsoid", "reason"} - {*"enxyzh", "lat", "lon"}


class NoSuchColumnError(RoverError):
    def __init__(self, message: str, role: str = "") -> None:
        super().__init__(message)
        self.role = role


@dataclass(frozen=True)
class Layout:
    names: list[str]
    headers: list[Header]
    roles: dict[str, int]
    height: HeightColumn


def find_layout(shape: Shape, data: Rows, frame: Frame, chosen: Mapping[str, str], has_geometry: bool) -> Layout:
    names, headers = shape.names, read_headers(shape.names)
    cells = [[row[at].strip() if at < len(row) else "" for row in data] for at in range(len(names))]
    if foreign := chosen.keys() - set(ROLES):
        raise RoverError(f"A point file has no role {min(foreign)!r}. --column takes {', '.join(ROLES)}.")
    roles = {role: column_named(role, name, names) for role, name in chosen.items() if name}
    placing = frame.columns if frame.is_geocentric else frame.columns[:2]
    if not all(role in roles for role in placing):
        filled = [row for row in data if sum(any(map(str.isdigit, cell)) for cell in row) > 1]
        judged = filled[:_ROWS_JUDGED] + filled[_ROWS_JUDGED:][-_ROWS_JUDGED:]
        found = _by_header(headers, judged, frame) if names_a_pair(headers) else _by_value(judged, frame, shape)
        roles = {role: at for role, at in found.items() if role not in chosen} | roles
    if missing := [role for role in placing if role not in roles]:
        raise RoverError(f"A point needs its {missing[0]}. Name that column with --column {missing[0]}=HEADER.")
    if len({roles[role] for role in frame.columns if role in roles}) < sum(role in roles for role in frame.columns):
        raise RoverError("One column is named for two coordinates. Check --column.")

    height = HeightColumn(None)
    if not frame.is_geocentric and chosen.get("h") != "":
        height = find_height(Sampled(shape, headers, cells, roles, has_geometry), frame)
        roles |= {} if height.index is None else {"h": height.index}
    by_rank = sorted(
        range(len(names)), key=lambda at: (headers[at].role == "name" and not any(cells[at]), headers[at].is_weak)
    )
    for at in by_rank:
        role = headers[at].role
        if role in _BY_NAME and role not in chosen and at not in roles.values():
            roles.setdefault(role, at)
    if {"name", "type", "origin", "rest"} <= set(names) and "type" not in chosen:  # LTOP's, and no other kind of type
        roles["type"] = names.index("type")
    first = next((at for at, column in enumerate(cells) if any(column)), 0)
    if not shape.has_header and "name" not in chosen and first not in roles.values():
        roles["name"] = first
    role_of = {at: role for role, at in roles.items()}
    return Layout([name or role_of.get(at, f"column{at + 1}") for at, name in enumerate(names)], headers, roles, height)


def column_named(role: str, name: str, names: list[str]) -> int:
    lowered = [entry.lower() for entry in names]
    for wanted in name.strip().lower(), f"{name.strip().lower()} (property)":
        if wanted in lowered:
            return names.index(name.strip()) if name.strip() in names else lowered.index(wanted)
    if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= len(names):
        return int(name) - 1
    raise NoSuchColumnError(f"There is no column {name!r}. The file has {len(names)}: {', '.join(names)}.", role)


def _by_value(data: Rows, frame: Frame, shape: Shape) -> dict[str, int]:
    """Within Switzerland a coordinate can be told by its size, which no height can."""
    found = coordinate_pairs(data)
    example = " ".join(f"--column {role}={number}" for number, role in enumerate(frame.columns, 2))
    if not found:
        raise RoverError(
            f"No header names the coordinates, and no columns look like Swiss ones. Name them, as in {example}. "
            "If the columns run together, give --separator."
        )
    fitting = [pair for pair, rows in found if same_kind(pair.position, frame.position) and 2 * rows >= found[0][1]]
    if not fitting:
        looks = found[0][0].position
        raise RoverError(f"The coordinates look like {looks}, not {frame.position}. Check the frame given for them.")
    at, _, swapped = fitting[0]
    if shape.has_header and any(abs(other.at - at) > 1 for other in fitting):
        raise RoverError(f"Several columns look like coordinates, and no header names them. Choose, as in {example}.")
    first, second, third = frame.columns
    roles = {first: at + swapped, second: at + (not swapped)} | ({third: at + 2} if frame.is_geocentric else {})
    if max(roles.values()) >= len(shape.names):
        raise RoverError("The header has fewer cells than the rows. Complete it, or remove it.")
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
        found = coordinate_pairs([[row[y], row[x]] for row in data if len(row) > max(x, y)])
        return {first: x, second: y} if found and found[0][0].swapped else {first: y, second: x}

    looks = coordinate_pairs(data)
    roles = {header.role for header in headers}
    suggested = next((name for pair, name in PAIRS.items() if name and roles >= set(pair)), None)
    other = looks[0][0].position if looks else suggested
    hint = f" The coordinates look like {other}." if other and not same_kind(other, frame.position) else ""
    raise RoverError(
        f"The header has no columns {first} and {second} of {frame.position}.{hint} "
        f"Check the frame, or name them with --column {first}=HEADER."
    )
