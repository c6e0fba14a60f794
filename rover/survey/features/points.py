"""A point's keys. Lines, photos and constructions hold one, so that they follow a point that is renamed or mended."""

from collections.abc import Iterable
from dataclasses import dataclass

from firmware_bridge.messages.fix import metres_apart
from rover.survey.evaluation import Point
from rover.survey.features.constructions import Construction
from rover.survey.records import Occupation

_SAME_MARK = 0.5


@dataclass(frozen=True, slots=True, kw_only=True)
class BuiltPoint(Point):
    key: str
    construction: Construction


class PointIndex:
    """A key is the request of any of a point's occupations, or that of its construction.

    A deleted occupation's key passes to the point of its name only if that is the same mark, since the name of a
    deleted point is given again.
    """

    def __init__(self, points: Iterable[Point], deleted: Iterable[Occupation]) -> None:
        self._points: dict[str, Point] = {}
        self._keys: dict[int, list[str]] = {}
        measured = {}
        for point in points:
            self.add(point)
            if point.occupations:
                measured[point.name] = point
        for gone in deleted:
            heir = measured.get(gone.name)
            if heir and metres_apart(gone, heir.occupations[0]) <= _SAME_MARK:
                self._points[gone.request] = heir
                self._keys[id(heir)].append(gone.request)

    def add(self, point: Point) -> None:
        keys = [point.key] if isinstance(point, BuiltPoint) else [made.request for made in point.occupations]
        self._keys[id(point)] = keys
        for key in keys:
            self._points[key] = point

    def get(self, key: str) -> Point | None:
        return self._points.get(key)

    def keys(self, point: Point) -> list[str]:
        return self._keys[id(point)]
