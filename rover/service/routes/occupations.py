"""Measuring, checking, and mending what was measured."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from rover.geodesy.errors import NotFoundError, RoverError
from rover.office.features.stake_report import staked
from rover.service.field.occupying import Order
from rover.service.routes import answers
from rover.service.routes.common import LARGEST_ID, Id, RequestId, TheService
from rover.service.service import Service
from rover.service.settings import Section, SourceEpochText
from rover.survey.features.codes import checked_attributes
from rover.survey.features.designs import Target
from rover.survey.features.lines import Line, Member
from rover.survey.job_view import JobView
from rover.survey.position import rounded
from rover.survey.records import LONGEST_OCCUPATION, Occupation
from rover.survey.setup import TiltKind
from rover.survey.source import SourceFrame, SourceHeights

router = APIRouter()


class LineEntry(Section):
    key: RequestId
    """A new one starts a line."""
    arc: bool = False


class NewOccupation(Section):
    request: RequestId
    name: str
    code: str = ""
    note: str = ""
    purpose: Literal["measure", "check"] = "measure"
    seconds: float | None = Field(None, gt=0, le=LONGEST_OCCUPATION)
    attributes: dict[str, str | float] = Field(default_factory=dict)
    """The point's, or those of the line that it starts."""
    line: LineEntry | None = None
    target: Target | None = None
    """The design that it is staked from."""


class OccupationChange(Section):
    ids: list[Annotated[int, Field(ge=1, le=LARGEST_ID)]] = Field(max_length=100_000)
    name: str | None = None
    code: str | None = None
    note: str | None = None
    deleted: bool | None = None
    pole: float | None = None
    antenna_offset: float | None = None
    tilt_compensated: bool | None = None
    tilt_kind: TiltKind | None = None
    source_epoch: SourceEpochText | None = None
    source_heights: SourceHeights | None = None
    source_frame: SourceFrame | None = None
    source_permanent: bool | None = None


def _staked(service: Service, view: JobView, stored: Occupation) -> dict[str, Any] | None:
    target = service.features(view.job.id).staked().get(stored.request)
    if target is None:
        return None
    designs = service.designs(view.job.id)
    point = designs.sheet.index.get(stored.request)
    if point is None:
        return None
    found = staked(designs, point, target)
    numbers = {name: rounded(value) for name, value in found.numbers().items()}
    return numbers | {"doubts": [doubt.as_json() for doubt in found.doubts]}


def _stored_with(service: Service, job_id: int, new: NewOccupation) -> Callable[[], None]:
    """What goes into the store with the occupation, in one change. It is checked now, before anyone has waited."""
    features = service.features(job_id)
    attributes = checked_attributes(new.attributes, features.code(new.code))
    if any(each.name == new.name.strip() for each in features.constructions().values()):
        raise RoverError(f"A constructed point is named {new.name!r}. Choose another name.")
    if new.target:
        service.designs(job_id).of(new.target)

    def extended(entry: LineEntry) -> Line:
        return features.extended_line(entry.key, new.code, Member(new.request, entry.arc), attributes)

    def store() -> None:
        if new.line:
            features.save_line(new.line.key, extended(new.line))
        elif attributes:
            features.save_attributes(new.request, attributes)
        if new.target:
            features.save_staked(new.request, new.target)

    if new.line:
        extended(new.line)
    return store


def _result(service: Service, job_id: int, stored: Occupation) -> dict[str, Any]:
    view = service.view(job_id)
    answer = {"state": "stored", "request": stored.request, "occupation": answers.occupation(stored)}
    if stored.deleted:
        return answer
    if stored.purpose == "measure":
        return answer | {"point": answers.point_in_full(view, stored.name), "staked": _staked(service, view, stored)}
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
        also = _stored_with(service, job_id, new) if new.purpose == "measure" else None
        return Order(job_id, new.request, name, new.code, new.note, new.purpose, seconds, job.settings.gate, also=also)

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
