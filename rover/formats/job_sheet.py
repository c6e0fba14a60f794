"""A job's points on their way out."""

import math
from collections.abc import Iterator

from firmware_bridge.messages.fix import iso_posix
from rover.formats.catalogue import Words
from rover.formats.points.sheet import Sheet, SheetRow, number_text
from rover.formats.wording import status_text, warning_text
from rover.survey.evaluation import Register

_COLUMNS = ["name", "code", "note", "time", "occupations", "sigma_position", "verdict", "reason", "origin"]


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
                "" if point.time is None else iso_posix(point.time),
                str(len(occupations)),
                number_text(assessment.sigma_position or math.nan, 4),
                assessment.verdict,
                " ".join(map(words.doubt, assessment.findings)),
                guard(point.origin),
            ]
            yield SheetRow(
                point.name,
                point.code,
                others,
                point.coordinates,
                point.epoch,
                point.sigma_h,
                status_text(point.doubts),
                warning_text(point.doubts),
            )

    sheet = Sheet(register.frame, register.frame_name, register.fit and guard(register.fit), _COLUMNS, 1, rows())
    doubtful = [point.name for point in register.points if point.assessment.verdict != "accepted"]
    if doubtful and format_name in ("koo", "gsi", "xtf"):
        sheet.notes.append(f"This format cannot mark the points that are not accepted: {', '.join(doubtful[:20])}.")
    return sheet


def verdict_lines(register: Register) -> list[str]:
    """A line for each point, for the terminal."""
    words = Words()

    return [
        f"{point.name}: {point.assessment.verdict}, {register.label(point) or 'no height'}. "
        + " ".join(map(words.doubt, point.assessment.findings))
        for point in register.points
    ]
