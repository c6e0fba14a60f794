"""A job's points with all that hangs on them, worked out once."""

from collections import defaultdict
from functools import cached_property

from rover.survey.evaluation import Point, Register
from rover.survey.features.codes import Attributes
from rover.survey.features.designs import Target
from rover.survey.features.lines import Line, Trace, trace
from rover.survey.features.points import PointIndex
from rover.survey.features.stored import Features
from rover.survey.job_view import JobView


class FieldSheet:
    """In LV95 and the job's own height system, unless it is given a register in another plane frame."""

    def __init__(self, view: JobView, features: Features, register: Register | None = None) -> None:
        self.view, self.features = view, features
        self.register = register or view.register()
        self.index = PointIndex(self.register.points, view.deleted)
        self._attributes = features.attributes()

    @cached_property
    def _photos(self) -> dict[str, list[str]]:
        by_point = defaultdict(list)
        for key, point in self.features.photos().items():
            by_point[point].append(key)
        return by_point

    def attributes(self, point: Point) -> Attributes:
        for key in self.index.keys(point):
            if key in self._attributes:
                return self._attributes[key]
        return {}

    def photos(self, point: Point) -> list[str]:
        return [photo for key in self.index.keys(point) for photo in self._photos.get(key, ())]

    def lines(self) -> dict[str, tuple[Line, Trace]]:
        return {key: (line, trace(line, self.index)) for key, line in self.features.lines().items()}

    def staked(self) -> list[tuple[Point, Target]]:
        """A point that was staked more than once counts for its last target."""
        found = ((self.index.get(key), target) for key, target in self.features.staked().items())
        return list({point.name: (point, target) for point, target in found if point}.values())
