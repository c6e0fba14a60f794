"""Measuring, checking, and mending what was measured."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from rover.geodesy.errors import NotFoundError, RoverError
from rover.service.field.occupying import Order
from rover.service.routes import answers
from rover.service.routes.common import LARGEST_ID, Id, RequestId, TheService
from rover.service.service import Service
from rover.service.settings import Section, SourceEpochText
from rover.survey.records import LONGEST_OCCUPATION, Occupation
from rover.survey.source import SourceFrame, SourceHeights

router = APIRouter()


class NewOccupation(Section):
    request: RequestId
    name: str
    code: str = ""
    note: str = ""
    purpose: Literal["measure", "check"] = "measure"
    seconds: float | None = Field(None, gt=0, le=LONGEST_OCCUPATION)


class OccupationChange(Section):
    ids: list[Annotated[int, Field(ge=1, le=LARGEST_ID)]] = Field(max_length=100_000)
    name: str | None = None
    code: str | None = None
    note: str | None = None
    deleted: bool | None = None
    pole: float | None = None
    antenna_offset: float | None = None
    tilt_compensated: bool | None = None
    source_epoch: SourceEpochText | None = None
    source_heights: SourceHeights | None = None
    source_frame: SourceFrame | None = None
    source_permanent: bool | None = None


def _result(service: Service, job_id: int, stored: Occupation) -> dict[str, Any]:
    view = service.view(job_id)
    answer = {"state": "stored", "request": stored.request, "occupation": answers.occupation(stored)}
    if stored.deleted:
        return answer
    if stored.purpose == "measure":
        return answer | {"point": answers.point_in_full(view, stored.name)}
    ((_, _, check),) = replace(view, occupations=[stored]).checks()
    return answer | {"check": answers.check(stored, check)}


@router.get("/jobs/{job_id}/occupations/{request}")
async def occupation_state(job_id: Id, request: RequestId, service: TheService) -> dict[str, Any]:
    """`state` is "stored" only once the occupation is on the disk; the answer then has the point or the check."""
    running = service.occupier.state()
    if stored := await run_in_threadpool(service.store.occupation_for, job_id, request):
        return await run_in_threadpool(_result, service, job_id, stored)
    if running and (running["job"], running["request"]) == (job_id, request):
        return running
    raise NotFoundError("This occupation was not stored and is not under way. Measure it again.")


@router.post("/jobs/{job_id}/occupations")
async def occupy(job_id: Id, new: NewOccupation, service: TheService) -> dict[str, Any]:
    """Starts averaging and answers at once. The stream and the GET route tell how it goes."""
    store, name = service.store, new.name.strip()

    def prepare() -> Order | None:
        job = store.job(job_id)
        if store.occupation_for(job_id, new.request):
            return None
        if job.deleted:
            raise RoverError("This job is deleted. Restore it, or choose another.")
        if new.purpose == "check" and all(point.name != name for point in store.known_points(job_id)):
            raise RoverError(f"This job has no known point {name!r} to check on. Import it first.")
        seconds = new.seconds or job.settings.seconds
        return Order(job_id, new.request, name, new.code, new.note, new.purpose, seconds, job.settings.gate)

    if order := await run_in_threadpool(prepare):
        service.occupier.start(order)
    return await occupation_state(job_id, new.request, service)


@router.delete("/occupation")
async def cancel(service: TheService) -> dict[str, Any] | None:
    """Cancels the occupation that is under way."""
    service.occupier.cancel()
    return service.occupier.state()


@router.patch("/jobs/{job_id}/occupations")
def mend(job_id: Id, change: OccupationChange, service: TheService) -> dict[str, int]:
    """Changes or deletes occupations. The old values are kept, and `deleted: false` undoes a deletion."""
    changes = change.model_dump(exclude={"ids"}, exclude_none=True)
    return {"changed": service.store.mend(job_id, change.ids, changes, service.pack.reference_epoch)}
