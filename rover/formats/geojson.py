"""GeoJSON's syntax, for point files and drawings alike.

Coordinates are in the frame that the `crs` member names, as QGIS and GDAL read it.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple

from rover.formats.frame_names import EPSG
from rover.geodesy.errors import RoverError

_LONGEST_CRS = 2000


class Feature(NamedTuple):
    geometry: Any
    """None where it has none."""
    properties: Mapping[str, Any]
    identifier: Any = None


class Collection(NamedTuple):
    features: list[Feature]
    crs: str
    """The file's words for its frame, with each code as EPSG:2056. Empty if it has none."""


@contextmanager
def refusing_malformed() -> Iterator[None]:
    """Any member may hold anything, which only shows when it is used."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise RoverError("This JSON is not a GeoJSON Feature or FeatureCollection.") from None


def read_collection(content: bytes, encoding: str) -> Collection:
    try:
        document = json.loads(content.decode(encoding).lstrip("\ufeff"))
    except json.JSONDecodeError as error:
        raise RoverError(f"Line {error.lineno} is not valid JSON ({error.msg}).") from None
    except (ValueError, RecursionError):
        raise RoverError("The JSON is not UTF-8, or too deeply nested. Export it again.") from None
    with refusing_malformed():
        entries = document["features"] if document["type"] == "FeatureCollection" else [document]
        crs = _crs_text(document.get("crs") or document.get("coordRefSys"))
        # In an OGC address, the register's version stands between its name and the code.
        crs = re.sub(r"(?i)EPSG[:/][\d.]*[:/]", "EPSG:", crs[:_LONGEST_CRS])
        return Collection(list(map(_feature, entries)), crs)


def _feature(entry: Any) -> Feature:
    geometry = entry["geometry"] if entry.get("type", "Feature") == "Feature" else entry
    return Feature(geometry, {**(entry.get("properties") or {})}, entry.get("id"))


def _crs_text(member: Any) -> str:
    if isinstance(member, list):
        return " ".join(map(_crs_text, member))
    if not isinstance(member, dict):
        return str(member or "")
    said = member.get("properties", member)
    return f"EPSG:{said['code']}" if "code" in said else _crs_text([said[key] for key in said if key != "type"])


def write_collection(features: Iterable[Feature], position: str, file: BinaryIO, description: str = "") -> None:
    """A line for each feature, as they come."""
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG[position]}"}}
    head = {"type": "FeatureCollection", **({"description": description} if description else {}), "crs": crs}
    file.write(f'{json.dumps(head)[:-1]}, "features": ['.encode())
    for at, (geometry, properties, _) in enumerate(features):
        entry = {"type": "Feature", "geometry": geometry, "properties": properties}
        file.write(((",\n" if at else "\n") + json.dumps(entry, ensure_ascii=False)).encode())
    file.write(b"\n]}\n")
