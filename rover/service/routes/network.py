"""A job as an adjusted network. The adjustment is imported late: it loads scipy."""

from typing import Any

from fastapi import APIRouter, Response

from rover.service.routes.common import Id, TheService, download
from rover.survey.network.stored import StoredAdjustment, fingerprint, withdraw

router = APIRouter()


@router.get("/jobs/{job_id}/network")
def network(job_id: Id, service: TheService) -> dict[str, Any]:
    """`applied` says whether the job's results are adjusted ones: no, current or stale."""
    from rover.office.adjust.field import overview

    view, stored = service.view(job_id), StoredAdjustment.load(service.store.documents, job_id)
    inputs = fingerprint(view.job, view.occupations, view.known, view.models, view.rules)
    return overview(view) | {"applied": "no" if not stored else "current" if stored.inputs == inputs else "stale"}


@router.put("/jobs/{job_id}/network/result")
def apply_adjustment(job_id: Id, service: TheService) -> dict[str, int]:
    from rover.office.adjust.apply import apply
    from rover.office.adjust.field import job_network

    view = service.view(job_id)
    return {"points": apply(job_network(view), view, service.store)}


@router.delete("/jobs/{job_id}/network/result")
def withdraw_adjustment(job_id: Id, service: TheService) -> dict[str, bool]:
    withdraw(service.store.documents, service.store.job(job_id).id)
    return {"withdrawn": True}


@router.get("/jobs/{job_id}/network/report")
def adjustment_report(job_id: Id, service: TheService, language: str = "en") -> Response:
    from rover.formats.network.report import network_report
    from rover.office.adjust.field import job_network
    from rover.office.adjust.run import job_context

    view = service.view(job_id)
    adjusted = job_network(view)
    page = network_report(adjusted.adjustment, job_context(view, adjusted), language)
    return download(page, f"{view.job.name} adjustment", "html")
