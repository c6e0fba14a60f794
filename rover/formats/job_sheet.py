"""A job's points on their way out."""

import math
from collections.abc import Iterator

from firmware_bridge.messages.fix import iso_posix
from rover.formats.catalogue import Words
from rover.formats.points.sheet import Sheet, SheetRow, number_text, sheet_blocks
from rover.formats.points.writer import frame_for
from rover.geodesy.frames import Frame
from rover.survey.evaluation import Register
from rover.survey.job_view import JobView
from rover.survey.marks import target_of

_COLUMNS = ["name", "code", "note", "time", "occupations", "sigma_position", "verdict", "reason", "origin"]
_ROLES = {role: _COLUMNS.index(role) for role in ("name", "code", "note", "verdict")}


def job_export(
    view: JobView, format_name: str, frame: Frame | None = None, at_measurement: bool = False
) -> tuple[Sheet, Register]:
    """In the job's own height system unless a frame is given, and in the position frame that the format prescribes."""
    notes: list[str] = []
    frame, at_measurement = (frame, at_measurement) if frame else target_of(view.job.settings.choice)
    register = view.register(frame_for(format_name, frame, notes), at_measurement)
    if not register.points:
        known = f", and an export does not include its {len(view.known)} known points" if view.known else ""
        notes.append(f"The file holds no points: the job has no measured points{known}.")
    return _sheet(register, notes), register


def _sheet(register: Register, notes: list[str]) -> Sheet:
    words = Words()

    def rows() -> Iterator[SheetRow]:
        for point in register.points:
            assessment = point.assessment
            others = [
                point.name,
                point.code,
                point.note,
                "" if point.time is None else iso_posix(point.time),
                str(len(point.occupations)),
                number_text(assessment.sigma_position or math.nan, 4),
                assessment.verdict,
                " ".join(map(words.doubt, assessment.findings)),
                point.origin,
            ]
            yield SheetRow(others, point.coordinates, point.epoch, point.sigma_h, point.doubts)

    blocks, numeric = sheet_blocks(rows()), ("occupations", "sigma_position")
    return Sheet(register.frame, register.frame_name, register.fit, _COLUMNS, 1, blocks, _ROLES, numeric, notes)


def verdict_lines(register: Register) -> list[str]:
    """A line for each point, for the terminal."""
    words = Words()

    return [
        f"{point.name}: {point.assessment.verdict}, {register.label(point) or 'no height'}. "
        + " ".join(map(words.doubt, point.assessment.findings))
        for point in register.points
    ]
