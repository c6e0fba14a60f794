"""The design heights along an alignment: gradients, and the parabolas or circles that round them off."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

_TOLERANCE = 0.0005
"""How far a straight between two stations may be from the curve, in metres."""
_OVERLAP = 0.05
"""Roundings that meet may overlap by this much, since the file's numbers are rounded."""
_MOST_STATIONS = 200_000


class Bend(NamedTuple):
    """Where two gradients meet."""

    station: float
    h: float
    before: float = 0.0
    after: float = 0.0
    """The lengths of a parabola."""
    radius: float = 0.0


@dataclass(frozen=True)
class Profile:
    stations: list[float]
    heights: list[float]

    @classmethod
    def of(cls, bends: list[Bend]) -> "Profile | None":
        """None if they make no profile."""
        if len(bends) < 2 or any(b.station - a.station < 1e-6 for a, b in pairwise(bends)):
            return None
        if not all(bend.h and 0 <= min(bend[2:]) <= max(bend[2:]) < math.inf for bend in bends):
            return None
        grades = [(b.h - a.h) / (b.station - a.station) for a, b in pairwise(bends)]
        curves = (_rounding(bend, *pair) for bend, pair in zip(bends[1:-1], pairwise(grades), strict=True))
        places = [bends[0][:2]]
        for curve in curves:
            if curve[0][0] < places[-1][0] - _OVERLAP or len(places) > _MOST_STATIONS:
                return None
            for place in curve:
                places += [place] * (place[0] > places[-1][0])
        if bends[-1].station < places[-1][0] - _OVERLAP:
            return None
        places += [bends[-1][:2]] * (bends[-1].station > places[-1][0])
        return cls([station for station, _ in places], [h for _, h in places])

    def height(self, station: float) -> float | None:
        if not self.stations[0] - 0.005 <= station <= self.stations[-1] + 0.005:
            return None
        at = min(max(bisect_right(self.stations, station), 1), len(self.stations) - 1)
        part = (station - self.stations[at - 1]) / (self.stations[at] - self.stations[at - 1])
        return self.heights[at - 1] + part * (self.heights[at] - self.heights[at - 1])


def _rounding(bend: Bend, first: float, last: float) -> list[tuple[float, float]]:
    if bend.radius:
        return _circle(bend, math.atan(first), math.atan(last))
    if not (bend.before and bend.after):
        return [bend[:2]]
    rise = (last - first) * bend.before * bend.after / (2 * (bend.before + bend.after))  # at the bend itself
    count = _chords(abs(rise) / 4)
    parts = [step / count for step in range(count + 1)]
    halves = ((-bend.before, first, parts), (bend.after, last, parts[-2::-1]))
    return [
        (bend.station + reach * (1 - part), bend.h + grade * reach * (1 - part) + rise * part**2)
        for reach, grade, half in halves
        for part in half
    ]


def _circle(bend: Bend, first: float, last: float) -> list[tuple[float, float]]:
    """Between two angles of slope."""
    tangent, radius = bend.radius * math.tan(abs(last - first) / 2), math.copysign(bend.radius, last - first)
    station, h = bend.station - tangent * math.cos(first), bend.h - tangent * math.sin(first)
    count = _chords(bend.radius * (last - first) ** 2 / 8)
    angles = (first + (last - first) * step / count for step in range(count + 1))
    return [
        (station + radius * (math.sin(angle) - math.sin(first)), h + radius * (math.cos(first) - math.cos(angle)))
        for angle in angles
    ]


def _chords(sag: float) -> int:
    """For a curve that lies this far from its one chord."""
    return max(1, min(1000, math.ceil(math.sqrt(sag / _TOLERANCE))))
