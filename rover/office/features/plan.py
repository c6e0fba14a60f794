"""A job as a plan: its points, lines and areas, on a layer for each code."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

from firmware_bridge.messages.fix import iso_posix
from rover.formats.catalogue import Words
from rover.formats.drawings import model
from rover.formats.drawings.frames import reference_of
from rover.formats.drawings.writer import write_drawing
from rover.formats.wording import status_text, warning_text
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS
from rover.survey.doubts import no_number
from rover.survey.evaluation import Point
from rover.survey.features.codes import Attributes
from rover.survey.features.sheet import FieldSheet

PLAN_FORMATS = ("dxf", "gpkg", "geojson")


def write_plan(sheet: FieldSheet, format_name: str, file: BinaryIO) -> list[str]:
    """In the frame of the sheet's register. Gives what the file could not hold."""
    if format_name not in PLAN_FORMATS:
        raise RoverError(f"A plan is written as {', '.join(PLAN_FORMATS)}.")
    register, lines, areas = sheet.register, [], []
    left_out = [point.name for point in register.points if math.isnan(point.coordinates[0])]
    for line, traced in sheet.lines().values():
        if len(traced.vertices) < 2:
            left_out.append(line.name)
            continue
        own = {"note": line.note, "points": " ".join(point.name for point in traced.points)}
        lacking = [point.name for point in traced.points if math.isnan(point.coordinates[2])]
        sigmas = [] if lacking else [point.sigma_h for point in traced.points if point.sigma_h > 0]
        said: dict[str, Any] = {
            "layer": line.code,
            "name": line.name,
            "code": line.code,
            "attributes": _joined(own, line.attributes),
            "epoch": _epoch(sheet, traced.points),
            "sigma_h": max(sigmas, default=None),
            "status": status_text([no_number("line_no_height", name=name) for name in lacking[:1]]),
            "warning": warning_text(traced.doubts),
        }
        if line.is_area and traced.area is not None:
            areas.append(model.Area((traced.vertices,), **said))
        else:
            lines.append(model.Line(traced.vertices, **said))
    reference = reference_of(register.frame, register.frame_name, register.fit)
    export = model.Export(reference, _points(sheet), lines, areas, sheet.view.job.name)
    notes = write_drawing(export, format_name, file)
    return [*notes, f"Left out, for want of a position: {', '.join(left_out[:20])}."] if left_out else notes


def _points(sheet: FieldSheet) -> Iterator[model.Point]:
    words = Words()
    for point in sheet.register.points:
        e, n, h = point.coordinates
        if math.isnan(e):
            continue
        own: dict[str, str | float] = {
            "note": point.note,
            "time": "" if point.time is None else iso_posix(point.time),
            "occupations": len(point.occupations),
            "verdict": point.assessment.verdict,
            "reason": " ".join(map(words.doubt, point.assessment.findings)),
            "sigma_position": round(point.assessment.sigma_position or 0.0, 4),
            "origin": point.origin,
            "photos": " ".join(sheet.photos(point)),
        }
        yield model.Point(
            e,
            n,
            None if math.isnan(h) else h,
            layer=point.code,
            name=point.name,
            code=point.code,
            attributes=_joined(own, sheet.attributes(point)),
            epoch=_epoch(sheet, [point]),
            sigma_h=None if math.isnan(point.sigma_h) else point.sigma_h,
            status=status_text(point.doubts),
            warning=warning_text(point.doubts),
        )


def _epoch(sheet: FieldSheet, points: Sequence[Point]) -> float | None:
    epochs = [point.epoch for point in points if not math.isnan(point.epoch)]
    is_kinematic = sheet.register.frame.height in (*CHVRF_HEIGHTS, "ellipsoid")
    return sum(epochs) / len(epochs) if epochs and is_kinematic else None


def _joined(own: Attributes, users: Attributes) -> dict[str, str | float]:
    """A user's attribute never takes the place of one of ours."""
    renamed = {f"{name}_attribute" if name.lower() in own else name: value for name, value in users.items()}
    return {name: value for name, value in own.items() if value} | renamed
