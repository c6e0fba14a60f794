"""KML and KMZ. They say WGS84 and an altitude, which leaves both frames to the user's word."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from itertools import chain
from typing import BinaryIO
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape, quoteattr

from rover.formats.drawings.builder import BROKEN, NOT_A_HEIGHT, Builder, number
from rover.formats.drawings.frames import stated_in, statement
from rover.formats.drawings.model import LARGEST_DRAWING, Area, Export, Line, Point, Reference
from rover.formats.drawings.records import Labels, caption, clean, record_of
from rover.formats.drawings.xml_tree import parse_xml, text_of
from rover.formats.frame_names import WGS84
from rover.formats.output import size_text
from rover.geodesy.errors import RoverError
from rover.survey.geometry import Vertex

_NOT_READ = ("NetworkLink", "GroundOverlay", "PhotoOverlay", "ScreenOverlay", "Model", "Tour")


def read_kmz(content: bytes, builder: Builder) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
            if sum(archive.getinfo(name).file_size for name in names) > LARGEST_DRAWING:
                raise RoverError(f"A KMZ file may unpack to {size_text(LARGEST_DRAWING)}. Export only the site.")
            for name in names:  # the first may only link to the others
                entry = archive.getinfo(name)
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise RoverError("The KMZ file is packed in an unusual way. Unpack it, and give its KML file.")
                with archive.open(entry) as member:
                    read_kml(member.read(entry.file_size), builder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise RoverError(f"The KMZ file is damaged or locked ({error}). Export it again.") from None


def read_kml(content: bytes, builder: Builder) -> None:
    root = parse_xml(content)
    builder.state(stated_in(root.findtext("Document/description")) or Reference(WGS84))
    _read_container(root, "", builder)


def _read_container(container: Element, layer: str, builder: Builder) -> None:
    for child in container:
        if child.tag in ("Document", "Folder"):
            _read_container(child, text_of(child, "name") or layer, builder)
        elif child.tag == "Placemark":
            record = {data.get("name", ""): text_of(data, "value") for data in child.iter("Data")}
            record |= {data.get("name", ""): data.text or "" for data in child.iter("SimpleData")}
            if "frame" not in record:  # ours only repeats the fields
                record["description"] = text_of(child, "description") or record.get("description", "")
            named = {"name": name} if (name := text_of(child, "name")) else {}
            if not _read_geometry(child, builder.labels(named | record | named, layer), builder):
                builder.leave_out("Placemark")
        elif child.tag in _NOT_READ:
            builder.leave_out(child.tag)


def _read_geometry(placemark: Element, labels: Labels, builder: Builder) -> bool:
    """Whether there was any."""
    found = False
    for shape in placemark:
        if shape.tag == "Point":
            places = _vertices(shape, shape, builder)
            if len(places) == 1:
                builder.point(places[0], labels)
            else:
                builder.count(BROKEN)
        elif shape.tag in ("LineString", "LinearRing", "Track"):
            builder.line(_vertices(shape, shape, builder), labels)
        elif shape.tag == "Polygon":
            rings = [*shape.iterfind("outerBoundaryIs/LinearRing"), *shape.iterfind("innerBoundaryIs/LinearRing")]
            builder.area([_vertices(ring, shape, builder) for ring in rings], labels)
        elif not (shape.tag in ("MultiGeometry", "MultiTrack") and _read_geometry(shape, labels, builder)):
            continue
        found = True
    return found


def _vertices(element: Element, shape: Element, builder: Builder) -> list[Vertex]:
    listed = ",".join(part.strip() for part in text_of(element, "coordinates").split(","))
    tuples = [entry.split(",") for entry in listed.split()] + [(c.text or "").split() for c in element.iter("coord")]
    if any(len(entry) not in (2, 3) for entry in tuples):
        raise RoverError("A KML coordinate is not longitude,latitude[,altitude]. Export the file again.")
    places = [[number(text, "A coordinate") for text in entry] for entry in tuples]
    # Such an altitude is above the ground, or left over from wherever the mouse was.
    if re.match("relative|clamp", text_of(shape, "altitudeMode")):
        builder.count(NOT_A_HEIGHT, sum(any(place[2:]) for place in places))
        return [Vertex(*place[:2]) for place in places]
    return [Vertex(*place) for place in places]


def write_kml(export: Export, file: BinaryIO) -> list[str]:
    reference = export.reference
    file.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
        f"<name>{escape(clean(export.title))}</name><description>{escape(clean(statement(reference)))}</description>\n".encode()
    )
    features: Iterable[Point | Line | Area] = chain(export.points, export.lines, export.areas)
    for feature in features:
        fields = "".join(
            f"<Data name={quoteattr(key)}><value>{escape(str(value))}</value></Data>"
            for key, value in record_of(feature, reference).items()
            if key != "name"
        )
        # Viewers show a description as HTML, so it is escaped once for them and once for XML.
        description = escape(escape(caption(feature, reference)))
        file.write(
            f"<Placemark><name>{escape(clean(feature.name))}</name><description>{description}</description>"
            f"<ExtendedData>{fields}</ExtendedData>{_geometry(feature, reference)}</Placemark>\n".encode()
        )
    file.write(b"</Document></kml>\n")
    return []


def _geometry(feature: Point | Line | Area, reference: Reference) -> str:
    def coordinates(vertices: Iterable[Vertex]) -> str:
        texts = (f"{e:.10f},{n:.10f}" + ("" if h is None else f",{h:.4f}") for e, n, h, _ in vertices)
        return f"<coordinates>{' '.join(texts)}</coordinates>"

    def mode(h: float | None) -> str:
        """An absolute altitude is above the sea, which an ellipsoidal height is not."""
        return "" if h is None or reference.height == "ellipsoid" else "<altitudeMode>absolute</altitudeMode>"

    if isinstance(feature, Point):
        return f"<Point>{mode(feature.h)}{coordinates([Vertex(feature.e, feature.n, feature.h)])}</Point>"
    if isinstance(feature, Line):
        return f"<LineString>{mode(feature.vertices[0].h)}{coordinates(feature.vertices)}</LineString>"
    outline, *holes = (f"<LinearRing>{coordinates(ring)}</LinearRing>" for ring in feature.rings)
    inner = "".join(f"<innerBoundaryIs>{hole}</innerBoundaryIs>" for hole in holes)
    return f"<Polygon>{mode(feature.rings[0][0].h)}<outerBoundaryIs>{outline}</outerBoundaryIs>{inner}</Polygon>"
