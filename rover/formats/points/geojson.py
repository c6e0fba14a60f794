"""GeoJSON points. Coordinates are in the frame that the `crs` member names, as QGIS and GDAL read it."""

import json
import math
from collections.abc import Iterator
from typing import Any, BinaryIO

from rover.formats.output import size_text
from rover.formats.points.headers import read_header
from rover.formats.points.options import LARGEST_IN_MEMORY
from rover.formats.points.sheet import Sheet
from rover.geodesy.errors import RoverError

_EPSG = {
    "lv95": 2056,
    "lv03": 21781,
    "etrs89": 4258,
    "etrs89-xyz": 4936,
    "itrf2014": 9000,
    "itrf2014-xyz": 7789,
    "itrf2020": 9990,
    "itrf2020-xyz": 9988,
}
_MOST_PROPERTIES = 256


def read_geojson(file: BinaryIO, encoding: str) -> Iterator[tuple[int, list[str]]]:
    """A row's number is its feature's."""
    if file.seek(0, 2) > LARGEST_IN_MEMORY:
        raise RoverError(f"A GeoJSON file may have up to {size_text(LARGEST_IN_MEMORY)}. Save it as CSV.")
    file.seek(0)
    try:
        content = json.loads(file.read().decode(encoding).lstrip("\ufeff"))
        features = content["features"] if content["type"] == "FeatureCollection" else [content]
        places = [_place(feature["geometry"]) for feature in features]
        properties = [{**(feature.get("properties") or {})} for feature in features]
    except json.JSONDecodeError as error:
        raise RoverError(f"Line {error.lineno} is not valid JSON ({error.msg}).") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise RoverError("This JSON is not a GeoJSON Feature or FeatureCollection.") from None
    keys = list(dict.fromkeys(key for entry in properties for key in entry))
    if len(keys) > _MOST_PROPERTIES:
        raise RoverError(f"The features have more than {_MOST_PROPERTIES} different properties.")
    axes = ["x", "y", "z"][: max(2, *map(len, places), 0)]
    # The geometry says where a point is; a property that looks like a coordinate is only carried along.
    taken = {"e", "n", "lat", "lon", *axes, *(["h"] if "z" in axes else [])}
    names = [f"{key} (property)" if read_header(key).role in taken else key for key in keys]
    yield 0, [*names, *axes]
    for number, (place, entry) in enumerate(zip(places, properties, strict=True), 1):
        yield number, [_cell(entry.get(key)) for key in keys] + place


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
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{_EPSG[sheet.frame.position]}"}}
    file.write(f'{{"type": "FeatureCollection", "crs": {json.dumps(crs)}, "features": ['.encode())
    header, separator = sheet.header, "\n"
    for row in sheet.rows:
        cells: dict[str, Any] = dict(zip(header, sheet.cells(row), strict=True))
        place = [float(text) for name in sheet.frame.columns if (text := cells.pop(name))]
        if "lat" in sheet.frame.columns:
            place[:2] = place[1::-1]
        cells |= {name: float(cells[name]) if cells[name] else None for name in ("epoch", "sigma_h")}
        geometry = None if math.isnan(row.coordinates[0]) else {"type": "Point", "coordinates": place}
        feature = {"type": "Feature", "geometry": geometry, "properties": cells}
        file.write((separator + json.dumps(feature, ensure_ascii=False)).encode())
        separator = ",\n"
    file.write(b"\n]}\n")
