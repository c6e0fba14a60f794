"""A drawing in LV95 as a job keeps it: arrays that the app draws as they are, and of which one feature is read alone.

All is little-endian. After the header come the vertices (e, n, h or NaN, bulge), the features (shape, layer, first
vertex, vertices, start and end of its details), the triangles, and each feature's details as JSON.
"""

import json
import math
import struct
from array import array
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rover.formats.drawings.model import Drawing, Feature, Layer
from rover.geodesy.errors import NotFoundError, RoverError
from rover.survey.geometry import Polyline, Vertex

_MAGIC, _VERSION = b"SRVD", 1
_HEADER = struct.Struct("<4s5I")
"""The magic, the version, and how many features, vertices, triangles and bytes of details follow."""
_FEATURE = struct.Struct("<6I")
_VERTEX_BYTES, _TRIANGLE_BYTES = 32, 12
_LEAST_REACH = 1000.0


class Shape(IntEnum):
    POINT = 0
    LINE = 1
    AREA = 2
    HOLE = 3
    """Of the area before it."""
    TEXT = 4
    SURFACE = 5


class _Packer:
    def __init__(self) -> None:
        self.vertices, self.features, self.triangles, self.details = array("d"), bytearray(), bytearray(), bytearray()
        self.counts: dict[str, int] = {}
        self._places: dict[str, int] = {}

    def add(self, shape: Shape, layer: str, vertices: Iterable[Vertex], details: dict[str, Any]) -> None:
        first, start = len(self.vertices) // 4, len(self.details)
        for e, n, h, bulge in vertices:
            self.vertices.extend((e, n, math.nan if h is None else h, bulge))
        if said := {key: value for key, value in details.items() if value}:
            self.details += json.dumps(said, separators=(",", ":")).encode()
        place = self._places.setdefault(layer, len(self._places))
        self.counts[layer] = self.counts.get(layer, 0) + (shape is not Shape.HOLE)
        self.features += _FEATURE.pack(shape, place, first, len(self.vertices) // 4 - first, start, len(self.details))


def _details(feature: Feature) -> dict[str, Any]:
    plain = {name: getattr(feature, name) for name in ("name", "code", "epoch", "warning")}
    attributes = {name: str(value) for name, value in feature.attributes.items()}
    return plain | {"attributes": attributes, "status": feature.status != "ok" and feature.status}


def pack(drawing: Drawing) -> tuple[bytes, dict[str, Any]]:
    """The bytes, and the drawing's layers, bounds and range of heights."""
    packer = _Packer()
    for area in drawing.areas:
        for index, ring in enumerate(area.rings):
            packer.add(Shape.HOLE if index else Shape.AREA, area.layer, ring, _details(area))
    for line in drawing.lines:
        packer.add(Shape.LINE, line.layer, line.vertices, _details(line) | {"start_chainage": line.start_chainage})
    for point in drawing.points:
        packer.add(Shape.POINT, point.layer, [Vertex(point.e, point.n, point.h)], _details(point))
    for text in drawing.texts:
        packer.add(Shape.TEXT, text.layer, [Vertex(text.e, text.n)], {"name": text.text})
    for surface in drawing.surfaces:
        details = {
            "name": surface.name,
            "triangles": [len(packer.triangles) // _TRIANGLE_BYTES, len(surface.triangles)],
        }
        packer.add(Shape.SURFACE, surface.layer, (Vertex(*row) for row in surface.vertices.tolist()), details)
        packer.triangles += surface.triangles.astype("<u4").tobytes()
    if not packer.vertices:
        raise RoverError("The drawing holds nothing to show.")
    vertices = np.array(packer.vertices, "<f8").reshape(-1, 4)
    heights = vertices[:, 2][~np.isnan(vertices[:, 2])]
    layers = [
        asdict(drawing.layers.get(name, Layer())) | {"name": name, "count": count}
        for name, count in packer.counts.items()
    ]
    about = {
        "layers": layers,
        "bounds": _bounds(vertices[:, :2], [first for _, _, first, *_ in _FEATURE.iter_unpack(packer.features)]),
        "heights": [float(heights.min()), float(heights.max())] if len(heights) else None,
    }
    counts = len(packer.features) // _FEATURE.size, len(vertices), len(packer.triangles) // _TRIANGLE_BYTES
    header = _HEADER.pack(_MAGIC, _VERSION, *counts, len(packer.details))
    return b"".join([header, vertices.tobytes(), packer.features, packer.triangles, packer.details]), about


def _bounds(places: NDArray[np.float64], firsts: list[int]) -> list[float]:
    """To look at. A cadastre has a few vast features, such as the canton's outline, that would make it a speck."""
    low = np.percentile(np.minimum.reduceat(places, firsts), 5, axis=0, method="nearest")
    high = np.percentile(np.maximum.reduceat(places, firsts), 95, axis=0, method="nearest")
    reach = max(*(high - low), _LEAST_REACH)
    near = places[((places >= low - reach) & (places <= high + reach)).all(axis=1)]
    return [*near.min(axis=0).tolist(), *near.max(axis=0).tolist()]


@dataclass(frozen=True, eq=False)
class Unpacked:
    shape: Shape
    layer: int
    details: dict[str, Any]
    rows: NDArray[np.float64]
    triangles: NDArray[np.uint32]

    @property
    def vertices(self) -> Polyline:
        return tuple(Vertex(e, n, None if math.isnan(h) else h, bulge) for e, n, h, bulge in self.rows.tolist())


def unpack_feature(read: Callable[[int, int], bytes], index: int) -> Unpacked:
    """`read` takes a start and a number of bytes."""
    try:
        magic, version, features, vertices, triangles, _ = _HEADER.unpack(read(0, _HEADER.size))
        if (magic, version) != (_MAGIC, _VERSION):
            raise RoverError("This drawing was stored by a newer swiss-rover. Update this one.")
        if not 0 <= index < features:
            raise NotFoundError("The drawing has no such feature.")
        features_at = _HEADER.size + vertices * _VERTEX_BYTES
        triangles_at = features_at + features * _FEATURE.size
        shape, layer, first, count, start, end = _FEATURE.unpack(
            read(features_at + index * _FEATURE.size, _FEATURE.size)
        )
        details = json.loads(read(triangles_at + triangles * _TRIANGLE_BYTES + start, end - start) or b"{}")
        rows = np.frombuffer(read(_HEADER.size + first * _VERTEX_BYTES, count * _VERTEX_BYTES), "<f8").reshape(count, 4)
        own, many = details.get("triangles", (0, 0))
        corners = np.frombuffer(read(triangles_at + own * _TRIANGLE_BYTES, many * _TRIANGLE_BYTES), "<u4")
        if not count or not np.isfinite(rows[:, [0, 1, 3]]).all() or (corners >= count).any():
            raise ValueError
        return Unpacked(Shape(shape), layer, details, rows, corners.reshape(many, 3))
    except (struct.error, ValueError, TypeError, AttributeError):
        raise RoverError("This drawing is damaged. Import it again.") from None
