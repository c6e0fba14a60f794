"""GPX. It says WGS84 and an elevation, which leaves both frames to the user's word."""

from typing import BinaryIO
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape, quoteattr

from rover.formats.drawings.builder import Builder, number
from rover.formats.drawings.frames import stated_in, statement
from rover.formats.drawings.model import Export, Feature, Reference
from rover.formats.drawings.records import FIELDS, Labels, caption, clean, record_of
from rover.formats.drawings.xml_tree import parse_xml, text_of
from rover.formats.frame_names import WGS84
from rover.survey.geometry import Polyline, Vertex

_OUR_NAMESPACE = "https://swiss-rover.invalid/gpx/1"


def read_gpx(content: bytes, builder: Builder) -> None:
    root = parse_xml(content)
    builder.state(stated_in(root.findtext("metadata/desc")) or Reference(WGS84))
    for waypoint in root.iterfind("wpt"):
        builder.point(_vertex(waypoint), _labels(waypoint, "waypoints", builder))
    for route in root.iterfind("rte"):
        builder.line([_vertex(stop) for stop in route.iterfind("rtept")], _labels(route, "routes", builder))
        for stop in route.iterfind("rtept[name]"):
            builder.point(_vertex(stop), _labels(stop, "routes", builder))
    for track in root.iterfind("trk"):
        labels = _labels(track, "tracks", builder)
        for segment in track.iterfind("trkseg"):
            builder.line([_vertex(fix) for fix in segment.iterfind("trkpt")], labels)


def _vertex(point: Element) -> Vertex:
    h = number(elevation, "An elevation") if (elevation := text_of(point, "ele")) else None
    return Vertex(number(point.get("lon"), "A longitude"), number(point.get("lat"), "A latitude"), h)


def _labels(element: Element, layer: str, builder: Builder) -> Labels:
    record = {child.tag: child.text for child in element if not len(child) and child.tag != "ele"}
    record["code"] = record.pop("type", None)
    if element.find("extensions/frame") is not None:
        record.pop("desc", None)  # ours only repeats the fields
    for field in element.iterfind("extensions//*"):
        if not len(field):
            record[field.get("name", "") if field.tag == "attribute" else field.tag] = field.text
    return builder.labels(record, layer)


def write_gpx(export: Export, file: BinaryIO) -> list[str]:
    reference = export.reference
    file.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" creator="swiss-rover" '
        f'xmlns="http://www.topografix.com/GPX/1/1" xmlns:rover="{_OUR_NAMESPACE}">\n'
        f"<metadata>{_element('name', export.title)}{_element('desc', statement(reference))}</metadata>\n".encode()
    )
    for point in export.points:
        file.write(f"{_place('wpt', Vertex(point.e, point.n, point.h), _fields(point, reference))}\n".encode())
    for line in export.lines:
        file.write(_track(line, (line.vertices,), reference))
    areas = list(export.areas)
    for area in areas:
        file.write(_track(area, area.rings, reference))
    file.write(b"</gpx>\n")
    return [f"GPX has no areas: {len(areas)} are written as closed tracks."] if areas else []


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(clean(text))}</{tag}>" if text else ""


def _place(tag: str, place: Vertex, content: str = "") -> str:
    elevation = "" if place.h is None else f"<ele>{place.h:.4f}</ele>"
    return f'<{tag} lat="{place.n:.10f}" lon="{place.e:.10f}">{elevation}{content}</{tag}>'


def _fields(feature: Feature, reference: Reference) -> str:
    extensions = "".join(
        _element(f"rover:{key}", str(value))
        if key in FIELDS
        else f"<rover:attribute name={quoteattr(key)}>{escape(str(value))}</rover:attribute>"
        for key, value in record_of(feature, reference).items()
        if key not in ("name", "code")
    )
    own = {"name": feature.name, "desc": caption(feature, reference), "type": feature.code}
    return "".join(_element(tag, text) for tag, text in own.items()) + f"<extensions>{extensions}</extensions>"


def _track(feature: Feature, lines: tuple[Polyline, ...], reference: Reference) -> bytes:
    segments = "".join(f"<trkseg>{''.join(_place('trkpt', vertex) for vertex in line)}</trkseg>" for line in lines)
    return f"<trk>{_fields(feature, reference)}{segments}</trk>\n".encode()
