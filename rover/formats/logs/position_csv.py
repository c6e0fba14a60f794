"""Positions as CSV, a row for each epoch."""

import csv
import io
from typing import BinaryIO

import numpy as np

from rover.formats.logs.text_columns import choice_column, decimal_column, join_columns, time_column
from rover.formats.wording import text_columns
from rover.geodesy.ellipsoid import GRS80, Geodetic
from rover.survey.position import Positions

_COLUMNS = "time,lat,lon,h_ellipsoid,e,n,h,frame,epoch,sigma_h,fix,status,warning,satellites,epoch_ellipsoid"


class PositionWriter:
    def __init__(self, file: BinaryIO, with_fit: bool = False, geocentric: bool = False) -> None:
        self._file, self._with_fit, self._geocentric = file, with_fit, geocentric
        self._header = _COLUMNS + ",fit" * with_fit + ",x,y,z" * geocentric + "\n"

    def write(self, positions: Positions) -> None:
        fixes, count = positions.fixes, len(positions.fixes)
        status, warning = text_columns(positions.doubts, count)
        columns = [
            time_column(positions.day, positions.second_of_day),
            *(decimal_column(degrees, 10) for degrees in (positions.lat, positions.lon)),
            *(decimal_column(metres, 4) for metres in (positions.h_ellipsoid, positions.e, positions.n, positions.h)),
            choice_column([positions.frame] * count),
            decimal_column(positions.epoch, 4, trimmed=True),
            decimal_column(positions.sigma_h, 4),
            choice_column([fix.quality for fix in fixes]),
            choice_column(status.tolist()),
            choice_column(warning.tolist()),
            decimal_column(np.array([fix.satellites for fix in fixes], np.float64), 0),
            decimal_column(positions.marks.epoch + 0.0 * positions.h_ellipsoid, 4, trimmed=True),
        ]
        if self._with_fit:
            columns.append(choice_column([_quoted(positions.fit or "")] * count))
        if self._geocentric:
            point = GRS80.geocentric(Geodetic.from_degrees(positions.lat, positions.lon, positions.h_ellipsoid))
            columns += [decimal_column(axis, 4) for axis in point]
        self._file.write(self._header.encode() + join_columns(columns))
        self._header = ""


def _quoted(text: str) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerow([text, ""])
    return buffer.getvalue().removesuffix(",\r\n")
