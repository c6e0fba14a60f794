"""A job's drawings."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import AfterValidator

from rover.formats.drawings.model import LARGEST_DRAWING
from rover.geodesy.epochs import checked_epoch
from rover.geodesy.frames import Frame, parse_height
from rover.office.features.drawings import import_drawing, state_heights
from rover.service.maps.worker import uploaded
from rover.service.routes import feature_answers
from rover.service.routes.common import Id, RequestId, TheService
from rover.service.routes.maps import FileName, title_of
from rover.service.settings import Section

router = APIRouter()

_PART = 2**19


class DrawingHeights(Section):
    height: Annotated[str, AfterValidator(parse_height)] | None
    epoch: Annotated[float, AfterValidator(checked_epoch)] | None = None


@router.put("/uploads/jobs/{job_id}/drawings/{key}")
async def add_drawing(
    job_id: Id,
    key: RequestId,
    name: FileName,
    request: Request,
    service: TheService,
    position: Literal["lv95", "lv03", "etrs89"] | None = None,
) -> dict[str, Any]:
    """The body is the drawing's file. Its heights count once the file or a PATCH has named their system."""
    features, title = await run_in_threadpool(service.features, job_id), title_of(name)
    async with uploaded(request.stream(), LARGEST_DRAWING, service.maps.scratch) as source:
        if key not in await run_in_threadpool(features.drawings):
            chvrf = service.pack.name, service.pack.reference_epoch
            await service.maps.worker.run(import_drawing, source, service.data_dir, job_id, key, title, position, chvrf)
            await run_in_threadpool(service.store.database.notice_others)
    return feature_answers.drawing(key, (await run_in_threadpool(features.document, "drawing", key)).content)


@router.get("/jobs/{job_id}/drawings/{key}")
def packed_drawing(job_id: Id, key: RequestId, service: TheService) -> StreamingResponse:
    document = service.features(job_id).document("drawing", key)
    read = partial(service.store.documents.part_of, job_id, document, size=_PART)

    def parts(part: bytes) -> Iterator[bytes]:
        start = 0
        while part:
            yield part
            part = read(start := start + len(part))

    # The first part is read while damage can still be answered as an error.
    return StreamingResponse(parts(read(0)), media_type="application/octet-stream")


@router.patch("/jobs/{job_id}/drawings/{key}")
def set_heights(job_id: Id, key: RequestId, heights: DrawingHeights, service: TheService) -> DrawingHeights:
    frame = Frame("lv95", heights.height, heights.epoch) if heights.height else None
    state_heights(service.features(job_id), key, frame, service.pack)
    return heights
