"""A point file into a job's known points."""

import math
from dataclasses import replace

from rover.formats.points.reader import PointReader
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.pack import ModelPack
from rover.office.convert import Conversion
from rover.survey.marks import Models
from rover.survey.records import KnownPoint

MOST_KNOWN_POINTS = 100_000


def read_known_points(reader: PointReader, pack: ModelPack) -> list[KnownPoint]:
    """Positions go to LV95; heights keep their system and epoch. One bad row refuses the file, so none is missed."""
    source = reader.frame
    if source.height == "geopotential":
        raise RoverError("Known points need heights in metres. Convert them to chvrf first.")
    has_heights = source.columns[2] in reader.roles
    target = Frame("lv95", source.height if has_heights else "ellipsoid")
    conversion, points = Conversion(reader, target, Models(pack)), []
    for batch in reader.batches():
        for line, cells, written, row in zip(
            batch.lines,
            batch.cells,
            batch.numbers.get("epoch", [math.nan] * len(batch.lines)),
            conversion.converted(batch, at_own_epoch=True),
            strict=True,
        ):
            e, n, h = row.coordinates
            if math.isnan(e):
                raise RoverError(f"Nothing was imported. On {row.status}.")
            epoch = source.epoch if math.isnan(written) else float(written)
            if epoch is None and source.height in CHVRF_HEIGHTS:
                epoch = pack.reference_epoch
            height = None if math.isnan(h) else round(h, 5)
            point = KnownPoint(
                row.name or f"line {line}",
                round(e, 5),
                round(n, 5),
                height,
                target.height,
                epoch,
                conversion.sheet.frame_name,
            )
            points.append(replace(point, code=row.code, note=reader.text(cells, "note")))
        if len(points) > MOST_KNOWN_POINTS:
            raise RoverError(f"A job takes up to {MOST_KNOWN_POINTS} known points at a time. Split the file.")
    if not points:
        raise RoverError("The file has a header but no points.")
    return points
