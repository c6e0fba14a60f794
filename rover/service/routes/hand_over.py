"""A job as a plan, as a stake-out report, and as an archive."""

import secrets
from collections.abc import Callable
from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from rover.office.features.archive import LARGEST_ARCHIVE
from rover.office.features.stake_report import as_csv, as_html
from rover.service.maps import errands
from rover.service.maps.worker import uploaded
from rover.service.routes.common import Id, TheService, download
from rover.service.service import Service

router = APIRouter()


def _home(service: Service) -> errands.Installation:
    return errands.Installation(service.data_dir, service.pack.folder)


async def _written_aside(
    service: Service, job_id: int, ending: str, errand: Callable[..., list[str]], *more: object
) -> Response:
    job = await run_in_threadpool(service.store.job, job_id)
    target = service.maps.scratch / secrets.token_hex(8)
    await run_in_threadpool(target.parent.mkdir, parents=True, exist_ok=True)
    notes = await service.maps.worker.run(errand, target, _home(service), job_id, *more)
    headers = download(b"", job.name, ending, notes).headers
    del headers["content-length"]
    return FileResponse(target, headers=headers, background=BackgroundTask(target.unlink))


@router.get("/jobs/{job_id}/plan")
async def plan(job_id: Id, service: TheService, format: Literal["dxf", "gpkg", "geojson"] = "dxf") -> Response:
    """The job's points, lines and areas, in LV95 and its own height system."""
    return await _written_aside(service, job_id, format, errands.save_plan, format)


@router.get("/jobs/{job_id}/stake-report")
def stake_report(
    job_id: Id, service: TheService, format: Literal["html", "csv"] = "html", language: str = "en"
) -> Response:
    designs = service.designs(job_id)
    content = as_csv(designs) if format == "csv" else as_html(designs, language)
    return download(content, f"{designs.sheet.view.job.name} stake-out", format)


@router.get("/jobs/{job_id}/archive")
async def archive(job_id: Id, service: TheService) -> Response:
    return await _written_aside(service, job_id, "zip", errands.save_archive)


@router.put("/uploads/archives")
async def open_archive(request: Request, service: TheService) -> dict[str, Any]:
    """The body is a job's archive. It becomes a new job."""
    async with uploaded(request.stream(), LARGEST_ARCHIVE, service.maps.scratch) as source:
        job_id = await service.maps.worker.run(errands.load_archive, source, _home(service))
    await run_in_threadpool(service.store.database.notice_others)
    return {"id": job_id}
