"""Conversions as a web service: between epochs (CHVRS definition, 4.1.3), and between any two frames."""

import io
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import ConfigDict, Field

from rover.formats.points.reader import PointReader
from rover.formats.points.writer import format_of, frame_for, sheet_as_download
from rover.geodesy.frames import parse_frame
from rover.geodesy.transformer import Transformer
from rover.office.convert import Conversion
from rover.service.routes.common import FileOptions, TheService, download
from rover.service.service import Service
from rover.service.settings import Section
from rover.survey.position import rounded

router = APIRouter()

MOST_POINTS = 50_000


class EpochPoint(Section):
    """A CHVRF height at an LV95 position."""

    e: float
    n: float
    h: float
    epoch: float
    to_epoch: float | None = Field(None, description="The reference epoch, if left out.")
    name: str | None = Field(None, max_length=80)


class EpochQuery(EpochPoint):
    token: str | None = None


class EpochPoints(Section):
    points: list[EpochPoint] = Field(max_length=MOST_POINTS)
    to_epoch: float | None = None


class AnyPoint(Section):
    """Only the source frame's columns."""

    lat: float | None = None
    lon: float | None = None
    e: float | None = None
    n: float | None = None
    x: float | None = None
    y: float | None = None
    z: float | None = None
    h: float | None = None
    epoch: float | None = None
    to_epoch: float | None = None
    sigma_h: float | None = None
    name: str | None = Field(None, max_length=80)


class Frames(Section):
    model_config = ConfigDict(populate_by_name=True)
    source: str = Field(alias="from")
    target: str = Field(alias="to")


class AnyQuery(AnyPoint, Frames):
    token: str | None = None


class AnyPoints(Frames):
    points: list[AnyPoint] = Field(max_length=MOST_POINTS)


def _converted(
    service: Service, source: str, target: str, points: Sequence[EpochPoint | AnyPoint]
) -> list[dict[str, Any]]:
    transformer = Transformer(source, target, models=service.pack)
    if not points:
        return []
    columns = {
        name: np.array([getattr(point, name, None) for point in points], np.float64)
        for name in AnyPoint.model_fields
        if name != "name" and any(getattr(point, name, None) is not None for point in points)
    }
    result = transformer.transform(**columns | {n: np.nan_to_num(v) for n, v in columns.items() if n == "sigma_h"})
    names = (*parse_frame(target).columns, "epoch", "sigma_h")
    numbers = {
        name: [rounded(v, 10 if name in ("lat", "lon") else 4) for v in getattr(result, name).tolist()]
        for name in names
    }
    texts = {"status": result.status, "warning": result.warning, "label": result.label}
    return [
        {
            "name": point.name,
            "frame": result.frame,
            **{name: values[index] for name, values in (numbers | texts).items()},
        }
        for index, point in enumerate(points)
    ]


def _between_epochs(service: Service, points: Sequence[EpochPoint], to_epoch: float | None) -> list[dict[str, Any]]:
    target = service.pack.reference_epoch if to_epoch is None else to_epoch
    return _converted(service, "lv95+chvrf", f"lv95+chvrf@{target}", points)


@router.get("/epoch")
def move_one(point: Annotated[EpochQuery, Query()], service: TheService) -> dict[str, Any]:
    """A CHVRF height at another epoch. Where `status` is not "ok", the height is null."""
    return _between_epochs(service, [point], None)[0]


@router.post("/epoch")
def move_many(batch: EpochPoints, service: TheService) -> JSONResponse:
    return JSONResponse({"points": _between_epochs(service, batch.points, batch.to_epoch)})


@router.get("/convert")
def convert_one(query: Annotated[AnyQuery, Query()], service: TheService) -> dict[str, Any]:
    """Write the + in a frame as %2B; a space is taken for one too."""
    return _converted(service, query.source, query.target, [query])[0]


@router.post("/convert")
def convert_many(batch: AnyPoints, service: TheService) -> JSONResponse:
    return JSONResponse({"points": _converted(service, batch.source, batch.target, batch.points)})


@router.post("/convert/file")
async def convert_file(
    source: Annotated[str, Query(alias="from")],
    target: Annotated[str, Query(alias="to")],
    request: Request,
    options: FileOptions,
    service: TheService,
    format: str = "csv",
) -> Response:
    """The body is a point file, as for `rover convert`. The header Rover-Notes has the summary."""
    body = io.BytesIO(await request.body())

    def convert() -> Response:
        reader = PointReader(body, parse_frame(source), service.pack.name, options)
        format_name = format_of(None, format)
        conversion = Conversion(reader, frame_for(format_name, parse_frame(target), reader.notes), service.models)
        content, ending = sheet_as_download(conversion.sheet, format_name)
        return download(content, f"points {conversion.sheet.frame_name}", ending, conversion.summary())

    return await run_in_threadpool(convert)
