"""Writes a DXF R2004 with a layer for each code. A point's fields are lettered beside it, and kept as extended data."""

import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import BinaryIO
from urllib.parse import quote

from ezdxf import colors, units, zoom
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from rover.formats.drawings.dxf import STATEMENT
from rover.formats.drawings.dxf_shapes import APPLICATION, LABEL
from rover.formats.drawings.frames import statement
from rover.formats.drawings.model import Area, Export, Feature, Line, Point, Reference
from rover.formats.drawings.records import clean, record_of, remark_on
from rover.geodesy.errors import RoverError
from rover.survey.geometry import Polyline, Vertex, flattened

MOST_WRITTEN = 100_000
"""ezdxf holds the whole drawing in memory."""

_LETTERS = 0.25
_PALETTE = (colors.GREEN, colors.CYAN, colors.BLUE, colors.MAGENTA, 30, 94, 150, 200)
_MOST_EXTENDED = 15_000
"""AutoCAD drops a drawing in which an entity has over 16 KiB of extended data."""


def write_dxf(export: Export, file: BinaryIO) -> list[str]:
    writer = _Writer(export.reference)
    features: Iterable[Point | Line | Area] = chain(export.points, export.lines, export.areas)
    for count, feature in enumerate(features, 1):
        if count > MOST_WRITTEN:
            raise RoverError(f"A DXF file of ours holds up to {MOST_WRITTEN} features. Write a GeoPackage.")
        if isinstance(feature, Point):
            writer.point(feature)
        else:
            for line in feature.rings if isinstance(feature, Area) else [feature.vertices]:
                writer.line(feature, line)
    writer.heading(export.title)
    text = io.StringIO()
    writer.document.write(text)
    file.write(writer.document.encode(text.getvalue()))
    return [remark.format(count) for remark, count in writer.remarks.items()]


class _Writer:
    def __init__(self, reference: Reference) -> None:
        self.reference = reference
        self.document = new("R2004", units=units.M)  # later ones are UTF-8, which GDAL reads as Windows-1252
        self.document.appids.add(APPLICATION)
        self.document.header["$PDMODE"], self.document.header["$PDSIZE"] = 3, _LETTERS  # points show as crosses
        self.document.header.custom_vars.append(STATEMENT, _one_line(statement(reference)))
        self.space = self.document.modelspace()
        self.remarks: Counter[str] = Counter()
        self.places: list[Vertex] = []

    def point(self, point: Point) -> None:
        layer, place = self._layer_of(point), Vertex(point.e, point.n, point.h)
        self._describe(self.space.add_point(_xyz(place), {"layer": layer}), point)
        self.places.append(place)
        self._letter(point.name, place, self._layer(f"{layer}_name"), TextEntityAlignment.LEFT)
        if point.h is None:
            self.remarks["DXF cannot leave a height out: {} without one have a Z of 0, and no lettered height."] += 1
        else:
            self._letter(f"{point.h:.3f}", place, self._layer(f"{layer}_height"), TextEntityAlignment.TOP_LEFT)
        self._warn(point, place)

    def line(self, feature: Line | Area, line: Polyline) -> None:
        closed, settings = isinstance(feature, Area), {"layer": self._layer_of(feature)}
        entity: DXFGraphic
        if len({vertex.h for vertex in line}) == 1:
            flat = [(round(e, 4), round(n, 4), bulge) for e, n, _, bulge in line[: len(line) - closed]]
            entity = self.space.add_lwpolyline(
                flat, "xyb", close=closed, dxfattribs=settings | {"elevation": _xyz(line[0])[2]}
            )
        else:
            if any(vertex.bulge for vertex in line):
                self.remarks["DXF has no sloping arcs: in {} of the lines they are chords, within 1 mm."] += 1
            places = [_xyz(vertex) for vertex in flattened(line)]
            entity = self.space.add_polyline3d(places[: len(places) - closed], close=closed, dxfattribs=settings)
        self._describe(entity, feature)
        self.places += line
        self._warn(feature, line[0])

    def heading(self, title: str) -> None:
        """Above the drawing, which opens zoomed to it."""
        if self.places:
            easts, norths = [place.e for place in self.places], [place.n for place in self.places]
            words = " ".join(filter(None, (title and f"{title}:", statement(self.reference))))
            self._letter(words, Vertex(min(easts), max(norths) + 2), self._layer("frame"), TextEntityAlignment.LEFT)
            zoom.window(self.space, (min(easts) - 5, min(norths) - 5), (max(easts) + 25, max(norths) + 5))

    def _layer_of(self, feature: Feature) -> str:
        name = feature.layer or feature.code or f"{type(feature).__name__.lower()}s"
        return self._layer(
            re.sub(r'[<>/\\":;?*|=`,^\s]', "_", clean(name))[:200] or "0",
            _PALETTE[len(self.document.layers) % len(_PALETTE)],
        )

    def _layer(self, name: str, colour: int = colors.WHITE) -> str:
        if name not in self.document.layers:
            self.document.layers.add(name, color=colour)
        return name

    def _warn(self, feature: Feature, place: Vertex) -> None:
        if remark := remark_on(feature):
            self._letter(remark, place, self._layer("warning", colors.RED), TextEntityAlignment.TOP_RIGHT)

    def _letter(self, words: str, place: Vertex, layer: str, alignment: TextEntityAlignment) -> None:
        """At the point itself, so that a snap to the text finds the same coordinates."""
        if words := _one_line(words):
            text = self.space.add_text(
                words if len(words) < 250 else words[:249] + "…", height=_LETTERS, dxfattribs={"layer": layer}
            )
            text.set_placement(_xyz(place), align=alignment)
            text.set_xdata(APPLICATION, [(1000, f"{LABEL}=1")])

    def _describe(self, entity: DXFGraphic, feature: Feature) -> None:
        record = record_of(feature, self.reference)
        entries = {key: f"{_escaped(key)}={_escaped(str(value))}" for key, value in record.items()}
        while sum(len(entry) + 8 for entry in entries.values()) > _MOST_EXTENDED:
            del entries[max(entries, key=lambda key: len(entries[key]))]
            self.remarks["{} very long attributes do not fit into DXF, and are left out."] += 1
        parts = (
            "+" * (at > 0) + entry[at : at + 240] for entry in entries.values() for at in range(0, len(entry), 240)
        )
        entity.set_xdata(APPLICATION, [(1000, part) for part in parts])


def _escaped(text: str) -> str:
    """Plain ASCII, which every program keeps as it is."""
    return quote(text, safe=" :;,()/'")


def _one_line(text: str) -> str:
    return " ".join(clean(text).split())


def _xyz(place: Vertex) -> tuple[float, float, float]:
    return round(place.e, 4), round(place.n, 4), round(place.h or 0.0, 4)
