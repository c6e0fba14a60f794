"""Positions as CSV, a row for each epoch."""

from collections.abc import Mapping, Sequence
from typing import BinaryIO

import numpy as np

from firmware_bridge.messages.fix import DAY
from rover.formats.cells import Spelled
from rover.formats.columns import Choices, Column, Numbers, Texts, csv_block, csv_header, digits
from rover.formats.points.row_doubts import RowDoubts
from rover.geodesy.arrays import Floats
from rover.geodesy.ellipsoid import GRS80, Geodetic
from rover.survey.position import Positions


class PositionWriter:
    def __init__(self, file: BinaryIO, with_fit: bool = False, geocentric: bool = False) -> None:
        self._file, self._with_fit, self._geocentric = file, with_fit, geocentric
        self._has_header = False

    def write(self, positions: Positions, extra: Mapping[str, Sequence[str]] | None = None) -> None:
        """`extra` has further columns by their titles, which must be the same in every call."""
        fixes, count = positions.fixes, len(positions.fixes)
        doubts = RowDoubts(count)
        for doubt, where in positions.doubts.items():
            doubts.add(doubt, where)
        status, warning = doubts.worded(None)
        columns: dict[str, Column] = {
            "time": time_column(positions.day, positions.second_of_day),
            "lat": Numbers(positions.lat, 10),
            "lon": Numbers(positions.lon, 10),
            "h_ellipsoid": Numbers(positions.h_ellipsoid, 4),
            "e": Numbers(positions.e, 4),
            "n": Numbers(positions.n, 4),
            "h": Numbers(positions.h, 4),
            "frame": Choices.constant(positions.frame, count),
            "epoch": Numbers(positions.epoch, 4, trimmed=True),
            "sigma_h": Numbers(positions.sigma_h, 4),
            "fix": Choices.of([fix.quality for fix in fixes]),
            "status": status,
            "warning": warning,
            "satellites": Numbers(np.array([fix.satellites for fix in fixes], np.float64), 0),
            "epoch_ellipsoid": Numbers(positions.marks.epoch + 0.0 * positions.h_ellipsoid, 4, trimmed=True),
        }
        if self._with_fit:
            columns["fit"] = Choices.constant(positions.fit or "", count)
        if self._geocentric:
            point = GRS80.geocentric(Geodetic.from_degrees(positions.lat, positions.lon, positions.h_ellipsoid))
            columns |= {name: Numbers(axis, 4) for name, axis in zip("xyz", point, strict=True)}
        columns |= {title: Texts(cells, may_be_numbers=title != "name") for title, cells in (extra or {}).items()}
        self._file.write((b"" if self._has_header else csv_header([*columns])) + csv_block([*columns.values()]))
        self._has_header = True


def time_column(day: Floats, second_of_day: Floats) -> Spelled:
    """ISO 8601 to the millisecond, with second 60 for a leap second."""
    known = np.isfinite(day + second_of_day)
    days = np.where(known, day, 0.0).astype(np.int64)
    milliseconds = np.floor(np.where(known, second_of_day, 0.0) * 1000 + 0.5).astype(np.int64)
    rounded_up = (milliseconds == DAY * 1000) & (second_of_day < DAY)
    days, milliseconds = days + rounded_up, milliseconds * ~rounded_up
    minutes = np.minimum(milliseconds // 60_000, DAY // 60 - 1)
    different_days, which = np.unique(days, return_inverse=True)
    dates = different_days.astype("datetime64[D]").astype("S10")[which].view(np.uint8).reshape(-1, 10)
    clock = digits(minutes // 60 * 10**7 + minutes % 60 * 10**5 + milliseconds - minutes * 60_000, 9)
    t, colon, point, z = (np.full((len(day), 1), ord(character), np.uint8) for character in "T:.Z")
    column = np.hstack([dates, t, clock[:, :2], colon, clock[:, 2:4], colon, clock[:, 4:6], point, clock[:, 6:], z])
    column[~known] = 0
    return column
