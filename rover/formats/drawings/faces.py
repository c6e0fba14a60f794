"""Areas out of the loose boundary lines that INTERLIS 1 transfers.

shapely's polygonize would turn the arcs into chords, and drop the areas whose arcs overlap as the cadastre allows.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import shapely

from rover.survey.geometry import Polyline, Vertex, flattened, length_between, point_along, reversed_line, signed_area

Face = list[Polyline]
"""An outline and its holes."""


def faces_of(lines: Iterable[Sequence[Vertex]]) -> list[Face]:
    rings = [(signed_area(ring), ring) for ring in _rings(lines)]
    faces = [[ring] for area, ring in sorted(rings, key=lambda entry: entry[0]) if area > 1e-6]
    # A ring that runs clockwise goes round the outside of an island.
    islands = [ring for area, ring in rings if area < -1e-6]
    for island, place in zip(islands, faces_at(faces, [ring[0] for ring in islands]), strict=True):
        if place is not None:
            faces[place].append(island)
    return faces


def faces_at(faces: list[Face], places: list[Vertex]) -> list[int | None]:
    """For each place, the first outline that it lies strictly within. `faces_of` puts the smallest first."""
    found: list[int | None] = [None] * len(places)
    if faces and places:
        outlines = [shapely.Polygon([v[:2] for v in (*flattened(face[0], 0.005), face[0][0])]) for face in faces]
        points = [shapely.Point(place[:2]) for place in places]
        for place, face in sorted(shapely.STRtree(points).query(outlines, "contains")[::-1].T.tolist(), reverse=True):
            found[place] = face
    return found


def _rings(lines: Iterable[Sequence[Vertex]]) -> Iterable[Polyline]:
    """Walks along each side of each segment, always turning as far left as it can."""
    sides: list[Polyline] = []
    for line in lines:
        for start, end in pairwise(line):
            if start[:2] != end[:2]:
                sides += [(start, end), reversed_line((start, end))]
    leaving = defaultdict(list)
    for side, (start, _) in enumerate(sides):
        leaving[start[:2]].append(side)
    following: dict[int, int] = {}
    for fan in leaving.values():
        if len(fan) > 2:
            _sort_anticlockwise(fan, sides)
        following |= {side ^ 1: fan[at - 1] for at, side in enumerate(fan)}  # side ^ 1 is its way back
    for side in range(len(sides)):
        ring = []
        while side in following:
            ring.append(sides[side][0])
            side = following.pop(side)
        if ring:
            yield (*ring, ring[0]._replace(bulge=0.0))


def _sort_anticlockwise(fan: list[int], sides: list[Polyline]) -> None:
    """By where they are some way out: at the node itself an arc may touch its neighbour, or cross it slightly."""
    reach = 0.9 * min(length_between(*sides[side]) for side in fan)

    def direction(side: int) -> float:
        start, end = sides[side]
        there = point_along(start, end, reach / length_between(start, end))
        return math.atan2(there.n - start.n, there.e - start.e)

    fan.sort(key=direction)
