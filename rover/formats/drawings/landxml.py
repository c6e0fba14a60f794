"""LandXML: points, alignments, parcels and triangulated surfaces. It writes north first."""

import math
from dataclasses import replace
from xml.etree.ElementTree import Element

from rover.formats.drawings.alignments import Piece, joined, spiral, with_profile
from rover.formats.drawings.builder import BROKEN, Builder, number
from rover.formats.drawings.frames import position_named, position_of_code, reference_of_wkt, with_vertical
from rover.formats.drawings.model import Reference
from rover.formats.drawings.profiles import Bend, Profile
from rover.formats.drawings.records import clean
from rover.formats.drawings.xml_tree import parse_xml
from rover.geodesy.errors import RoverError
from rover.survey.doubts import note
from rover.survey.geometry import Vertex, is_closed

_METRES = {
    "millimeter": 0.001,
    "centimeter": 0.01,
    "meter": 1.0,
    "kilometer": 1000.0,
    "foot": 0.3048,
    "feet": 0.3048,
    "USSurveyFoot": 1200 / 3937,
    "inch": 0.0254,
}
_NOT_READ = (
    "Struct",
    "Pipe",
    "CrossSect",
    "Cant",
    "ProfSurf",
    "Survey",
    "Monument",
    "GradeModel",
    "Roadway",
    "Contour",
)


def read_landxml(content: bytes, builder: Builder) -> None:
    _LandXml(parse_xml(content), builder).read()


class _LandXml:
    def __init__(self, root: Element, builder: Builder) -> None:
        self.root, self.builder = root, builder
        units = next((dict(unit.attrib) for unit in root.iterfind("Units/*")), {})
        self.unit = units.get("linearUnit")
        self.scale = _metres(self.unit or "meter")
        # The schema's default for elevationUnit is the metre, and some programs write it out beside lengths in feet.
        upward = units.get("elevationUnit")
        if upward and not math.isclose(_metres(upward), self.scale, rel_tol=1e-5):
            raise RoverError(f"The file has lengths in {self.unit} and heights in {upward}. Export both in metres.")
        self.named = {point.get("name"): point for point in root.iter("CgPoint") if (point.text or "").strip()}

    def read(self) -> None:
        builder = self.builder
        builder.state(replace(_reference(self.root.find("CoordinateSystem")), unit=self.unit))
        if self.scale != 1:
            builder.drawing.notes.append(note("drawing_unit", unit=str(self.unit)))
        for group in self.root.iter("CgPoints"):
            for point in group.iterfind("CgPoint"):
                if point.get("pntRef") in self.named and not point.get("name"):
                    continue  # a group that lists a point again
                if (point.text or "").strip() or point.get("pntRef"):
                    builder.point(self._place(point), builder.labels(point.attrib, group.get("name") or "CgPoints"))
                else:
                    builder.count(BROKEN)
        for element in self.root.iter():
            if element.tag in ("Alignment", "Parcel", "PlanFeature"):
                self._lines(element)
            elif element.tag == "Surface":
                self._surface(element)
            elif element.tag in _NOT_READ:
                builder.leave_out(element.tag)

    def _place(self, element: Element | None) -> Vertex:
        if element is not None and not (element.text or "").strip():
            element = self.named.get(element.get("pntRef") or "")
        words = [] if element is None else (element.text or "").split()
        if len(words) not in (2, 3):
            raise RoverError(f"A LandXML point is {' '.join(words)[:60]!r}, not north, east and a height.")
        return self._vertex(words)

    def _vertex(self, words: list[str]) -> Vertex:
        n, e, *h = (number(word, "A coordinate") * self.scale for word in words)
        return Vertex(e, n, h[0] if h else None)

    def _length(self, element: Element, name: str) -> float:
        text = element.get(name)
        return math.inf if text == "INF" else number(text, f"The {name} of a {element.tag}") * self.scale

    def _lines(self, element: Element) -> None:
        builder = self.builder
        labels = builder.labels({key: element.get(key) for key in ("name", "desc", "state")}, f"{element.tag}s")
        if element.find("StaEquation") is not None:
            builder.count(note("drawing_station_equations"))
        profile = self._profile(element)
        start = self._length(element, "staStart") if element.get("staStart") else 0.0
        for geometry in element.iterfind("CoordGeom"):
            pieces = [self._piece(part) for part in geometry if part.tag != "Feature"]
            for chainage, line in joined(pieces, start):
                if element.tag == "Parcel" and is_closed(line):
                    builder.area([line], labels)
                elif element.tag == "Alignment" and element.find("Profile/ProfAlign") is not None:
                    builder.line(with_profile(line, chainage, profile, builder), labels, chainage)
                else:
                    builder.line(line, labels, chainage)

    def _piece(self, part: Element) -> Piece:
        chainage = self._length(part, "staStart") if part.get("staStart") else None
        line: list[Vertex] = []
        if part.tag == "IrregularLine":
            for listed in (child for child in part if child.tag in ("PntList2D", "PntList3D")):
                words, size = (listed.text or "").split(), int(listed.tag[-2])
                if len(words) % size == 0:
                    line = [self._vertex(words[at : at + size]) for at in range(0, len(words), size)]
        elif part.tag == "Chain":
            line = [self._place(self.named.get(name)) for name in (part.text or "").split()]
            self.builder.spend(vertices=len(line))
        elif part.tag in ("Line", "Curve", "Spiral"):
            start, end = self._place(part.find("Start")), self._place(part.find("End"))
            turn = {"ccw": 1, "cw": -1}.get(part.get("rot", ""))
            if part.tag == "Line":
                line = [start, end]
            elif part.tag == "Curve" and turn and part.find("Center") is not None:
                line = _curve(start, self._place(part.find("Center")), end, turn)
            elif part.tag == "Spiral" and turn and part.find("PI") is not None:
                radii = [self._length(part, name) for name in ("radiusStart", "radiusEnd")]
                bends = [turn / radius if radius else 0.0 for radius in radii]
                towards = self._place(part.find("PI"))
                line = spiral(start, towards, end, self._length(part, "length"), bends[0], bends[1])
                self.builder.spend(vertices=len(line))
        if not line:
            self.builder.leave_out(f"{part.tag} {part.get('spiType', '')}")
        return Piece(line, chainage, self._length(part, "length") if part.get("length") else None)

    def _profile(self, alignment: Element) -> Profile | None:
        """None unless there is just one, and its stations are plain chainages."""
        designs = alignment.findall("Profile/ProfAlign")
        if not designs:
            return None
        bends = []
        for part in (part for part in designs[0] if part.tag != "Feature"):
            words = (part.text or "").split()
            if len(words) != 2:
                raise RoverError(f"A profile's point is {' '.join(words)[:60]!r}, not a station and a height.")
            station, h = (number(word, "A profile's point") * self.scale for word in words)
            if part.tag == "CircCurve":
                bends.append(Bend(station, h, radius=abs(self._length(part, "radius"))))
            elif part.tag == "ParaCurve":
                half = self._length(part, "length") / 2
                bends.append(Bend(station, h, half, half))
            elif part.tag == "UnsymParaCurve":
                bends.append(Bend(station, h, self._length(part, "lengthIn"), self._length(part, "lengthOut")))
            else:
                bends.append(Bend(station, h))
        profile = Profile.of(bends) if len(designs) == 1 and alignment.find("StaEquation") is None else None
        if profile is None:
            self.builder.count(note("drawing_profile"))
        return profile

    def _surface(self, surface: Element) -> None:
        name = clean(surface.get("name", ""))
        listed = surface.findall("Definition/Pnts/P")
        corners = {point.get("id"): self._place(point) for point in listed}
        faces = [
            (face.text or "").split()
            for face in surface.iterfind("Definition/Faces/F")
            if face.get("i") not in ("1", "true")  # invisible: a hole, or beyond the boundary
        ]
        if len(corners) < len(listed) or not all(len(face) in (3, 4) and corners.keys() >= set(face) for face in faces):
            raise RoverError(f"The faces of the surface {name[:40]!r} do not match its points. Export it again.")
        if not faces:
            self.builder.leave_out("Surface (no Faces)")
        self.builder.surface(([corners[corner] for corner in face] for face in faces), name, name or "Surfaces")


def _metres(unit: str) -> float:
    if unit not in _METRES:
        raise RoverError(f"The file's unit is {unit[:40]!r}. Export it in metres.")
    return _METRES[unit]


def _reference(system: Element | None) -> Reference:
    if system is None:
        return Reference()
    code = system.get("epsgCode", "").strip()
    stated = reference_of_wkt(system.get("ogcWktCode", ""))
    names = " ".join(system.get(key, "") for key in ("name", "desc", "horizontalCoordinateSystemName"))
    position = (
        position_of_code(code) if code.isdigit() and code.strip("0") else stated.position or position_named(names)
    )
    vertical = system.get("verticalDatum") or system.get("verticalCoordinateSystemName") or stated.height_name
    return with_vertical(position, clean(vertical or ""))


def _curve(start: Vertex, centre: Vertex, end: Vertex, turn: int) -> list[Vertex]:
    """Empty if its ends are not on one circle."""
    (first, radius), (last, other) = (
        (math.atan2(v.n - centre.n, v.e - centre.e), math.dist(v[:2], centre[:2])) for v in (start, end)
    )
    if abs(radius - other) > 0.01:
        return []
    return [start._replace(bulge=turn * math.tan((turn * (last - first)) % math.tau / 4)), end]
