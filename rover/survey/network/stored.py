"""An adjustment as a job's result. It replaces the means for as long as nothing that went into it has changed."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rover.geodesy.epochs import decimal_years
from rover.geodesy.frames import Frame
from rover.geodesy.transformer import Transformer
from rover.survey.documents import Documents
from rover.survey.doubts import Doubt, Weight, note, warning, weighing
from rover.survey.evaluation import Point, Register, visits_of
from rover.survey.marks import Models
from rover.survey.records import Job, KnownPoint, Occupation
from rover.survey.rules import Rules
from rover.survey.verdicts import Verdict, verdict_of, worst

KIND, KEY, VERSION = "adjustment", "adjustment", 1
FAILED_CHECK = ("check_failed", "check_failed_later")
CHECK_ANSWERED = note("check_answered")


@dataclass(frozen=True)
class StoredPoint:
    request: str
    """Of one of its occupations."""
    lat: float
    lon: float
    h_reported: float
    """What that occupation would have read without error. So the point reaches any frame as an occupation does."""
    has_height: bool
    tied: bool
    """Whether its height rests on known heights, and so no longer on the models."""
    figures: dict[str, float | None]
    """The Assessment's sigmas, reliabilities and residuals."""
    verdict: Verdict
    doubts: list[Doubt]
    epoch: float | None = None
    """That of the known heights, where it rests on them in a system that does not move heights in time."""


@dataclass(frozen=True)
class StoredAdjustment:
    inputs: str
    """Their fingerprint."""
    height: str
    frame_name: str
    points: dict[str, StoredPoint]
    protocol: dict[str, Any]
    """How it was run, for the record."""

    def save(self, documents: Documents, job_id: int) -> None:
        points = {
            name: vars(p) | {"doubts": [doubt.as_json() for doubt in p.doubts]} for name, p in self.points.items()
        }
        documents.put(job_id, KIND, KEY, VERSION, vars(self) | {"points": points})

    @classmethod
    def load(cls, documents: Documents, job_id: int) -> "StoredAdjustment | None":
        if not (document := documents.get(job_id, KIND, KEY, VERSION)):
            return None
        points = {
            name: StoredPoint(**point | {"doubts": list(map(Doubt.from_json, point["doubts"]))})
            for name, point in document.content["points"].items()
        }
        return cls(**document.content | {"points": points})


def withdraw(documents: Documents, job_id: int) -> None:
    documents.set_deleted(job_id, KIND, KEY)


def fingerprint(
    job: Job, occupations: Sequence[Occupation], known: Sequence[KnownPoint], models: Models, rules: Rules
) -> str:
    """Of all that an adjustment's numbers and verdicts depend on. Codes, notes and row numbers are not among it."""

    def of_occupation(o: Occupation) -> list[object]:
        setup, source = o.setup, o.setup.source
        measured = o.start, o.end, o.lat, o.lon, o.h_reported, o.sigma_position, o.sigma_h, setup.drop
        meaning = setup.reaches_ground, source.name, source.epoch, source.heights, source.frame, bool(source.permanent)
        return [o.request, o.name, o.purpose, o.fix, *map(float, measured), *meaning, [d.code for d in o.doubts]]

    names = {o.name for o in occupations}
    inputs = [
        sorted(map(of_occupation, occupations), key=str),
        sorted(([k.name, k.e, k.n, k.h, k.frame, k.epoch, k.fit] for k in known if k.name in names), key=str),
        [models.pack.identity, models.fit and models.fit.name, job.fit],
        [*vars(rules.tolerance(job.settings.category, job.settings.level)).values()],
    ]
    return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()


def adjusted(
    register: Register, stored: StoredAdjustment, inputs: str, models: Models, at_measurement: bool
) -> Register:
    """`inputs` is the job's fingerprint now. If it has changed, the means stay, each with a warning."""
    if inputs != stored.inputs:
        return replace(register, points=[_stale(p) if p.name in stored.points else p for p in register.points])
    points = {point.name: point for point in register.points}
    corrected = {
        name: replace(o, lat=entry.lat, lon=entry.lon, h_reported=entry.h_reported)
        for name, entry in stored.points.items()
        for o in (points[name].occupations if name in points else ())
        if o.request == entry.request
    }
    visits, rows = visits_of(list(corrected.values()), models, register.frame, at_measurement)
    dated = {name: o for name, o in corrected.items() if stored.points[name].epoch is not None}
    converted = _from_known_epoch(dated, stored, models, register.frame, at_measurement) if dated else {}
    for name, visit, row in zip(corrected, visits, rows, strict=True):
        points[name] = _replaced(points[name], stored, register, converted.get(name, row), visit.doubts)
    return replace(register, points=list(points.values()))


def _from_known_epoch(
    corrected: dict[str, Occupation], stored: StoredAdjustment, models: Models, frame: Frame, at_measurement: bool
) -> dict[str, list[float]]:
    """As the known heights themselves would convert: the adjustment has taken out the uplift since their epoch."""
    own, made = Frame("lv95", stored.height), list(corrected.values())
    e, n, h, *_ = np.transpose(visits_of(made, Models(models.pack), own, False)[1])
    result = Transformer(own, frame, models=models.pack, fit=models.fit if frame.height == "ln02" else None).transform(
        e=e,
        n=n,
        h=h,
        epoch=np.array([stored.points[name].epoch for name in corrected]),
        to_epoch=decimal_years(np.array([o.start for o in made])) if at_measurement else None,
    )
    rows = np.column_stack([*(getattr(result, name) for name in frame.columns), result.epoch, result.sigma_h])
    return dict(zip(corrected, rows.tolist(), strict=True))


def _stale(point: Point) -> Point:
    findings = [warning("adjustment_stale"), *point.assessment.findings]
    verdict = "rejected" if point.assessment.verdict == "rejected" else verdict_of(findings)
    return replace(point, assessment=replace(point.assessment, verdict=verdict, findings=findings))


def _replaced(
    point: Point, stored: StoredAdjustment, register: Register, row: list[float], of_frame: Sequence[Doubt]
) -> Point:
    entry, (first, second, third, epoch, sigma_models) = stored.points[point.name], row
    same_system = register.frame.height == stored.height
    converted = [warning("adjusted_elsewhere", frame=stored.frame_name)] if entry.tied and not same_system else []
    of_mean = [] if entry.has_height else weighing(Weight.NO_NUMBER, point.assessment.findings)
    if CHECK_ANSWERED not in entry.doubts:  # an earlier release stored none of these
        of_mean += [doubt for doubt in point.assessment.findings if doubt.code in FAILED_CHECK]
    new_doubts = [doubt for doubt in dict.fromkeys((*of_frame, *of_mean)) if doubt not in entry.doubts]
    verdict = worst([entry.verdict, verdict_of(new_doubts)])
    findings = [note("adjusted"), *entry.doubts, *converted, *new_doubts]
    is_without_models = entry.tied and same_system and entry.epoch is None  # else sigma_models is of the way from there
    sigma_h = math.hypot(entry.figures["sigma_h"] or 0.0, 0.0 if is_without_models else sigma_models)
    if not entry.has_height or math.isnan(third):
        third = sigma_h = math.nan
        first, second = (math.nan, math.nan) if register.frame.is_geocentric else (first, second)
    figures: dict[str, Any] = entry.figures
    assessment = replace(point.assessment, verdict=verdict, findings=findings, **figures)
    return replace(point, coordinates=(first, second, third), epoch=epoch, sigma_h=sigma_h, assessment=assessment)
