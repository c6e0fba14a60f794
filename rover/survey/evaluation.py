"""A job's stored occupations, worked out into points in any frame."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from rover.geodesy.frames import Frame, height_label
from rover.survey.checks import Assessment, Visit, assess
from rover.survey.marks import Marks, Models
from rover.survey.position import FixReason
from rover.survey.records import Occupation
from rover.survey.rules import Rules, Tolerance
from rover.survey.setup import Setup


def marks_of(occupations: Sequence[Occupation], models: Models) -> Marks:
    given = np.array([(o.lat, o.lon, o.h_reported, o.sigma_h, (o.start + o.end) / 2) for o in occupations])
    by_setup: dict[Setup, list[int]] = defaultdict(list)
    for index, occupation in enumerate(occupations):
        by_setup[occupation.setup].append(index)
    columns = np.empty((len(fields(Marks)), len(occupations)))
    for setup, indices in by_setup.items():
        lat, lon, h, sigma_h, seconds = given[indices].T
        columns[:, indices] = list(vars(models.reduce(lat, lon, h, sigma_h, seconds, setup)).values())
    return Marks(*columns)


@dataclass(frozen=True, slots=True)
class Point:
    name: str
    occupations: list[Occupation]
    each: list[list[float]]
    """Every occupation's own three coordinates, epoch and models' sigma."""
    coordinates: tuple[float, float, float]
    """The frame's three columns; NaN where there is no result."""
    epoch: float
    sigma_h: float
    """Of the occupations' mean and the models together."""
    status: str
    warning: str | None
    assessment: Assessment

    @property
    def code(self) -> str:
        return next((o.code for o in reversed(self.occupations) if o.code), "")

    @property
    def note(self) -> str:
        return " / ".join(dict.fromkeys(o.note for o in self.occupations if o.note))


@dataclass(frozen=True)
class Register:
    frame: Frame
    frame_name: str
    fit: str | None
    points: list[Point]

    def label(self, point: Point) -> str | None:
        h = point.coordinates[2]
        return None if math.isnan(h) else height_label(h, self.frame.height, self.frame_name, point.epoch)


def evaluate(
    occupations: Sequence[Occupation],
    models: Models,
    rules: Rules,
    tolerance: Tolerance,
    frame: Frame,
    at_measurement: bool,
) -> Register:
    """Occupations of one name are one point. Checks on known points are left out."""
    measured = sorted((o for o in occupations if o.purpose == "measure"), key=lambda o: (o.start, o.id))
    marks = marks_of(measured, models)
    marks.sigma_h[:] = 0.0  # the checks decide what the occupations are worth; only the models' share is wanted here
    common = models.express(marks, Frame("lv95", "chvrf"))
    wanted = models.express(marks, frame, at_measurement)
    visits = list(map(Visit, measured, common.e.tolist(), common.n.tolist(), common.h.tolist(), common.status))
    rows = np.column_stack([*(getattr(wanted, name) for name in frame.columns), wanted.epoch, wanted.sigma_h]).tolist()
    statuses, warnings = wanted.status, wanted.warning

    by_name: dict[str, list[int]] = defaultdict(list)
    for index, occupation in enumerate(measured):
        by_name[occupation.name].append(index)
    points = []
    for name, indices in by_name.items():
        assessment = assess([visits[index] for index in indices], rules, tolerance)
        shares = [(index, weight) for index, weight in zip(indices, assessment.weights, strict=True) if weight]
        if len(shares) > 1:
            mean = [sum(rows[index][column] * weight for index, weight in shares) for column in range(5)]
        else:
            shares = shares or [(indices[0], 1.0)]
            mean = rows[shares[0][0]]
        status = next((statuses[index] for index, _ in shares if statuses[index] != "ok"), "ok")
        sigma_h = math.hypot(mean[4], assessment.sigma_h or max(measured[index].sigma_h for index in indices))
        coordinates = mean[0], mean[1], mean[2]
        # The mean of a good occupation and a blunder looks plausible and is wrong.
        codes = {finding.code for finding in assessment.findings}
        if codes & {"position_rejected", "height_rejected"}:
            placed = "position_rejected" not in codes and "x" not in frame.columns
            coordinates = (mean[0], mean[1], math.nan) if placed else (math.nan,) * 3
            status, sigma_h = FixReason.DISAGREEING.value, math.nan
        points.append(
            Point(
                name,
                [measured[index] for index in indices],
                [rows[index] for index in indices],
                coordinates,
                mean[3],
                sigma_h,
                status,
                warnings[shares[0][0]],
                assessment,
            )
        )
    return Register(frame, wanted.frame, wanted.fit, points)
