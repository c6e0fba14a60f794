"""A job's codes, lines, attributes, photos and constructed points."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from rover.formats.catalogue import Words
from rover.formats.code_list import read_codes, write_codes
from rover.formats.output import size_text
from rover.geodesy.errors import NotFoundError, RoverError
from rover.service.maps.tiles import picture_type
from rover.service.routes import feature_answers
from rover.service.routes.common import Id, RequestId, TheService, download
from rover.service.routes.maps import picture
from rover.service.service import Service
from rover.service.settings import Section
from rover.survey.evaluation import Point
from rover.survey.features.codes import STARTER_CODES, checked_attributes
from rover.survey.features.constructions import Construction
from rover.survey.features.lines import MOST_MEMBERS, Member
from rover.survey.features.sheet import FieldSheet

router = APIRouter()

LARGEST_PHOTO = 8 * 2**20


class LineChange(Section):
    members: Annotated[tuple[Member, ...], Field(max_length=MOST_MEMBERS)] | None = None
    open: bool | None = None
    closed: bool | None = None
    attributes: dict[str, str | float] | None = None
    note: str | None = None


class PointAttributes(Section):
    point: str
    attributes: dict[str, str | float]


class Deletion(Section):
    deleted: bool


def _point(sheet: FieldSheet, key: str) -> Point:
    if found := sheet.index.get(key):
        return found
    raise NotFoundError("This job has no such point.")


@router.get("/jobs/{job_id}/codes")
def code_list(job_id: Id, service: TheService, language: str = "en") -> Response:
    codes, words = service.features(job_id).codes(), Words(language)
    if codes is STARTER_CODES:
        codes = [replace(code, label=words(f"code.{code.code}")) for code in codes]
    return download(write_codes(codes), "codes", "csv")


@router.put("/jobs/{job_id}/codes")
async def import_codes(job_id: Id, request: Request, service: TheService) -> dict[str, int]:
    """The body is a code list as CSV. Points keep their codes and attributes."""
    codes = await run_in_threadpool(read_codes, await request.body())
    await run_in_threadpool(lambda: service.features(job_id).save_codes(codes))
    return {"codes": len(codes)}


@router.delete("/jobs/{job_id}/codes")
def use_starter_codes(job_id: Id, service: TheService) -> dict[str, int]:
    service.features(job_id).save_codes([])
    return {"codes": len(STARTER_CODES)}


@router.patch("/jobs/{job_id}/lines/{key}")
def change_line(job_id: Id, key: RequestId, change: LineChange, service: TheService) -> LineChange:
    features = service.features(job_id)
    with service.store.change("line"):
        line = features.line(key)
        if added := {member.point for member in change.members or ()} - {member.point for member in line.members}:
            sheet = service.designs(job_id).sheet
            for point in added:
                _point(sheet, point)
        features.save_line(key, replace(line, **{name: value for name, value in change if value is not None}))
    return change


@router.put("/jobs/{job_id}/attributes")
def set_attributes(job_id: Id, change: PointAttributes, service: TheService) -> PointAttributes:
    sheet = service.designs(job_id).sheet
    point, features = _point(sheet, change.point), sheet.features
    attributes = checked_attributes(change.attributes, features.code(point.code))
    features.save_attributes(sheet.index.keys(point)[0], attributes)
    return change


@router.put("/jobs/{job_id}/photos/{key}")
async def add_photo(job_id: Id, key: RequestId, point: str, request: Request, service: TheService) -> dict[str, str]:
    """The body is a JPEG or PNG file."""
    content = await request.body()
    if len(content) > LARGEST_PHOTO or not picture_type(content):
        raise RoverError(f"A photo is a JPEG or PNG file of at most {size_text(LARGEST_PHOTO)}.")

    def save() -> None:
        sheet = service.designs(job_id).sheet
        _point(sheet, point)
        sheet.features.save_photo(key, point, content)

    await run_in_threadpool(save)
    return {"key": key}


@router.get("/jobs/{job_id}/photos/{key}")
def photo(job_id: Id, key: RequestId, service: TheService) -> Response:
    return picture(service.store.documents.bytes_of(job_id, service.features(job_id).document("photo", key)))


def _tried(service: Service, job_id: int, key: str, construction: Construction) -> tuple[Point, FieldSheet]:
    view = service.view(job_id)
    if service.store.occupation_for(job_id, key):
        raise RoverError("This key belongs to a measured point.")
    sheet = FieldSheet(replace(view, constructions={**view.constructions, key: construction}), service.features(job_id))
    return _point(sheet, key), sheet


@router.post("/jobs/{job_id}/constructions/{key}/trial")
def try_construction(job_id: Id, key: RequestId, construction: Construction, service: TheService) -> dict[str, Any]:
    """The point that it would give. Nothing is stored."""
    return feature_answers.point(*_tried(service, job_id, key, construction))


@router.put("/jobs/{job_id}/constructions/{key}")
def construct(job_id: Id, key: RequestId, construction: Construction, service: TheService) -> dict[str, Any]:
    point, sheet = _tried(service, job_id, key, construction)
    if sum(other.name == point.name for other in sheet.register.points) > 1:
        raise RoverError(f"There is already a point named {point.name!r}. Choose another name.")
    if point.assessment.sigma_position is None:
        reason = Words().doubt(point.assessment.findings[-1])
        raise RoverError(f"Nothing was stored: {reason}.")
    sheet.features.save_construction(key, construction)
    return feature_answers.point(point, sheet)


@router.patch("/jobs/{job_id}/features/{kind}/{key}")
def delete_feature(
    job_id: Id,
    kind: Literal["line", "photo", "construction", "drawing"],
    key: RequestId,
    change: Deletion,
    service: TheService,
) -> Deletion:
    service.store.documents.set_deleted(job_id, kind, key, change.deleted)
    return change
