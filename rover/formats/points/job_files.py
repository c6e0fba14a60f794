"""Known points into a job, and a job's points out of it."""

import math
from collections.abc import Iterator
from dataclasses import replace

from firmware_bridge.messages.fix import iso_posix
from rover.formats.catalogue import Words
from rover.formats.points.conversion import Conversion
from rover.formats.points.reader import PointReader
from rover.formats.points.sheet import Sheet, SheetRow, number_text
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.pack import ModelPack
from rover.survey.evaluation import Point, Register
from rover.survey.marks import Models
from rover.survey.position import FixReason
from rover.survey.records import KnownPoint

MOST_KNOWN_POINTS = 100_000

_COLUMNS = ["name", "code", "note", "time", "occupations", "sigma_position", "verdict", "reason", "origin"]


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


def _as_text(text: str) -> str:
    """A spreadsheet runs a cell that begins like a formula; an apostrophe keeps it text."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def job_sheet(register: Register, format_name: str) -> Sheet:
    words = Words()
    guard = _as_text if format_name == "csv" else str

    def rows() -> Iterator[SheetRow]:
        for point in register.points:
            assessment, occupations = point.assessment, point.occupations
            others = [
                *map(guard, (point.name, point.code, point.note)),
                iso_posix(occupations[0].start),
                str(len(occupations)),
                number_text(assessment.sigma_position or math.nan, 4),
                assessment.verdict,
                " ".join(map(words.finding, assessment.findings)),
                guard(" / ".join(dict.fromkeys(occupation.origin for occupation in occupations))),
            ]
            yield SheetRow(
                point.name,
                point.code,
                others,
                point.coordinates,
                point.epoch,
                point.sigma_h,
                point.status,
                point.warning,
            )

    sheet = Sheet(register.frame, register.frame_name, register.fit and guard(register.fit), _COLUMNS, 1, rows())
    doubtful = [point.name for point in register.points if point.assessment.verdict in ("suspect", "rejected")]
    if doubtful and format_name in ("koo", "gsi", "xtf"):
        sheet.notes.append(f"This format cannot mark the suspect or rejected points: {', '.join(doubtful[:20])}.")
    return sheet


def verdict_lines(register: Register) -> list[str]:
    """A line for each point, for the terminal."""
    words = Words()

    def height(point: Point) -> str:
        return register.label(point) or ("no height" if point.status == FixReason.DISAGREEING else point.status)

    return [
        f"{point.name}: {point.assessment.verdict}, {height(point)}. "
        + " ".join(map(words.finding, point.assessment.findings))
        for point in register.points
    ]
