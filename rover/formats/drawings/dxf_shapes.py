"""DXF entities as plain shapes, with their blocks put in place. Heights are still the file's Z."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Literal
from urllib.parse import unquote

from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44, Vec3

from rover.formats.drawings.builder import BROKEN, CHORDS, DEEPEST_NESTING, Builder
from rover.survey.geometry import Vertex, flattened

APPLICATION = "SWISS_ROVER"
LABEL = "rover_label"
"""The extended data of a text of ours that only repeats a point's fields."""

_SYMBOL_REACH = 3.0
"""In metres. A block that is no larger marks a point."""
_MOST_CHORDS = 20_000
_LINES = ("LINE", "ARC", "CIRCLE", "LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE")
_READ = {*_LINES, "POINT", "INSERT", "3DFACE", "TEXT", "MTEXT"}


@dataclass(frozen=True, slots=True)
class Shape:
    kind: Literal["point", "line", "area", "face", "text"]
    layer: str
    vertices: Sequence[Vertex]
    """A text has its place, and then a point one letter's height along its base line."""
    record: dict[str, object] = field(default_factory=dict)
    text: str = ""


class Shapes:
    """`metres` is the length of the drawing's unit."""

    def __init__(self, builder: Builder, metres: float) -> None:
        self._builder, self._metres = builder, metres
        self._blocks: dict[str, list[Shape]] = {}
        self._reaches: dict[str, float] = {}
        self._open: list[str] = []

    def of(self, entities: Iterable[DXFEntity]) -> Iterator[Shape]:
        for entity in entities:
            try:
                shapes = list(self._of_entity(entity))
            except (ArithmeticError, ValueError, TypeError, AttributeError, LookupError, RecursionError):
                self._builder.count(BROKEN)  # ezdxf checks an entity only when its geometry is asked for
            else:
                yield from shapes

    def _of_entity(self, entity: Any) -> Iterator[Shape]:
        kind, dxf = entity.dxftype(), entity.dxf
        if kind not in _READ:
            if kind != "ATTDEF":
                self._builder.leave_out(kind)
            return
        layer, record = decode_dxf_unicode(dxf.layer), _record(entity)
        if LABEL in record:
            return
        if dxf.invisible:
            self._builder.leave_out(f"{kind} (invisible)")
        elif kind == "POINT":
            yield Shape("point", layer, [_vertex(dxf.location)], record)
        elif kind == "LINE":
            yield Shape("line", layer, [_vertex(dxf.start), _vertex(dxf.end)], record)
        elif kind in ("ARC", "CIRCLE"):
            yield Shape("line", layer, self._in_plan(entity, _arc(entity)), record)
        elif kind == "LWPOLYLINE":
            flat = [Vertex(float(x), float(y), dxf.elevation, float(bulge)) for x, y, bulge in entity.get_points("xyb")]
            yield _polyline(layer, self._in_plan(entity, _closed(flat, entity.closed)), entity.closed, record)
        elif kind == "POLYLINE":
            yield from self._heavy_polyline(entity, layer, record)
        elif kind == "3DFACE":
            yield Shape("face", layer, [_vertex(corner) for corner in entity.wcs_vertices()])
        elif kind in ("SPLINE", "ELLIPSE"):
            yield Shape("line", layer, self._chords(entity), record)
        elif kind == "INSERT":
            self._builder.spend(features=max(0, entity.mcount - 1))
            for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from self._insert(insert, layer, record)
        else:
            yield _text(entity, layer)

    def _in_plan(self, entity: Any, line: list[Vertex]) -> list[Vertex]:
        """From the entity's own plane, which a mirrored one sees from below."""
        plane = entity.ocs()
        return self._moved(line, plane.matrix) if plane.transform else line

    def _moved(self, line: Sequence[Vertex], matrix: Matrix44) -> list[Vertex]:
        ux, uy = matrix.ux, matrix.uy
        if any(vertex.bulge for vertex in line):
            is_round = math.isclose(ux.magnitude, uy.magnitude) and abs(ux.dot(uy)) + abs(ux.z) + abs(uy.z) < 1e-9
            if not is_round:
                self._builder.count(CHORDS)
                line = list(flattened(line, 0.001 / self._metres / max(ux.magnitude, uy.magnitude)))
        self._builder.spend(vertices=len(line))
        turn = math.copysign(1, ux.x * uy.y - ux.y * uy.x)
        return [_vertex(matrix.transform((e, n, h or 0.0)), turn * bulge) for e, n, h, bulge in line]

    def _heavy_polyline(self, entity: Any, layer: str, record: dict[str, object]) -> Iterator[Shape]:
        if entity.is_poly_face_mesh:
            for *corners, _ in entity.faces():
                yield Shape("face", layer, [_vertex(corner.dxf.location) for corner in corners])
            return
        if entity.is_polygon_mesh:
            self._builder.leave_out("POLYLINE (mesh)")
            return
        on_line = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]  # not a spline's frame
        if entity.is_3d_polyline:
            line = _closed([_vertex(vertex.location) for vertex in on_line], entity.is_closed)
        else:
            z = Vec3(entity.dxf.elevation).z
            flat = [Vertex(v.location.x, v.location.y, z or v.location.z, v.bulge) for v in on_line]
            line = self._in_plan(entity, _closed(flat, entity.is_closed))
        yield _polyline(layer, line, entity.is_closed, record)

    def _chords(self, entity: Any) -> list[Vertex]:
        if entity.dxftype() == "SPLINE" and (entity.dxf.degree > 11 or entity.fit_point_count() > 1000):
            raise ValueError
        line = [_vertex(place) for place in islice(entity.flattening(0.001 / self._metres), _MOST_CHORDS)]
        self._builder.spend(vertices=len(line))
        if len(line) == _MOST_CHORDS:
            raise ValueError
        self._builder.count(CHORDS)
        return line

    def _insert(self, insert: Any, layer: str, record: dict[str, object]) -> Iterator[Shape]:
        name, block = insert.dxf.name, insert.block()
        if block is not None and block.block.is_xref:
            self._builder.leave_out(f"XREF {name}")
            return
        if block is not None and name not in self._blocks:
            if name in self._open or len(self._open) >= DEEPEST_NESTING:
                raise ValueError
            self._open.append(name)
            self._blocks[name] = list(self.of(block))
            self._open.pop()
            drawn = [v for shape in self._blocks[name] if shape.kind != "text" for v in shape.vertices]
            self._reaches[name] = max((math.dist(v[:2], block.base_point.vec2) for v in drawn), default=-1.0)
        content = self._blocks.get(name, [])
        reach = self._reaches.get(name, -1.0) * max(abs(insert.dxf.xscale), abs(insert.dxf.yscale)) * self._metres
        fields = {decode_dxf_unicode(a.dxf.tag): decode_dxf_unicode(a.dxf.text) for a in insert.attribs}
        is_symbol = 0 <= reach <= _SYMBOL_REACH or not content
        place = insert.ocs().to_wcs(insert.dxf.insert)
        # A drawing's own origin is where whole plans are inserted, and no point.
        if (is_symbol or fields) and (place.x or place.y):
            yield Shape("point", layer, [_vertex(place)], {"block": decode_dxf_unicode(name)} | fields | record)
        elif is_symbol:
            self._builder.leave_out(f"INSERT {name} (0, 0)")
        if not is_symbol:
            self._builder.spend(features=len(content))
            matrix = insert.matrix44()
            for shape in content:
                yield replace(
                    shape,
                    layer=layer if shape.layer == "0" else shape.layer,
                    vertices=self._moved(shape.vertices, matrix),
                )


def _vertex(place: Vec3, bulge: float = 0.0) -> Vertex:
    return Vertex(place.x, place.y, place.z, bulge)


def _record(entity: Any) -> dict[str, Any]:
    """Our extended data: texts of the form key=value, where one that begins with + continues the last."""
    if not entity.has_xdata(APPLICATION):
        return {}
    entries: list[str] = []
    for text in (str(value) for code, value in entity.get_xdata(APPLICATION) if code == 1000):
        if text.startswith("+") and entries:
            entries[-1] += text[1:]
        else:
            entries.append(text)
    return {unquote(key): unquote(value) for key, _, value in (entry.partition("=") for entry in entries)}


def _closed(line: list[Vertex], closed: bool) -> list[Vertex]:
    return [*line, line[0]._replace(bulge=0.0)] if closed and line and line[0][:2] != line[-1][:2] else line


def _polyline(layer: str, line: list[Vertex], closed: bool, record: dict[str, object]) -> Shape:
    return Shape("area" if closed else "line", layer, line, record)


def _arc(entity: Any) -> list[Vertex]:
    """In the entity's own plane. More than a half circle comes as two arcs, whose bulges stay small."""
    dxf, start, sweep = entity.dxf, 0.0, 360.0
    if entity.dxftype() == "ARC":
        start, sweep = dxf.start_angle, (dxf.end_angle - dxf.start_angle) % 360 or 360.0
    count = 2 if sweep > 180 else 1
    places = (
        dxf.center + Vec3.from_deg_angle((start + sweep * step / count) % 360, dxf.radius) for step in range(count + 1)
    )
    return [_vertex(place, math.tan(math.radians(sweep / count) / 4)) for place in places]


def _text(entity: Any, layer: str) -> Shape:
    if entity.dxftype() == "MTEXT":
        place, size = entity.dxf.insert, entity.dxf.char_height
        along = Vec3.from_deg_angle(entity.get_rotation(), size)
    else:
        plane = entity.ocs()
        place = plane.to_wcs(entity.get_placement()[1])
        along = plane.to_wcs(Vec3.from_deg_angle(entity.dxf.rotation, entity.dxf.height))
    words = decode_dxf_unicode(entity.plain_text())
    return Shape("text", layer, [_vertex(place), _vertex(place + along)], text=words)
