"""INTERLIS 2.3 and 2.4: the cadastre's DMAV, our own points, and the geometry of any other model."""

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from rover.formats.drawings.builder import BROKEN, Builder, number
from rover.formats.drawings.cadastre import interlis_layer, unreliable_height
from rover.formats.drawings.frames import LN02, position_named
from rover.formats.drawings.model import Reference
from rover.formats.drawings.records import Labels
from rover.formats.drawings.xml_tree import parse_xml, text_of
from rover.geodesy.errors import RoverError
from rover.survey.geometry import Vertex, bulge_through

_OUR_ELEMENTS = {
    "Identifier": "name",
    "Code": "code",
    "Epoch": "epoch",
    "SigmaHeight": "sigma_h",
    "LocalFit": "fit",
    "Status": "status",
    "Warning": "warning",
    "Verdict": "verdict",
}
_OWN_LAYERS = {"Gebaeude": "Gebaeude", "befestigt.Strasse_Weg": "Strasse_Weg", "Mauer": "Mauer"}
_RENAMED = {"BoFlaeche": "Bodenbedeckung"}


def read_xtf(content: bytes, builder: Builder) -> None:
    root = parse_xml(content)
    sections = {child.tag.lower(): child for child in root}
    if "datasection" not in sections:
        raise RoverError("The INTERLIS file has no data section. Export it again.")
    header = sections.get("headersection", Element(""))
    models = [(e.get("NAME") or e.text or "").strip() for e in header.iter() if e.tag.lower() == "model"]
    objects = [element for basket in sections["datasection"] for element in basket]
    if ours := next(filter(None, (re.fullmatch(r"SwissRover_(\w+)_V\d+", model) for model in models)), None):
        _read_ours(objects, _frame_name(ours[1]), builder)
        return
    is_dmav = any(model.startswith("DMAV_") for model in models)
    is_cadastre = is_dmav or any(model.startswith("DM01AV") for model in models)
    # Many models import the geometry of both frames.
    own_models = " ".join(model for model in models if not model.startswith("GeometryCH"))
    builder.state(Reference("lv95" if is_dmav else position_named(own_models)))
    by_id = {element.get("tid") or element.get("TID"): element for element in objects}
    for element in objects:
        name = element.tag.rpartition(".")[2]
        if (element.get("operation") or element.get("OPERATION")) == "DELETE":
            builder.leave_out(f"{name} (DELETE)")
        elif is_cadastre:
            _read_cadastral(element, name, by_id, builder)
        elif not _read_geometry(element, builder.labels(_values(element), name), builder):
            builder.leave_out(name)


def _frame_name(identifier: str) -> str:
    """A model's name has an underscore for each space, dot and hyphen of the frame's."""
    return re.sub("_(?=(normal|ellipsoid|geopotential|zero_tide)$)", " ", identifier).replace("_", "-")


def _read_ours(objects: list[Element], frame_name: str, builder: Builder) -> None:
    builder.state(Reference("lv95"))
    for element in objects:
        record = {_OUR_ELEMENTS.get(key, key): value for key, value in _values(element).items()}
        position = element.find("Position/coord")
        if position is None:
            builder.count(BROKEN)
            continue
        height = text_of(element, "Height/coord/c1")
        place = _vertex(position)._replace(h=number(height, "A height") if height else None)
        builder.point(place, builder.labels({"epoch": None, **record, "frame": frame_name}))


def _read_cadastral(element: Element, name: str, by_id: dict[str | None, Element], builder: Builder) -> None:
    def referred(source: Element, role: str) -> Element | None:
        link = source.find(role)
        return None if link is None else by_id.get(link.get("ref") or link.get("REF") or "", link)

    def is_pending(change: Element | None) -> bool:
        return change is not None and change.tag == "GSNachfuehrung" and change.find("Grundbucheintrag") is None

    # A parcel's outline has its number, and its history, from its estate.
    estate = next(
        (e for role in ("Grundstueck", "Liegenschaft_von") if (e := referred(element, role)) is not None), element
    )
    values = _values(estate) | _values(element)
    end, state = referred(estate, "Untergang"), values.get("Objektstatus")
    if (end is not None and not is_pending(end)) or state == "vergangen":
        builder.leave_out(f"{name} (Untergang)")
        return
    kind = values.get("Bodenbedeckungsart") or values.get("Einzelobjektart") or values.get("Art", "")
    layer = _OWN_LAYERS.get(kind) or _RENAMED.get(name, name)
    layer = "Proj" * (is_pending(referred(estate, "Entstehung")) or state == "projektiert") + layer
    if layer not in builder.layers:
        builder.layers[layer] = interlis_layer(layer)
    height = values.pop("Hoehengeometrie", "") or values.pop("HoeheGeom", "")
    metres, centimetres = values.pop("Hoehengenauigkeit", ""), values.pop("HoeheGen", "")
    reliable = values.pop("IstHoehenzuverlaessig", "") or values.pop("HoeheZuv", "")
    labels = builder.labels(values, layer)
    if builder.layers[layer].kind in ("lfp", "hfp", "boundary_point"):
        labels["code"] = name
    if height:
        builder.state(replace(LN02, position=builder.drawing.reference.position))
        sigma = number(metres or centimetres or "0", "A height's accuracy") / (1 if metres else 100)
        labels["sigma_h"] = sigma if sigma > 0 else None
        labels["warning"] = unreliable_height() if reliable in ("false", "nein") else None
    words = labels["name"] or values.get("Hausnummer", "")
    for lettering in element.findall("Textposition"):
        element.remove(lettering)
        for place in lettering.iter("coord"):
            azimuth = number(text_of(lettering, ".//Orientierung") or "100", "A direction")  # in gon
            builder.text(_vertex(place), words, layer, rotation=90 - 0.9 * azimuth)
    for symbol in element.findall("Symbolposition"):
        element.remove(symbol)
    h = number(height, "A height") if height else None
    is_read = not name.endswith("Pos") and _read_geometry(element, labels, builder, h)
    if not is_read and name != "Grundstueck":
        builder.leave_out(name)


def _values(element: Element) -> dict[str, str]:
    return {child.tag: text for child in element if not len(child) and (text := (child.text or "").strip())}


def _read_geometry(element: Element, labels: Labels, builder: Builder, h: float | None = None) -> bool:
    """Whether there was any."""
    shapes = list(_shapes(element))
    for shape in shapes:
        if shape.tag.lower() == "coord":
            place = _vertex(shape)
            builder.point(place if h is None else place._replace(h=h), labels)
        elif shape.tag.lower() == "polyline":
            builder.line(_polyline(shape), labels)
        else:
            builder.area([_polyline(boundary) for boundary in shape], labels)
    return bool(shapes)


def _shapes(element: Element) -> Iterator[Element]:
    for child in element:
        # An attribute may be called Surface or Coord too, but never in the transfer's own spelling.
        if child.tag in ("coord", "polyline", "surface", "COORD", "POLYLINE", "SURFACE"):
            yield child
        else:
            yield from _shapes(child)


def _polyline(element: Element) -> list[Vertex]:
    """Of a line, or of all the lines of a boundary."""
    line: list[Vertex] = []
    for part in element.iter():
        if part.tag.lower() in ("coord", "arc"):
            end = _vertex(part)
            if part.tag.lower() == "arc" and line:
                line[-1] = line[-1]._replace(bulge=bulge_through(line[-1], _vertex(part, "a"), end))
            if not line or line[-1][:3] != end[:3]:
                line.append(end)
    return line


def _vertex(element: Element, prefix: str = "c") -> Vertex:
    axes = {child.tag.lower(): child.text for child in element}
    e, n = (number(axes.get(prefix + axis), "A coordinate") for axis in "12")
    return Vertex(e, n, number(axes[prefix + "3"], "A height") if prefix + "3" in axes else None)
