"""A job's known points."""

import io
from typing import Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool

from rover.formats.points.reader import PointReader
from rover.geodesy.frames import parse_frame
from rover.office.import_preview import preview_import
from rover.office.known_points import read_known_points
from rover.service.routes.common import FileOptions, Id, TheService
from rover.service.settings import Section

router = APIRouter()


class KnownChange(Section):
    deleted: bool


@router.post("/jobs/{job_id}/known")
async def import_known(
    job_id: Id, frame: str, request: Request, options: FileOptions, service: TheService, replace: bool = False
) -> dict[str, Any]:
    """The body is a point file in any form that `rover convert` reads."""
    body = io.BytesIO(await request.body())

    def read() -> dict[str, Any]:
        job = service.store.job(job_id)
        reader = PointReader(body, parse_frame(frame), service.pack.name, options)
        points = read_known_points(reader, service.pack)
        return {"added": service.store.add_known(job.id, points, replace), "read": len(points), "notes": reader.notes}

    return await run_in_threadpool(read)


@router.post("/known/preview")
async def preview_known(frame: str, request: Request, options: FileOptions, service: TheService) -> dict[str, Any]:
    """What importing the body would store. It stores nothing."""
    body = io.BytesIO(await request.body())

    def read() -> dict[str, Any]:
        preview = preview_import(body, parse_frame(frame), service.pack, options)
        heights = [point.h for point in preview.points if point.h is not None]
        span = {"lowest": min(heights), "highest": max(heights), "frame": preview.points[0].frame} if heights else None
        shown = ("names", "rows", "roles", "possible_roles", "problem", "notes", "asks_for_height", "places")
        return {name: getattr(preview, name) for name in shown} | {"count": len(preview.points), "heights": span}

    return await run_in_threadpool(read)


@router.patch("/jobs/{job_id}/known/{known_id}")
def change_known(job_id: Id, known_id: Id, change: KnownChange, service: TheService) -> KnownChange:
    service.store.set_known_deleted(job_id, known_id, change.deleted)
    return change
