"""GeoJSON's features as a table's rows, and back. Unlike a drawing, a table keeps those that have no place."""

import json
import math
from dataclasses import replace
from typing import Any, BinaryIO

from rover.formats.geojson import Feature, read_collection, refusing_malformed, write_collection
from rover.formats.output import size_text
from rover.formats.points.blocks import Table
from rover.formats.points.features import feature_table
from rover.formats.points.options import LARGEST_IN_MEMORY
from rover.formats.points.sheet import Sheet, WordedRow
from rover.geodesy.errors import RoverError


def read_geojson(file: BinaryIO, encoding: str) -> Table:
    """A row's number is its feature's."""
    if file.seek(0, 2) > LARGEST_IN_MEMORY:
        raise RoverError(f"A GeoJSON file may have up to {size_text(LARGEST_IN_MEMORY)}. Save it as CSV.")
    file.seek(0)
    collection = read_collection(file.read(), encoding)
    with refusing_malformed():
        points = [(_properties(feature), _place(feature.geometry)) for feature in collection.features]
    return replace(feature_table(points), statement=collection.crs)


def _properties(feature: Feature) -> dict[str, str]:
    properties = {_cell(key): _cell(value) for key, value in feature.properties.items()}
    if (identifier := _cell(feature.identifier)) and identifier != properties.get("id"):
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
    header, numeric = sheet.header, ("epoch", "sigma_h", *sheet.numeric)

    def feature(row: WordedRow) -> Feature:
        cells: dict[str, Any] = dict(zip(header, sheet.cells(row), strict=True))
        place = [float(text) for name in sheet.frame.columns if (text := cells.pop(name))]
        if "lat" in sheet.frame.columns:
            place[:2] = place[1::-1]
        cells |= {name: float(cells[name]) if cells[name] else None for name in numeric}
        return Feature(None if math.isnan(row.coordinates[0]) else {"type": "Point", "coordinates": place}, cells)

    write_collection(map(feature, sheet.rows()), sheet.frame.position, file)
