"""GeoJSON points. Coordinates are in the frame that the `crs` member names, as QGIS and GDAL read it."""

import json
import math
import re
from dataclasses import replace
from typing import Any, BinaryIO

from rover.formats.drawings.frames import EPSG
from rover.formats.output import size_text
from rover.formats.points.blocks import Table
from rover.formats.points.features import feature_table
from rover.formats.points.options import LARGEST_IN_MEMORY
from rover.formats.points.sheet import Sheet
from rover.geodesy.errors import RoverError


def read_geojson(file: BinaryIO, encoding: str) -> Table:
    """A row's number is its feature's."""
    if file.seek(0, 2) > LARGEST_IN_MEMORY:
        raise RoverError(f"A GeoJSON file may have up to {size_text(LARGEST_IN_MEMORY)}. Save it as CSV.")
    file.seek(0)
    try:
        content = json.loads(file.read().decode(encoding).lstrip("\ufeff"))
        features = content["features"] if content["type"] == "FeatureCollection" else [content]
        points = [(_properties(feature), _place(feature["geometry"])) for feature in features]
        crs = json.dumps(content.get("crs") or content.get("coordRefSys") or "")
    except json.JSONDecodeError as error:
        raise RoverError(f"Line {error.lineno} is not valid JSON ({error.msg}).") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise RoverError("This JSON is not a GeoJSON Feature or FeatureCollection.") from None
    # In an OGC address, the register's version stands between its name and the code.
    return replace(feature_table(points), statement=re.sub(r"EPSG[:/][\d.]*[:/]", "EPSG:", crs[:2000]))


def _properties(feature: Any) -> dict[str, str]:
    properties = {_cell(key): _cell(value) for key, value in {**(feature.get("properties") or {})}.items()}
    if (identifier := _cell(feature.get("id"))) and identifier != properties.get("id"):
        properties["feature id" if "id" in properties else "id"] = identifier
    return properties


def _place(geometry: Any) -> list[str]:
    if geometry is None:
        return ["no geometry"]
    points = [geometry["coordinates"]] if geometry["type"] == "Point" else geometry.get("coordinates")
    if geometry["type"] not in ("Point", "MultiPoint") or len(points) != 1:
        return [f"a {geometry['type']}"]
    return [_cell(value) for value in points[0][:3]]


def _cell(value: object) -> str:
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.encode("utf-8", "replace").decode()  # JSON can spell half a character


def write_geojson(sheet: Sheet, file: BinaryIO) -> None:
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG[sheet.frame.position]}"}}
    file.write(f'{{"type": "FeatureCollection", "crs": {json.dumps(crs)}, "features": ['.encode())
    header, separator, numeric = sheet.header, "\n", ("epoch", "sigma_h", *sheet.numeric)
    for row in sheet.rows():
        cells: dict[str, Any] = dict(zip(header, sheet.cells(row), strict=True))
        place = [float(text) for name in sheet.frame.columns if (text := cells.pop(name))]
        if "lat" in sheet.frame.columns:
            place[:2] = place[1::-1]
        cells |= {name: float(cells[name]) if cells[name] else None for name in numeric}
        geometry = None if math.isnan(row.coordinates[0]) else {"type": "Point", "coordinates": place}
        feature = {"type": "Feature", "geometry": geometry, "properties": cells}
        file.write((separator + json.dumps(feature, ensure_ascii=False)).encode())
        separator = ",\n"
    file.write(b"\n]}\n")
