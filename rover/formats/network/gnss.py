"""GNSS sessions as a table: session, name, e, n, h, sigma_position and sigma_h."""

import math

from rover.adjustment.observations import SessionCoordinate
from rover.formats.network.measurements import Measurements
from rover.formats.network.table import Table
from rover.geodesy.errors import RoverError
from rover.survey.doubts import Weight

COLUMNS = ("session", "name")


def read_sessions(table: Table) -> Measurements:
    """A row may have only a position or only a height."""
    found, seen = Measurements(), dict[object, str]()
    for row in table.rows:
        session, point = table.text(row, "session", required=True), table.text(row, "name", required=True)
        origin, values = table.origin(row), {axis: table.number(row, axis) for axis in "enh"}
        values = {axis: value for axis, value in values.items() if not math.isnan(value)}
        found.doubts[origin] = table.doubts(row)
        if any(doubt.weight is Weight.NO_NUMBER for doubt in found.doubts[origin]):
            found.unusable[origin] = (point,)
            continue
        if not values or ("e" in values) != ("n" in values):
            raise RoverError(f"{origin}: a coordinate is missing. Give e and n, or h, or all three.")
        if (first := seen.setdefault((session, point, *values.items()), origin)) != origin:
            raise RoverError(f"{origin} repeats {first}, and would seem to confirm it. Remove one.")
        for axis, value in values.items():
            sigma = table.number(row, "sigma_h" if axis == "h" else "sigma_position", required=True, positive=True)
            found.observations.append(SessionCoordinate(point, axis, session, value=value, sigma=sigma, origin=origin))
        if "h" in values:
            found.frames.setdefault(table.text(row, "frame"), origin)
        found.epochs[origin] = table.epoch(row)
    if found.frames:
        found.frames |= dict.fromkeys(table.remarks, table.name)
    return found
