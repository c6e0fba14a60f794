"""What every reader fills. The limits, the rule on missing heights and the notes are kept here, once."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rover.formats.drawings.model import Area, Drawing, Layer, Line, Point, Reference, Surface, Text
from rover.formats.drawings.records import Labels, clean, read_record
from rover.geodesy.errors import RoverError
from rover.survey.doubts import Doubt, note
from rover.survey.geometry import Polyline, Vertex, is_closed

MOST_FEATURES = 1_000_000
MOST_VERTICES = 5_000_000
DEEPEST_NESTING = 64

BROKEN = note("drawing_broken")
CHORDS = note("drawing_chords")
NOT_A_HEIGHT = note("drawing_not_a_height")

_FARTHEST = 1e10
_PLACEHOLDERS = {-999, -9999, -99999, -32768, 9999, 99999}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def number(text: str | None, what: str) -> float:
    text = (text or "").strip()
    if len(text) > 60 or not _NUMBER.fullmatch(text) or not abs(float(text)) < _FARTHEST:
        raise RoverError(f"{what} is {text[:40]!r}, which is no usable number. Export the file again.")
    return float(text)


class Builder:
    def __init__(self) -> None:
        self.drawing = Drawing()
        self.layers: dict[str, Layer] = {}
        """How layers look, whether or not they come to hold anything."""
        self._features = self._vertices = 0
        self._counts: Counter[Doubt] = Counter()
        self._left_out: Counter[str] = Counter()
        self._stated: Reference | None = None

    def state(self, reference: Reference) -> None:
        self.drawing.reference = reference

    def count(self, remark: Doubt, count: int = 1) -> None:
        self._counts[remark] += count

    def leave_out(self, what: str, count: int = 1) -> None:
        """`what` is the file's own word for it."""
        self._left_out[clean(what)[:40]] += count

    def spend(self, features: int = 0, vertices: int = 0) -> None:
        """A small file can describe a huge drawing, so work is counted before it is done."""
        self._features += features
        self._vertices += vertices
        if self._features > MOST_FEATURES or self._vertices > MOST_VERTICES:
            limits = f"{MOST_FEATURES:,} features and {MOST_VERTICES:,} vertices".replace(",", " ")
            raise RoverError(f"A drawing may have up to {limits}. Export only the site.")

    def labels(self, record: Mapping[str, object], layer: str = "") -> Labels:
        labels, stated = read_record(record, layer)
        if stated and self._stated and stated != self._stated:
            first, second = (_height_title(reference) for reference in (self._stated, stated))
            raise RoverError(f"The file mixes heights in {first} and in {second}. Keep each in a file of its own.")
        self._stated = stated or self._stated
        return labels

    def point(self, place: Vertex, labels: Labels) -> None:
        for e, n, h, _ in self._checked([place], 1):
            self.drawing.points.append(Point(e, n, h, **labels))

    def line(self, vertices: Sequence[Vertex], labels: Labels, start_chainage: float = 0.0) -> None:
        if checked := self._checked(vertices, 2):
            self.drawing.lines.append(Line(checked, start_chainage, **labels))

    def area(self, rings: Sequence[Sequence[Vertex]], labels: Labels) -> None:
        closed = [ring if is_closed(ring) else [*ring, ring[0]._replace(bulge=0.0)] for ring in rings if ring]
        checked = tuple(self._checked(ring, 3) for ring in closed)
        if checked and all(checked):
            self.drawing.areas.append(Area(checked, **labels))

    def text(self, place: Vertex, text: str, layer: str, size: float | None = None, rotation: float = 0.0) -> None:
        if (text := clean(text)) and self._checked([Vertex(place.e, place.n)], 1):
            size = size if size and 0 < size < _FARTHEST else None
            rotation = rotation % 360 if math.isfinite(rotation) else 0.0
            self.drawing.texts.append(Text(place.e, place.n, text, layer, size, rotation))

    def surface(self, corners: Iterable[Sequence[Vertex]], name: str, layer: str) -> None:
        """From triangles and quadrangles. One with a corner that has no height becomes a hole."""
        places: dict[tuple[float, float, float], int] = {}
        triangles = []
        for face in corners:
            solid = [(e, n, h) for e, n, z, _ in face if (h := self._height(z)) and abs(e) + abs(n) < _FARTHEST]
            if len(solid) < len(face):
                self.count(note("drawing_flat_faces"))
                continue
            self.spend(vertices=1)
            ids = list(dict.fromkeys(places.setdefault(corner, len(places)) for corner in solid))
            if len(ids) == 4 and _turn(*solid[:3]) * _turn(solid[2], solid[3], solid[0]) < 0:
                ids = [*ids[1:], ids[0]]  # only the other diagonal lies inside
            triangles += [(ids[0], ids[at], ids[at + 1]) for at in range(1, len(ids) - 1)]
        if triangles:
            self.drawing.surfaces.append(Surface(np.array(list(places)), np.array(triangles, np.int32), name, layer))

    def finish(self) -> Drawing:
        drawing = self.drawing
        if stated := self._stated:
            if drawing.reference.height not in (None, stated.height):
                raise RoverError(
                    f"The file's heights are in {drawing.reference.height_name} by its coordinate system, and in "
                    f"{stated.height_name} by its features. Find out which holds, and remove the other."
                )
            drawing.reference = replace(stated, position=drawing.reference.position, unit=drawing.reference.unit)
        groups = (drawing.points, drawing.lines, drawing.areas, drawing.texts, drawing.surfaces)
        names = dict.fromkeys(thing.layer for group in groups for thing in group)
        drawing.layers = {name: self.layers.get(name, Layer()) for name in names}
        if self._left_out:
            kinds = [f"{count} × {what}" for what, count in self._left_out.most_common()]
            rest = f" (+{len(kinds) - 12})" if len(kinds) > 12 else ""
            drawing.notes.append(note("drawing_left_out", what=", ".join(kinds[:12]) + rest))
        drawing.notes += [
            replace(remark, values={**remark.values, "count": str(count)})
            for remark, count in self._counts.items()
            if count
        ]
        return drawing

    def _checked(self, vertices: Sequence[Vertex], fewest: int) -> Polyline:
        """Without repeated vertices, between which there is no direction. Empty if they make no geometry."""
        self.spend(1, len(vertices))
        cleaned = [Vertex(e, n, self._height(h), bulge) for e, n, h, bulge in vertices]
        starts = [start for start, end in pairwise(cleaned) if start[:3] != end[:3]]
        line = (*starts, *(last._replace(bulge=0.0) for last in cleaned[-1:]))
        if len(line) < fewest or not all(abs(e) + abs(n) + abs(bulge) < _FARTHEST for e, n, _, bulge in line):
            self.count(BROKEN)
            return ()
        return line

    def _height(self, z: float | None) -> float | None:
        """CAD and GIS programs write 0 where they have no height, and their transformations leave dust on it."""
        if z is None or math.isnan(z) or abs(z) < 1e-6:
            return None
        if z in _PLACEHOLDERS or abs(z) >= _FARTHEST:
            self.count(NOT_A_HEIGHT)
            return None
        return z


def _turn(a: Sequence[float], b: Sequence[float], c: Sequence[float]) -> float:
    return (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])


def _height_title(reference: Reference) -> str:
    return f"{reference.height_name}" + (f" with the local fit {reference.fit}" if reference.fit else "")
