"""What importing a point file would do, for the user to see before anything is stored."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import BinaryIO

from rover.formats.points.head import read_head
from rover.formats.points.layout import column_named
from rover.formats.points.options import ROLES, ReadOptions
from rover.formats.points.reader import PointReader
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.office.known_points import read_known_points
from rover.survey.records import KnownPoint

_ROWS_SHOWN, _LONGEST_CELL, _MOST_PLACES = 5, 60, 1000
_OF_ROLES = re.compile(r"^Reading |--column (name|note)=")
"""Notes that say in words what the preview shows."""
_COORDINATES = ("e", "n", "lat", "lon", "x", "y", "z", "h")


@dataclass(frozen=True)
class Preview:
    names: list[str]
    """Of the columns. Empty where one has no header."""
    rows: list[list[str]]
    roles: dict[str, int]
    possible_roles: list[str]
    points: list[KnownPoint]
    problem: str | None
    """Why nothing could be imported as the columns stand."""
    notes: list[str]
    asks_for_height: bool
    """The position is found, but no column is known to hold the height."""

    @property
    def places(self) -> list[tuple[float, float]]:
        """Enough of the points to draw, the outermost among them: one that strays must show."""
        points = self.points
        outermost = [end(points, key=attrgetter(axis)) for end in (min, max) for axis in "en"] if points else []
        chosen = [*points[:: math.ceil(len(points) / _MOST_PLACES) or 1], *outermost]
        return list(dict.fromkeys((round(point.e, 2), round(point.n, 2)) for point in chosen))


def preview_import(file: BinaryIO, frame: Frame, pack: ModelPack, options: ReadOptions) -> Preview:
    """It raises only for a file that gives no table at all."""
    reader, points, problem = None, [], None
    try:
        reader = PointReader(file, frame, pack.name, options)
        points = read_known_points(reader, pack)
    except RoverError as error:
        problem = str(error)
    head = reader.head if reader else read_head(file, options, [])
    names = head.shape.names
    roles = reader.roles if reader else _roles_so_far(file, frame, pack, options, names)
    rows = [(cells + [""] * len(names))[: len(names)] for _, cells in head.data[:_ROWS_SHOWN]]
    return Preview(
        [name[:_LONGEST_CELL] for name in names],
        [[cell[:_LONGEST_CELL] for cell in cells] for cells in rows],
        {role: at for role, at in roles.items() if role in ROLES},
        [*frame.columns, *(role for role in ROLES if role not in _COORDINATES)],
        points,
        problem,
        [note for note in reader.notes if not _OF_ROLES.search(note)] if reader and not problem else [],
        bool(problem) and {*frame.columns} - roles.keys() == {"h"} and "h" not in options.columns,
    )


def _roles_so_far(
    file: BinaryIO, frame: Frame, pack: ModelPack, options: ReadOptions, names: list[str]
) -> dict[str, int]:
    """Those that stand, whatever is decided about the height and the frame."""
    with suppress(RoverError):
        undecided = replace(options, columns={"h": "", "frame": ""} | options.columns)
        return PointReader(file, frame, pack.name, undecided).roles
    with suppress(RoverError):
        return {role: column_named(role, name, names) for role, name in options.columns.items() if name}
    return {}
