"""GeoJSON's features as a drawing's points, lines and areas, and back."""

import re
from collections.abc import Iterable
from itertools import chain
from typing import Any, BinaryIO

from rover.formats.drawings.builder import DEEPEST_NESTING, Builder
from rover.formats.drawings.frames import position_named, position_of_code, statement, with_vertical
from rover.formats.drawings.model import Area, Export, Line, Point, Reference
from rover.formats.drawings.recognition import marked_encoding
from rover.formats.drawings.records import Labels, clean, record_of
from rover.formats.frame_names import WGS84, heights_named
from rover.formats.geojson import Feature, read_collection, refusing_malformed, write_collection
from rover.survey.geometry import Polyline, Vertex, signed_area


def read_geojson(content: bytes, builder: Builder) -> None:
    collection = read_collection(content, marked_encoding(content))
    with refusing_malformed():
        for geometry, properties, identifier in collection.features:
            if geometry is None:
                builder.leave_out("Feature (geometry: null)")
            else:
                _read_geometry(
                    geometry, builder.labels({**properties, "id": properties.get("id", identifier)}), builder
                )
    builder.state(_reference(clean(collection.crs), builder))


def _reference(crs: str, builder: Builder) -> Reference:
    if not crs:
        # The standard says WGS84, but many a Swiss file is in LV95 without a word.
        drawing = builder.drawing
        firsts = chain(
            (Vertex(p.e, p.n) for p in drawing.points),
            (line.vertices[0] for line in drawing.lines),
            (area.rings[0][0] for area in drawing.areas),
        )
        return Reference(WGS84 if all(abs(first.e) <= 180 and abs(first.n) <= 90 for first in firsts) else None)
    codes = re.findall(r"(?:EPSG[:/]|\+)(\d+)", crs, re.IGNORECASE)
    position = WGS84 if "CRS84" in crs else position_of_code(codes[0]) if codes else position_named(crs) or crs[:80]
    return with_vertical(position, f"EPSG:{codes[1]}" if codes[1:] else crs if heights_named(crs) else "")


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

    shapes: Iterable[Point | Line | Area] = chain(export.points, export.lines, export.areas)
    features = (Feature(geometry(shape), record_of(shape, reference)) for shape in shapes)
    write_collection(features, str(reference.position), file, statement(reference))
    return []


def _wound(place: int, ring: Polyline) -> Polyline:
    """An outline runs anticlockwise, and a hole the other way."""
    return ring if (signed_area(ring) > 0) == (place == 0) else ring[::-1]
