"""Which column holds the height. Any number could pass for one, so a doubt ends in a question."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rover.formats.points.headers import Header, read_header
from rover.formats.points.numbers import possible_values
from rover.formats.points.shape import Shape
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame

PROPERTY = " (property)"
"""Ends the name of a feature's property that would otherwise be taken for its geometry."""
LOWEST_GROUND, _HIGHEST = 60.0, 10_000.0
"""Below the Po valley, the lowest land within the Swiss grids, and above any latitude in them."""

_SAME, _LEAST_GEOCENTRIC_Z = 0.0011, 4e6
_LEAST_GEOID, _MOST_GEOID = 45.0, 56.0
"""How far the geoid lies above GRS80 in Switzerland."""
_SEPARATION = re.compile(r"[uo]ndula[tz]|s[eé]para[tz]|geoid|g[ée]o[ïi]de|\bsep\b", re.IGNORECASE)
_SYSTEM_NAMES = {
    "physical": "above the sea",
    "foreign": "in a foreign system",
    **dict.fromkeys(("ellipsoid", "grs80", "bessel"), "ellipsoidal"),
}


@dataclass(frozen=True)
class Sampled:
    shape: Shape
    headers: list[Header]
    cells: list[list[str]]
    """By column."""
    roles: dict[str, int]
    has_geometry: bool


@dataclass(frozen=True)
class HeightColumn:
    index: int | None
    names_its_system: bool = False
    """Then what the file says of its heights elsewhere may be about another column."""
    question: str | None = None
    """Why no column was taken, though some might hold heights."""
    overruled: str | None = None
    """What the header of the column that the user chose says against the frame."""


def find_height(table: Sampled, frame: Frame) -> HeightColumn:
    systems = systems_of(frame, table.headers)
    if (chosen := table.roles.get("h")) is not None:
        system = _header(table, chosen).system
        fits = system in (None, *systems) or (system == "ellipsoid" and frame.height == "ellipsoid")
        return HeightColumn(chosen, system not in (None, "physical"), overruled=None if fits else _said(system))
    if not table.shape.has_header:
        return _after_the_coordinates(table, frame)
    free = [at for at in range(len(table.cells)) if at not in table.roles.values()]
    named = {
        at: header.system
        for at in free
        if (header := _header(table, at)).role == "h" or (header.role == "z" and not _is_geocentric(table.cells[at]))
    }
    if table.has_geometry and (index := _geometry_height(table, named, systems)) is not None:
        return HeightColumn(index)
    names = table.shape.names
    if table.has_geometry:
        named = {at: system for at, system in named.items() if names[at] != "z"}
    for system in (*systems, None):
        found = [at for at in named if named[at] == system]
        if system == "physical" and {"h", "frame"} <= set(names):  # our result goes before the user's older column
            continue
        # Geodesists call the ellipsoidal height h, and the one above the sea H.
        is_outranked = frame.height != "ellipsoid" and "H" in names and "frame" not in names
        exact = [at for at in found if names[at] == "h" and not is_outranked]
        if len(exact or found) > 1:
            raise RoverError(f"{_listed(names, found)} could be the height. Choose one with --column h=HEADER.")
        if found:
            index = (exact or found)[0]
            if system is None and "frame" not in names:
                _refuse_copy_of_another_system(table, index, named, systems)
                _refuse_other_side_of_the_geoid(table, index, frame)
            return HeightColumn(index, system not in (None, "physical"))
    return HeightColumn(None, question=_question(table, free, named))


def _header(table: Sampled, at: int) -> Header:
    name = table.shape.names[at]
    return read_header(name.removesuffix(PROPERTY)) if table.has_geometry else table.headers[at]


def systems_of(frame: Frame, headers: Sequence[Header]) -> list[str]:
    """What a header may call the frame's heights, the most exact first."""
    if frame.height != "ellipsoid":
        return ["chvrf" if frame.height in CHVRF_HEIGHTS else frame.height, "physical"]
    if not frame.is_projected:
        return ["grs80", "ellipsoid"]
    # Beside latitude and longitude, an "ellipsoidal height" is theirs and not Bessel's.
    return ["bessel"] + ["ellipsoid"] * all(header.role != "lat" for header in headers)


def _after_the_coordinates(table: Sampled, frame: Frame) -> HeightColumn:
    at = max(table.roles[role] for role in frame.columns[:2]) + 1
    if at < len(table.cells) and at not in table.roles.values():
        filled = [cell for cell in table.cells[at] if any(map(str.isalnum, cell))]
        numbers = [values for cell in filled if (values := possible_values(cell))]
        are_stand_ins = all(values[0] <= 0 for values in numbers)
        # Whole numbers before a column that looks more like heights are probably codes.
        is_outdone = not _has_decimals(filled) and any(
            _has_decimals(cells) and _may_be_heights(cells) for cells in table.cells[at + 1 : at + 2]
        )
        if 2 * len(numbers) >= len(filled) and (_may_be_heights(filled) or are_stand_ins) and not is_outdone:
            _refuse_other_side_of_the_geoid(table, at, frame)
            return HeightColumn(at)
    free = [at for at in range(at, len(table.cells)) if at not in table.roles.values()]
    return HeightColumn(None, question=_question(table, free, {}))


def _geometry_height(table: Sampled, named: dict[int, str | None], systems: list[str]) -> int | None:
    """The geometry's third coordinate, unless it is empty or a property gives another height."""
    names = table.shape.names
    if "z" not in names:
        return None
    z = names.index("z")
    others = [at for at in named if at != z and named[at] in (None, *systems) and _may_be_heights(table.cells[at])]
    if "frame" in names:
        return z
    if others and not any(value for cell in table.cells[z] for value in possible_values(cell)):
        return None
    if differing := [at for at in others if False in _agreement(table.cells[z], table.cells[at])]:
        raise RoverError(
            f"The geometry's z and {names[differing[0]].removesuffix(PROPERTY)!r} give different heights. "
            f"Choose one with --column h=z or --column h={names[differing[0]].removesuffix(PROPERTY)}."
        )
    _refuse_copy_of_another_system(table, z, named, systems)
    return z


def _refuse_copy_of_another_system(table: Sampled, at: int, named: dict[int, str | None], systems: list[str]) -> None:
    names = table.shape.names
    is_also_ours = any(named[other] in systems and _is_copy(table.cells[at], table.cells[other]) for other in named)
    for other, system in named.items():
        if system not in (None, *systems) and not is_also_ours and _is_copy(table.cells[at], table.cells[other]):
            raise RoverError(
                f"{names[at]!r} repeats {names[other].removesuffix(PROPERTY)!r}, so the file says its height is "
                f"{_said(system)}. Correct the frame, or insist with --column h={names[at]}."
            )


def _refuse_other_side_of_the_geoid(table: Sampled, at: int, frame: Frame) -> None:
    """A bare header may mean either side. Another column a geoid's height away tells which."""
    names = _labels(table)
    is_global = frame.height == "ellipsoid" and not frame.is_projected
    is_confirmed = False
    for other, cells in enumerate(table.cells):
        if table.headers[other].role not in (None, "h", "z") or not _has_decimals(cells):
            continue
        pairs = ((min(these), min(those)) for these, those in _pairs(table.cells[at], cells))  # 678,400 has decimals
        above = [this - that for this, that in pairs if _are_ground(this, that)]
        # Under a header that is no height's, a single row may be chance.
        least = 2 if table.shape.has_header and table.headers[other].role is None else 1
        if len(above) >= least and all(_LEAST_GEOID < abs(step) < _MOST_GEOID for step in above):
            if all((step > 0) != is_global for step in above):
                raise RoverError(
                    f"{names[at]!r} and {names[other]!r} are about 50 m apart, so the higher looks ellipsoidal and "
                    f"the lower above the sea. Choose the one in {frame} with --column h=HEADER."
                )
            is_confirmed = True
    if is_global and not is_confirmed and (separation := next(filter(_SEPARATION.search, names), None)):
        raise RoverError(
            f"Beside {separation!r}, {names[at]!r} may be above the receiver's geoid, as in NMEA. Give their sum, or "
            f"say that it is ellipsoidal with --column h={names[at]}."
        )
    if is_global and not is_confirmed and at > 1 and {table.headers[at - back].role for back in (1, 2)} == {"e", "n"}:
        raise RoverError(
            f"{names[at]!r} stands with east and north, so it may be above the sea. Correct the frame, or say that "
            f"it is ellipsoidal with --column h={names[at]}."
        )


def _pairs(first: Sequence[str], second: Sequence[str]) -> list[tuple[Sequence[float], Sequence[float]]]:
    """The possible values of the rows where both cells hold a number."""
    pairs = zip(map(possible_values, first), map(possible_values, second), strict=True)
    return [(these, those) for these, those in pairs if these and those]


def _agreement(first: Sequence[str], second: Sequence[str]) -> set[bool]:
    return {any(abs(a - b) <= _SAME for a in these for b in those) for these, those in _pairs(first, second)}


def _is_copy(first: Sequence[str], second: Sequence[str]) -> bool:
    return _agreement(first, second) == {True}


def _has_decimals(cells: Sequence[str]) -> bool:
    return any("." in cell or "," in cell for cell in cells)


def _is_geocentric(cells: Sequence[str]) -> bool:
    return any(min(possible_values(cell), default=0) > _LEAST_GEOCENTRIC_Z for cell in cells)


def _are_ground(*values: float) -> bool:
    return all(LOWEST_GROUND <= value < _HIGHEST for value in values)


def _may_be_heights(cells: Sequence[str]) -> bool:
    return any(_are_ground(value) for cell in cells for value in possible_values(cell))


def _labels(table: Sampled) -> list[str]:
    return [name or f"column {at + 1}" for at, name in enumerate(table.shape.names)]


def _question(table: Sampled, free: list[int], named: dict[int, str | None]) -> str | None:
    names = _labels(table)
    if named:
        at, system = next(iter(named.items()))
        return f"the file says its height is {_said(system)} ({names[at].removesuffix(PROPERTY)!r})"
    unknown = [at for at in free if table.headers[at].role is None and _may_be_heights(table.cells[at])]
    return f"{_listed(names, unknown[:8], 'or')} might" if unknown else None


def _said(system: str | None) -> str:
    return _SYSTEM_NAMES.get(str(system), str(system).upper())


def _listed(names: list[str], columns: list[int], word: str = "and") -> str:
    return f" {word} ".join(repr(names[at].removesuffix(PROPERTY)) for at in columns)
