"""Base maps, the user's pictures, and the official control points."""

import secrets
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from rover.formats.drawings.model import LARGEST_DRAWING
from rover.geodesy.errors import NotFoundError
from rover.service.maps import errands
from rover.service.maps.control_points import control_points_near
from rover.service.maps.pictures import LARGEST_PICTURE
from rover.service.maps.tiles import BASE_MAPS, picture_type
from rover.service.maps.worker import uploaded
from rover.service.routes import answers
from rover.service.routes.common import Id, TheService
from rover.service.settings import Section
from rover.survey.records import LONGEST_NAME, check_text

router = APIRouter()

_Index = Annotated[int, Path(ge=0, le=10**6)]
FileName = Annotated[str, Query(min_length=1, max_length=300)]


class MapSwitch(Section):
    enabled: bool


class ControlPointChoice(Section):
    e: float
    n: float
    """The place that the list was asked for."""
    name: str


def title_of(file_name: str) -> str:
    check_text("file's name", file_name[:LONGEST_NAME], required=True)
    return file_name[:LONGEST_NAME]


def picture(content: bytes) -> Response:
    return Response(content, media_type=picture_type(content) or "application/octet-stream")


@router.get("/maps")
def maps(service: TheService) -> dict[str, Any]:
    return {
        "enabled": service.settings.maps.enabled,
        "simulated": service.simulator is not None,
        "bases": {name: base.as_json() for name, base in BASE_MAPS.items()},
        "pictures": service.maps.pictures.all(),
        "largest": {"drawing": LARGEST_DRAWING, "picture": LARGEST_PICTURE},
    }


@router.put("/maps")
async def switch_maps(switch: MapSwitch, service: TheService) -> MapSwitch:
    await service.change_settings({"maps": {"enabled": switch.enabled}})
    return switch


@router.get("/maps/tiles/{name}/{level}/{column}/{row}")
async def tile(name: str, level: _Index, column: _Index, row: _Index, service: TheService) -> Response:
    return picture(await service.maps.tiles.tile(name, level, column, row))


@router.put("/uploads/pictures")
async def add_picture(name: FileName, request: Request, service: TheService) -> dict[str, Any]:
    """The body is a GeoTIFF in LV95."""
    maps, key, title = service.maps, secrets.token_hex(8), title_of(name)
    async with uploaded(request.stream(), LARGEST_PICTURE, maps.scratch) as source:
        await maps.worker.run(errands.cut_picture, source, maps.pictures.path(key), title)
    return await run_in_threadpool(maps.pictures.about, key)


@router.get("/maps/pictures/{key}/{level}/{column}/{row}")
def picture_tile(key: str, level: _Index, column: _Index, row: _Index, service: TheService) -> Response:
    return picture(service.maps.pictures.tile(key, level, column, row))


@router.delete("/maps/pictures/{key}")
def remove_picture(key: str, service: TheService) -> dict[str, str]:
    service.maps.pictures.remove(key)
    return {"removed": key}


@router.get("/maps/control-points")
async def control_points(e: float, n: float, service: TheService) -> dict[str, Any]:
    return {"points": [answers.known_point(point) for point in await control_points_near(service.maps.hosts, e, n)]}


@router.post("/jobs/{job_id}/control-points")
async def adopt_control_point(job_id: Id, choice: ControlPointChoice, service: TheService) -> dict[str, Any]:
    """Makes it one of the job's known points."""
    for point in await control_points_near(service.maps.hosts, choice.e, choice.n):
        if point.name == choice.name:
            job = await run_in_threadpool(service.store.job, job_id)
            await run_in_threadpool(service.store.add_known, job.id, [point])
            return answers.known_point(point)
    raise NotFoundError(f"There is no official control point {choice.name!r} near this place.")
