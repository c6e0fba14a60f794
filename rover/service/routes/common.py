"""What the routes share."""

import json
import re
from collections.abc import Sequence
from typing import Annotated, TypeAlias
from urllib.parse import quote

from fastapi import Depends, Path, Response
from fastapi.requests import HTTPConnection
from pydantic import Field

from rover.formats.points.options import ReadOptions, parse_offset
from rover.service.service import Service

LARGEST_ID = 2**53

_MEDIA_TYPES = {
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "html": "text/html",
    "zip": "application/zip",
    "kml": "application/vnd.google-earth.kml+xml",
    "gpx": "application/gpx+xml",
    "gpkg": "application/geopackage+sqlite3",
    "dxf": "image/vnd.dxf",
}


async def _service(connection: HTTPConnection) -> Service:
    service: Service = connection.app.state.service
    return service


async def _read_options(
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    columns: str = "",
    sheet: str | None = None,
    layers: str = "",
    offset: str | None = None,
) -> ReadOptions:
    """`columns` is written as h=Kote,name=1, and `layers` has commas between them too."""
    named = dict(entry.strip().partition("=")[::2] for entry in columns.split(",") if entry.strip())
    chosen = tuple(name.strip() for name in layers.split(",") if name.strip())
    return ReadOptions(
        encoding or None,
        separator or None,
        decimal or None,
        date_order or None,
        sheet or None,
        named,
        chosen,
        parse_offset(offset),
    )


TheService: TypeAlias = Annotated[Service, Depends(_service)]
FileOptions: TypeAlias = Annotated[ReadOptions, Depends(_read_options)]
Id: TypeAlias = Annotated[int, Path(ge=1, le=LARGEST_ID)]
RequestId: TypeAlias = Annotated[
    str, Field(pattern=r"^[A-Za-z0-9_-]{1,64}$", description="Chosen by the caller; repeating it repeats nothing.")
]


def download(content: bytes, name: str, ending: str, notes: Sequence[str] = ()) -> Response:
    file_name = quote(re.sub(r"[^\w.-]+", "_", name).strip("_") + f".{ending}")
    headers = {
        "Content-Disposition": f"attachment; filename*=UTF-8''{file_name}",
        "Rover-Notes": json.dumps([note[:300] for note in notes[:20]]),
    }
    return Response(content, headers=headers, media_type=_MEDIA_TYPES.get(ending, "application/octet-stream"))
