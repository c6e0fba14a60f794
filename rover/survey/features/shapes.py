"""The shapes that are staked: where on each the pole belongs, seen from where it stands."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from rover.geodesy.errors import RoverError
from rover.survey.geometry import Polyline, Vertex, arc_between, is_closed, length_between, point_along

_SAME_PLACE = 1e-4
_CHAINAGE_SLACK = 1e-3


@dataclass(frozen=True)
class Aim:
    e: float
    n: float
    h: float | None
    chainage: float | None = None
    offset: float | None = None
    """Of the pole. The offset counts to the right, looking along the line."""
    azimuth: float | None = None
    """Of the line at the aim, in degrees."""
    radius: float | None = None


@dataclass(frozen=True)
class Spot:
    vertex: Vertex

    def aim(self, e: float, n: float) -> Aim:
        return Aim(self.vertex.e, self.vertex.n, self.vertex.h)


@dataclass(frozen=True)
class Course:
    """A line of straights and arcs. The aim is its nearest point or the one at `chainage`, moved right by `offset`."""

    vertices: Polyline
    start_chainage: float = 0.0
    chainage: float | None = None
    offset: float = 0.0

    def __post_init__(self) -> None:
        if not len(self._middles):  # worked out now, and not when the first position waits for them
            raise RoverError("This line has no length.")
        first, last = self._chainages[0], self._chainages[-1]
        if self.chainage is not None and not first - _CHAINAGE_SLACK <= self.chainage <= last + _CHAINAGE_SLACK:
            raise RoverError(f"This line's chainage runs from {first:.3f} to {last:.3f} m.")

    @cached_property
    def _segments(self) -> list[tuple[Vertex, Vertex]]:
        return [(start, end) for start, end in pairwise(self.vertices) if length_between(start, end) > _SAME_PLACE]

    @cached_property
    def _chainages(self) -> NDArray[np.float64]:
        return np.array(
            list(accumulate((length_between(*ends) for ends in self._segments), initial=self.start_chainage))
        )

    @cached_property
    def _middles(self) -> NDArray[np.float64]:
        return np.array([point_along(start, end, 0.5)[:2] for start, end in self._segments], float)

    @property
    def length(self) -> float:
        return float(self._chainages[-1] - self._chainages[0])

    def aim(self, e: float, n: float) -> Aim:
        index, part = self._nearest(e, n)
        chainage, offset = self._seen_from(index, part, e, n)
        if self.chainage is not None:
            index = max(int(np.searchsorted(self._chainages[:-1], self.chainage, "right")) - 1, 0)
            before, after = self._chainages[index : index + 2].tolist()
            part = min(max((self.chainage - before) / (after - before), 0.0), 1.0)
        start, end = self._segments[index]
        on_line, azimuth, arc = point_along(start, end, part), _azimuth(start, end, part), arc_between(start, end)
        return Aim(
            on_line.e + self.offset * math.cos(azimuth),
            on_line.n - self.offset * math.sin(azimuth),
            on_line.h,
            chainage,
            offset,
            math.degrees(azimuth) % 360,
            arc.radius if arc else None,
        )

    def _nearest(self, e: float, n: float) -> tuple[int, float]:
        # No point of a segment is further from its middle than half its length, which rules out nearly all at once.
        far = np.hypot(*(self._middles - (e, n)).T)
        candidates = np.flatnonzero(far - np.diff(self._chainages) / 2 <= far.min()).tolist()

        def gap(found: tuple[int, float]) -> float:
            foot = point_along(*self._segments[found[0]], found[1])
            return math.hypot(e - foot.e, n - foot.n)

        return min(((index, _nearest_part(*self._segments[index], e, n)) for index in candidates), key=gap)

    def _seen_from(self, index: int, part: float, e: float, n: float) -> tuple[float, float]:
        """Chainage and offset. Past either end of an open line they count along its tangent."""
        segments = self._segments
        foot, azimuth = point_along(*segments[index], part), _azimuth(*segments[index], part)
        before, after = self._chainages[index : index + 2].tolist()
        chainage = before + part * (after - before)
        neighbour = index + (1 if part == 1 else -1)
        at_corner = part in (0, 1) and (0 <= neighbour < len(segments) or is_closed(self.vertices))
        if at_corner:  # between its two directions, or a sharp corner would swap the sides
            azimuth += math.remainder(_azimuth(*segments[neighbour % len(segments)], 1 - part) - azimuth, math.tau) / 2
        ahead = (e - foot.e) * math.sin(azimuth) + (n - foot.n) * math.cos(azimuth)
        right = (e - foot.e) * math.cos(azimuth) - (n - foot.n) * math.sin(azimuth)
        return (chainage, math.copysign(math.hypot(ahead, right), right)) if at_corner else (chainage + ahead, right)


def _azimuth(start: Vertex, end: Vertex, part: float) -> float:
    """An arc runs parallel to its chord at its middle."""
    return math.atan2(end.e - start.e, end.n - start.n) - (part - 0.5) * 4 * math.atan(start.bulge)


def _nearest_part(start: Vertex, end: Vertex, e: float, n: float) -> float:
    if arc := arc_between(start, end):
        from_middle = math.remainder(math.atan2(n - arc.n, e - arc.e) - arc.start - arc.sweep / 2, math.tau)
        part = 0.5 + from_middle / arc.sweep
    else:
        d_e, d_n = end.e - start.e, end.n - start.n
        part = ((e - start.e) * d_e + (n - start.n) * d_n) / (d_e * d_e + d_n * d_n)
    return min(max(part, 0.0), 1.0)


class Terrain:
    """A surface of triangles. The aim is where the pole stands; beside the surface or in a hole it has no height."""

    _NEIGHBOURHOOD = 5.0

    def __init__(self, vertices: NDArray[np.float64], triangles: NDArray[np.uint32]) -> None:
        self._vertices, self._triangles = vertices, triangles
        self._near: tuple[tuple[float, float], NDArray[np.float64]] | None = None

    def triangles_around(self, e: float, n: float, reach: float) -> NDArray[np.float64]:
        """Each as three rows of e, n and h."""
        east, north = self._vertices[:, 0], self._vertices[:, 1]
        beyond = np.packbits([east < e - reach, east > e + reach, north < n - reach, north > n + reach], axis=0)[0]
        first, second, third = beyond[self._triangles].T
        near: NDArray[np.uint32] = self._triangles[first & second & third == 0]
        return self._vertices[near]

    def aim(self, e: float, n: float) -> Aim:
        near = self._near
        if near is None or math.dist(near[0], (e, n)) > self._NEIGHBOURHOOD:
            near = self._near = (e, n), self.triangles_around(e, n, self._NEIGHBOURHOOD)
        east, north, height = (near[1] - (e, n, 0.0)).T
        # A corner's weight is the area that the place spans with the other two.
        areas = east[[1, 2, 0]] * north[[2, 0, 1]] - east[[2, 0, 1]] * north[[1, 2, 0]]
        with np.errstate(divide="ignore", invalid="ignore"):
            weights = areas / areas.sum(axis=0)
            heights = (weights * height).sum(axis=0)[(weights >= -1e-9).all(axis=0)]
        # Triangles that lie over each other leave the height open.
        return Aim(e, n, float(heights[0]) if len(heights) and np.ptp(heights) < 1e-3 else None)
