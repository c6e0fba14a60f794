"""GeoJSON with lines and areas. Coordinates are in the frame that the `crs` member names, as QGIS and GDAL read it."""

import json
import re
from collections.abc import Iterable
from itertools import chain
from typing import Any, BinaryIO

from rover.formats.drawings.builder import DEEPEST_NESTING, Builder
from rover.formats.drawings.frames import EPSG, position_of_code, statement, with_vertical
from rover.formats.drawings.model import Area, Export, Line, Point, Reference
from rover.formats.drawings.records import Labels, clean, record_of
from rover.formats.frame_names import WGS84
from rover.geodesy.errors import RoverError
from rover.survey.geometry import Polyline, Vertex, signed_area


def read_geojson(content: bytes, builder: Builder) -> None:
    try:
        document = json.loads(content)
    except json.JSONDecodeError as error:
        raise RoverError(f"Line {error.lineno} is not valid JSON ({error.msg}).") from None
    except (ValueError, RecursionError):
        raise RoverError("The JSON is not UTF-8, or too deeply nested. Export it again.") from None
    try:
        for feature in document["features"] if document["type"] == "FeatureCollection" else [document]:
            geometry = feature["geometry"] if feature["type"] == "Feature" else feature
            record = {**(feature.get("properties") or {})}
            record.setdefault("id", feature.get("id"))
            if geometry is None:
                builder.leave_out("Feature (geometry: null)")
            else:
                _read_geometry(geometry, builder.labels(record), builder)
        builder.state(_reference(document.get("crs"), builder))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise RoverError("This JSON is not a GeoJSON Feature or FeatureCollection.") from None


def _reference(crs: Any, builder: Builder) -> Reference:
    if crs is None:
        # The standard says WGS84, but many a Swiss file is in LV95 without a word.
        drawing = builder.drawing
        firsts = chain(
            (Vertex(p.e, p.n) for p in drawing.points),
            (line.vertices[0] for line in drawing.lines),
            (area.rings[0][0] for area in drawing.areas),
        )
        return Reference(WGS84 if all(abs(first.e) <= 180 and abs(first.n) <= 90 for first in firsts) else None)
    name = clean(str(crs["properties"].get("name") or f"EPSG:{crs['properties']['code']}"))[:200]
    codes = re.findall(r"(?:EPSG[:/]+(?:[\d.]+[:/])?|\+)(\d+)", name, re.I)
    position = WGS84 if "CRS84" in name else position_of_code(codes[0]) if codes else name
    return with_vertical(position, f"EPSG:{codes[1]}" if codes[1:] else "")


def _read_geometry(geometry: Any, labels: Labels, builder: Builder, depth: int = 0) -> None:
    kind = geometry["type"]
    if kind == "GeometryCollection" and depth < DEEPEST_NESTING:
        for part in geometry["geometries"]:
            _read_geometry(part, labels, builder, depth + 1)
        return
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    if not any(parts):
        builder.leave_out(f"{kind} (empty)")
    for part in filter(None, parts):
        if kind in ("Point", "MultiPoint"):
            builder.point(_vertex(part), labels)
        elif kind in ("LineString", "MultiLineString"):
            builder.line([_vertex(place) for place in part], labels)
        elif kind in ("Polygon", "MultiPolygon"):
            builder.area([[_vertex(place) for place in ring] for ring in part], labels)
        else:
            builder.leave_out(kind)


def _vertex(place: Any) -> Vertex:
    if not isinstance(place, list) or any(isinstance(value, bool) for value in place):
        raise TypeError
    return Vertex(float(place[0]), float(place[1]), float(place[2]) if place[2:3] not in ([], [None]) else None)


def write_geojson(export: Export, file: BinaryIO) -> list[str]:
    reference = export.reference
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG[str(reference.position)]}"}}
    head = {"type": "FeatureCollection", "description": statement(reference), "crs": crs}
    file.write(f'{json.dumps(head)[:-1]}, "features": ['.encode())
    decimals = 10 if reference.in_degrees else 4

    def coordinates(vertices: Iterable[Vertex]) -> list[list[float]]:
        return [
            [round(e, decimals), round(n, decimals), *([] if h is None else [round(h, 4)])] for e, n, h, _ in vertices
        ]

    def geometry(feature: Point | Line | Area) -> dict[str, object]:
        if isinstance(feature, Point):
            return {"type": "Point", "coordinates": coordinates([Vertex(feature.e, feature.n, feature.h)])[0]}
        if isinstance(feature, Line):
            return {"type": "LineString", "coordinates": coordinates(feature.vertices)}
        return {"type": "Polygon", "coordinates": [coordinates(_wound(*each)) for each in enumerate(feature.rings)]}

    features: Iterable[Point | Line | Area] = chain(export.points, export.lines, export.areas)
    for at, feature in enumerate(features):
        entry = {"type": "Feature", "geometry": geometry(feature), "properties": record_of(feature, reference)}
        file.write(((",\n" if at else "\n") + json.dumps(entry, ensure_ascii=False)).encode())
    file.write(b"\n]}\n")
    return []


def _wound(place: int, ring: Polyline) -> Polyline:
    """An outline runs anticlockwise, and a hole the other way."""
    return ring if (signed_area(ring) > 0) == (place == 0) else ring[::-1]
