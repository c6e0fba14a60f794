"""Reads a DXF's model space, as text or binary, with the cadastre's layers (DXF-Geobau) named."""

import io
import logging
import math
import re
import statistics
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import shapely
from ezdxf import colors
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader

from rover.formats.drawings.builder import Builder
from rover.formats.drawings.cadastre import geobau_code, geobau_kind
from rover.formats.drawings.dxf_shapes import Shape, Shapes
from rover.formats.drawings.frames import position_of_code, stated_in
from rover.formats.drawings.model import Layer, Reference, Text
from rover.formats.drawings.recognition import BINARY_DXF, marked_encoding
from rover.formats.drawings.records import clean
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import looks_swiss
from rover.survey.doubts import note
from rover.survey.geometry import Vertex

STATEMENT = "Frame"
"""The name of our custom property in the header."""

_UNITS = {
    1: ("inch", 0.0254),
    2: ("foot", 0.3048),
    4: ("millimeter", 0.001),
    5: ("centimeter", 0.01),
    6: ("meter", 1.0),
    7: ("kilometer", 1000.0),
    14: ("decimeter", 0.1),
    21: ("USSurveyFoot", 1200 / 3937),
}
_NAME_LAYER = re.compile(r"(name|nummer|numero|number|(?<![a-z])(nr|no|num|nom|nome|id|pnr|pktnr))s?(?![a-z])", re.I)
_NAME_REACH = 8.0
"""How far a point's name may stand from it, in heights of its letters."""

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # its remarks on a file's bookkeeping help no surveyor


def read_dxf(content: bytes, builder: Builder) -> None:
    try:
        document = _load(content)
        space = document.modelspace()
        unit, metres = _unit(document, builder)
        stated = stated_in(document.header.custom_vars.get(STATEMENT)) or Reference(_position(document))
        builder.state(replace(stated, unit=unit))
        builder.layers = _layers(document)
    except Exception as error:  # ezdxf meets a damaged file with whatever error comes first
        reason = clean(str(error))[:120] if isinstance(error, DXFError) else "its structure is wrong"
        raise RoverError(f"The DXF file is damaged or cut short ({reason}). Export it again.") from None
    spelled = {name.casefold(): name for name in builder.layers}
    faces = defaultdict(list)
    for shape in Shapes(builder, metres).of(space):
        layer = spelled.setdefault(clean(shape.layer).casefold(), clean(shape.layer))
        vertices = [Vertex(e * metres, n * metres, h and h * metres, bulge) for e, n, h, bulge in shape.vertices]
        if shape.kind == "face":
            faces[layer].append(vertices)
        else:
            _add(replace(shape, layer=layer, vertices=vertices), builder)
    for layer, corners in faces.items():
        builder.surface(corners, layer, layer)
    # One such number may be anybody's layer.
    if sum(geobau_kind(name) is not None for name in spelled.values()) > 1 or any(map(geobau_code, spelled.values())):
        for name in spelled.values():
            builder.layers[name] = replace(builder.layers.get(name, Layer()), kind=geobau_kind(name))
    _name_points(builder)


def _load(content: bytes) -> Document:
    if content.startswith(BINARY_DXF):
        return Document.load(binary_tags_loader(content, "replace"))
    try:
        text = content.decode(marked_encoding(content))
    except UnicodeError:
        page = dxf_stream_info(io.StringIO(content.decode("latin-1"), newline=None)).encoding
        text = content.decode("cp1252" if page == "utf-8" else page, "replace")
    if re.search(r"SECTION[ \t]+[\r\n]", text):  # padded lines, in which ezdxf would find no entities
        text = "\n".join(line.rstrip(" \t") for line in re.split(r"\r\n?|\n", text))
    return Document.read(io.StringIO(text.lstrip(), newline=None))


def _unit(document: Document, builder: Builder) -> tuple[str | None, float]:
    """Templates say millimetres or inches whatever is drawn, so Swiss coordinates in metres outweigh the header."""
    # ezdxf fills in metres where a header says nothing, which changes no number.
    name, metres = _UNITS.get(document.header.get("$INSUNITS", 0), (None, 1.0))
    if name is None or metres == 1:
        return name, 1.0
    places = [
        shape.vertices[0] for shape in islice(Shapes(Builder(), 1.0).of(document.modelspace()), 1000) if shape.vertices
    ]
    e, n = (statistics.median([place[axis] or 0 for place in places] or [0]) for axis in (0, 1))
    if looks_swiss("lv95", e, n) or looks_swiss("lv03", e, n):
        builder.drawing.notes.append(note("drawing_unit_ignored", unit=name))
        return "meter", 1.0
    builder.drawing.notes.append(note("drawing_unit", unit=name))
    return name, metres


def _position(document: Document) -> str | None:
    geodata = document.modelspace().get_geodata()
    # Not ezdxf's get_crs, which would hand the file's XML to a parser that expands entities.
    alias = geodata and re.search(
        r'<Alias id="(\d{4,6})" type="CoordinateSystem"', geodata.coordinate_system_definition
    )
    return position_of_code(alias[1]) if alias else None


def _layers(document: Document) -> dict[str, Layer]:
    layers = {}
    for entry in document.layers:
        rgb = entry.rgb
        if rgb is None and entry.color != colors.WHITE:  # which stands for the colour of the ink
            with suppress(IndexError):
                rgb = colors.aci2rgb(entry.color)
        colour = None if rgb is None else "#{:02x}{:02x}{:02x}".format(*rgb)
        layers[clean(decode_dxf_unicode(entry.dxf.name))] = Layer(None, colour, entry.is_on() and not entry.is_frozen())
    return layers


def _add(shape: Shape, builder: Builder) -> None:
    if shape.kind == "text":
        place, ahead = shape.vertices
        rotation = math.degrees(math.atan2(ahead.n - place.n, ahead.e - place.e))
        builder.text(place, shape.text, shape.layer, round(math.dist(place[:2], ahead[:2]), 6), round(rotation, 4))
        return
    labels = builder.labels(shape.record, shape.layer)
    if shape.kind == "point":
        labels["code"] = labels["code"] or geobau_code(shape.layer)
        builder.point(shape.vertices[0], labels)
    elif shape.kind == "line":
        builder.line(shape.vertices, labels)
    else:
        builder.area([shape.vertices], labels)


def _name_points(builder: Builder) -> None:
    """A point takes a text from a layer of names if each is the other's nearest, and no other is nearly as near."""
    drawing = builder.drawing
    places: defaultdict[str, list[int]] = defaultdict(list)
    texts: defaultdict[str, list[Text]] = defaultdict(list)
    for at, point in enumerate(drawing.points):
        places[geobau_code(point.layer)].append(at)
    for text in drawing.texts:
        if geobau_code(text.layer) or _NAME_LAYER.search(text.layer):
            texts[geobau_code(text.layer)].append(text)
    for group in places.keys() & texts.keys():
        points = [shapely.Point(drawing.points[at].e, drawing.points[at].n) for at in places[group]]
        labels = [shapely.Point(text.e, text.n) for text in texts[group]]
        point_tree, label_tree = shapely.STRtree(points), shapely.STRtree(labels)
        for text, label in zip(texts[group], labels, strict=True):
            nearest = int(point_tree.nearest(label))
            distance, at = label.distance(points[nearest]), places[group][nearest]
            if drawing.points[at].name or distance > _NAME_REACH * (text.size or 1.0):
                continue
            rivals = (
                point_tree.query(label.buffer(1.5 * distance + 1e-4), "contains"),
                label_tree.query(points[nearest].buffer(1.5 * distance + 1e-4), "contains"),
            )
            if all(len(found) == 1 for found in rivals):
                drawing.points[at] = replace(drawing.points[at], name=text.text)
                builder.count(note("drawing_named"))
