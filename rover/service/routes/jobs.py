"""Jobs, their points, and their downloads."""

import json
from dataclasses import asdict, replace
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from rover.formats.job_sheet import job_export
from rover.formats.points.writer import format_of, sheet_as_download
from rover.geodesy.frames import parse_frame
from rover.service.routes import answers, feature_answers
from rover.service.routes.common import Id, RequestId, TheService, download
from rover.service.service import Service
from rover.service.settings import Section
from rover.survey.features.codes import STARTER_CODES
from rover.survey.fit import Fit
from rover.survey.job_view import models_of
from rover.survey.records import Job, JobSettings

router = APIRouter()

_as_json = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


class NewJob(Section):
    request: RequestId
    name: str
    settings: JobSettings = Field(default_factory=JobSettings)


class JobChange(Section):
    name: str | None = None
    settings: JobSettings | None = None
    deleted: bool | None = None


def _job(job: Job, service: Service) -> dict[str, Any]:
    fit = models_of(job, service.pack).fit
    return asdict(job) | {"fit": fit.name if fit else None}


@router.get("/jobs")
def jobs(service: TheService) -> dict[str, Any]:
    return {
        "jobs": [_job(job, service) for job in service.store.jobs()],
        "categories": {name: list(levels) for name, levels in service.rules.tolerances.items()},
        "twice": [
            name for name, levels in service.rules.tolerances.items() if any(t.occupations > 1 for t in levels.values())
        ],
        "defaults": asdict(JobSettings()),
    }


@router.post("/jobs")
def create_job(new: NewJob, service: TheService) -> dict[str, Any]:
    service.rules.tolerance(new.settings.category, new.settings.level)
    with service.store.change("create"):
        before = service.store.jobs()
        job = service.store.create_job(new.request, new.name.strip(), new.settings)
        if before and job not in before and (codes := service.features(before[0].id).codes()) is not STARTER_CODES:
            service.features(job.id).save_codes(codes)  # an office keeps to its list
    return _job(job, service)


@router.patch("/jobs/{job_id}")
def change_job(job_id: Id, change: JobChange, service: TheService) -> dict[str, Any]:
    job = replace(service.store.job(job_id), **{name: value for name, value in change if value is not None})
    service.rules.tolerance(job.settings.category, job.settings.level)
    service.store.save_job(job)
    return _job(job, service)


@router.put("/jobs/{job_id}/fit")
async def set_fit(job_id: Id, request: Request, service: TheService) -> dict[str, Any]:
    """The body is a file saved by `rover fit`, or empty for no fit."""
    body = await request.body()

    def save() -> dict[str, Any]:
        job = replace(service.store.job(job_id), fit=Fit.from_json(body).to_json() if body else None)
        service.store.save_job(job)
        return _job(job, service)

    return await run_in_threadpool(save)


@router.get("/jobs/{job_id}")
def job_content(job_id: Id, service: TheService) -> Response:
    """The job's points in its own height system, its features, known points and checks, and what was deleted."""
    store, revision, sheet = service.store, service.store.revision, service.designs(job_id).sheet
    view, features = sheet.view, feature_answers.of_job(sheet)
    deleted = [{"kind": "occupations", "id": o.id, "name": o.name} for o in view.deleted]
    deleted += [{"kind": "known", "id": p.id, "name": p.name} for p in store.known_points(job_id, deleted=True)]
    rest = _as_json(
        {
            "revision": revision,
            "job": _job(view.job, service),
            "next_name": view.next_name([point.name for point, _ in sheet.staked()]),
            **features,
            "known": [answers.known_point(point) for point in view.known],
            "checks": [answers.check(occupation, check) for occupation, _, check in view.checks()],
            "deleted": deleted,
        }
    )
    # One by one, since ten thousand in one call would hold up the live position, and all be in memory at once.
    points = ",".join(_as_json(feature_answers.point(found, sheet)) for found in sheet.register.points)
    return Response(f'{{"points":[{points}],{rest[1:]}', media_type="application/json")


@router.get("/jobs/{job_id}/point")
def point(job_id: Id, name: str, service: TheService) -> dict[str, Any]:
    """One point with each of its occupations."""
    return answers.point_in_full(service.view(job_id), name)


@router.get("/jobs/{job_id}/export")
def export(
    job_id: Id, service: TheService, frame: str = "", at_measurement: bool = False, format: str = "csv"
) -> Response:
    """In the job's own height system, unless a frame is given."""
    view, format_name = service.view(job_id), format_of(None, format)
    sheet, _ = job_export(view, format_name, parse_frame(frame) if frame else None, at_measurement)
    content, ending = sheet_as_download(sheet, format_name)
    return download(content, f"{view.job.name} {sheet.frame_name}", ending, sheet.notes)


@router.get("/jobs/{job_id}/report")
def report(job_id: Id, service: TheService, language: str = "en") -> Response:
    from rover.formats.report.survey_report import survey_report  # Jinja2 is not needed in the field

    view = service.view(job_id)
    return download(survey_report(view, service.store, language), view.job.name, "html")
