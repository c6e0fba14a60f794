"""A job's stored occupations, worked out into points in any frame."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import Flags, Floats
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.frames import Frame, height_label
from rover.geodesy.outcome import Caution, Reason
from rover.geodesy.result import outcomes_of
from rover.survey.checks import Assessment, Visit, assess
from rover.survey.doubts import Doubt, Weight, no_number, of_geodesy, warning, weighing
from rover.survey.marks import Marks, Models
from rover.survey.records import Occupation
from rover.survey.rules import Rules, Tolerance
from rover.survey.setup import Setup

_VERDICT_DOUBTS = {"incomplete": warning("incomplete"), "suspect": warning("suspect"), "rejected": warning("rejected")}
# Nobody asks for LN02 or LHN95 as the ground will be later than this.
_NEAR_YEARS = 15


def marks_of(occupations: Sequence[Occupation], models: Models) -> Marks:
    """For occupations with one set-up and one base. The sigma is only what their source's frame adds."""
    lat, lon, h, seconds = np.array([(o.lat, o.lon, o.h_reported, (o.start + o.end) / 2) for o in occupations]).T
    return models.reduce(lat, lon, h, np.zeros(len(h)), seconds, occupations[0].setup, occupations[0].base)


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
    assessment: Assessment
    code: str = ""
    note: str = ""
    time: float | None = None
    """When it was first measured."""
    origin: str = ""

    @property
    def doubts(self) -> list[Doubt]:
        """All that must go with its numbers, its verdict first unless that is `accepted`."""
        verdict, findings = self.assessment.verdict, self.assessment.findings
        return findings if verdict == "accepted" else [_VERDICT_DOUBTS[verdict], *findings]

    @property
    def failed(self) -> bool:
        return self.assessment.verdict == "rejected" or math.isnan(sum(self.coordinates))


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
    visits, rows = visits_of(measured, models, frame, at_measurement)
    fit = models.fit.name if models.fit and frame.height == "ln02" else None
    by_name: dict[str, list[int]] = defaultdict(list)
    for index, occupation in enumerate(measured):
        by_name[occupation.name].append(index)
    points = []
    for name, indices in by_name.items():
        assessment = assess([visits[i] for i in indices], rules, tolerance, frame.height == "ln02" and fit is None)
        points.append(_point(name, [measured[i] for i in indices], [rows[i] for i in indices], assessment, frame))
    return Register(frame, frame.height_name(models.pack.name), fit, points)


def visits_of(
    occupations: Sequence[Occupation], models: Models, frame: Frame, at_measurement: bool
) -> tuple[list[Visit], list[list[float]]]:
    """Each occupation for the checks, and as the frame's three coordinates, its epoch and the models' sigma."""
    alike: dict[tuple[Setup, Xyz | None], list[int]] = defaultdict(list)
    for index, occupation in enumerate(occupations):
        alike[occupation.setup, occupation.base].append(index)
    table, doubts = np.empty((len(occupations), 8)), [occupation.doubts for occupation in occupations]
    for (setup, _), indices in alike.items():
        marks = marks_of([occupations[index] for index in indices], models)
        common, wanted = models.express(marks, Frame("lv95", "chvrf")), models.express(marks, frame, at_measurement)
        own = [*(getattr(wanted, name) for name in frame.columns), wanted.epoch, wanted.sigma_h]
        table[indices] = np.column_stack([common.e, common.n, common.h, *own])
        found = {doubt: np.ones(len(indices), bool) for doubt in models.source_doubts(setup.source, frame)}
        if warning("source_epoch") in found:
            found[warning("far_epoch")] = (marks.epoch > marks.measured + _NEAR_YEARS) | (marks.epoch < LHN95_EPOCH)
        if not weighing(Weight.NO_NUMBER, found):
            outcomes: dict[Reason | Caution, Flags] = {
                key: where for key, where in outcomes_of(common).items() if isinstance(key, Reason)
            }
            for outcome, where in outcomes_of(wanted).items():
                outcomes[outcome] = where | outcomes.get(outcome, False)
            found |= {of_geodesy(outcome): where for outcome, where in outcomes.items()}
        for doubt, where in found.items():
            for place in np.flatnonzero(where).tolist():
                doubts[indices[place]] += (doubt,)
    rows = table.tolist()
    visits = [Visit(o, r[0], r[1], r[2], own, r[7]) for o, r, own in zip(occupations, rows, doubts, strict=True)]
    return visits, [row[3:] for row in rows]


def _point(name: str, made: list[Occupation], each: list[list[float]], assessment: Assessment, frame: Frame) -> Point:
    first, second, third, epoch, sigma_models = mean = _mean(each, assessment.weights)
    if len(each) > 1 and frame.is_geocentric:
        first, second, third = _geocentric_mean(np.array(mean[:3]), np.array(_mean(each, assessment.weights_position)))
    elif len(each) > 1:
        first, second, *_ = _mean(each, assessment.weights_position)
    sigma_h = math.hypot(sigma_models, assessment.sigma_h or math.nan)
    # The mean of a good occupation and a blunder looks plausible and is wrong.
    codes = {finding.code for finding in assessment.findings}
    if codes & {"position_rejected", "height_rejected"}:
        assessment = replace(assessment, findings=[*assessment.findings, no_number("disagreeing")])
    if weighing(Weight.NO_NUMBER, assessment.findings):
        third = sigma_h = math.nan
        if "position_rejected" in codes or frame.is_geocentric:
            first = second = math.nan
    code, notes, origins = "", dict[str, None](), dict[str, None]()
    for occupation, own in zip(made, each, strict=True):
        code, origins[occupation.origin] = occupation.code or code, None
        if occupation.note:
            notes[occupation.note] = None
        if not occupation.setup.reaches_ground:
            own[:3] = [math.nan] * 3 if frame.is_geocentric else [*own[:2], math.nan]
    return Point(
        name,
        made,
        each,
        (first, second, third),
        epoch,
        sigma_h,
        assessment,
        code=code,
        note=" / ".join(notes),
        time=made[0].start,
        origin=" / ".join(origins),
    )


def _mean(rows: list[list[float]], weights: list[float]) -> list[float]:
    if len(rows) == 1:
        return rows[0]
    shares = [(row, weight) for row, weight in zip(rows, weights, strict=True) if weight]
    if len(shares) < 2:
        return shares[0][0] if shares else rows[0]
    return [sum(row[column] * weight for row, weight in shares) for column in range(5)]


def _geocentric_mean(by_height: Floats, by_position: Floats) -> list[float]:
    """The position of the one mean, at the height of the other."""
    up = by_height / np.linalg.norm(by_height)
    mean: list[float] = (by_position[:3] + up * (up @ (by_height - by_position[:3]))).tolist()
    return mean
