"""From a target to the design that it names, as the job holds it now."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

from rover.formats.packed_drawing import Shape, unpack_feature
from rover.geodesy.errors import NotFoundError, RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS
from rover.geodesy.pack import ModelPack
from rover.survey.doubts import Doubt, Weight, carried, no_number, warning, weighing
from rover.survey.evaluation import Point
from rover.survey.features.designs import Design, Target, known_design, shaped
from rover.survey.features.lines import trace
from rover.survey.features.shapes import Spot, Terrain
from rover.survey.features.sheet import FieldSheet
from rover.survey.features.stored import Features
from rover.survey.geometry import Vertex
from rover.survey.job_view import JobView
from rover.survey.records import KnownPoint
from rover.survey.rules import Rules

_LOWEST = 150
"""Metres. Switzerland's lowest ground is at 193 m."""
_AWAITING = ("second_due", "too_soon", "undated", "one_base")
"""That a point waits for its second occupation is no news on the way to it."""


class Designs:
    """Reads of the job only what a target needs."""

    def __init__(self, features: Features, pack: ModelPack, rules: Rules) -> None:
        self._features, self._pack, self._rules = features, pack, rules

    @cached_property
    def sheet(self) -> FieldSheet:
        store = self._features.store
        return FieldSheet(JobView.load(store, store.job(self._features.job), self._pack, self._rules), self._features)

    @cached_property
    def _known(self) -> dict[str, KnownPoint]:
        return {point.name: point for point in self._features.store.known_points(self._features.job)}

    def of(self, target: Target) -> Design:
        if target.kind == "feature":
            return self._drawn(target)
        if target.kind == "known":
            names = [target.key] if target.to is None else [target.key, target.to]
            if absent := [name for name in names if name not in self._known]:
                raise NotFoundError(f"This job has no known point {absent[0]!r}.")
            return shaped(*known_design(*(self._known[name] for name in names)), target)
        if target.kind == "line":
            line = self._features.line(target.key)
            traced = trace(line, self.sheet.index)
            if len(traced.vertices) < 2:
                raise RoverError("This line has no length.")
            return shaped(self._measured(line.name, traced.points[0], traced.doubts), traced.vertices, target)
        point = self.sheet.index.get(target.key)
        if point is None or math.isnan(point.coordinates[0]):
            raise NotFoundError("This point is deleted, or has no position.")
        doubts = [doubt for doubt in point.assessment.findings if doubt.code not in _AWAITING or not point.occupations]
        datum = self._measured(point.name, point, [doubt for doubt in doubts if doubt.weight is not Weight.NOTE])
        return Design(Spot(Vertex(datum.e, datum.n, datum.h)), datum)

    def _measured(self, name: str, point: Point, doubts: Sequence[Doubt]) -> KnownPoint:
        register, (e, n, h) = self.sheet.register, point.coordinates
        height = register.frame.height
        epoch = point.epoch if height in CHVRF_HEIGHTS and not math.isnan(point.epoch) else None
        known = KnownPoint(name, e, n, None if math.isnan(h) else h, height, epoch, register.frame_name)
        return replace(known, fit=register.fit or "", doubts=tuple(doubts))

    def _drawn(self, target: Target) -> Design:
        features = self._features
        document = features.document("drawing", target.key)
        about = document.content
        found = unpack_feature(partial(features.store.documents.part_of, features.job, document), target.index)
        details = found.details
        doubts = [carried(details["warning"])] if "warning" in details else []
        doubts += [carried(details["status"], Weight.NO_NUMBER)] if "status" in details else []
        if about["height"] is None and not all(map(math.isnan, found.rows[:, 2])):
            doubts.append(no_number("design_unstated"))
        elif (found.rows[:, 2] < _LOWEST).any():
            doubts.append(warning("design_low", limit=_LOWEST))
        name = " ".join(filter(None, (about["layers"][found.layer]["name"], details.get("name")))) or about["name"]
        height, epoch = about["height"] or "ellipsoid", details.get("epoch", about["epoch"])
        datum = KnownPoint(
            name, 0, 0, None, height, epoch, about["frame"] or "?", fit=about["fit"], doubts=tuple(doubts)
        )
        if found.shape is Shape.SURFACE:
            return Design(Terrain(found.rows[:, :3], found.triangles), datum)
        vertices = found.vertices
        if weighing(Weight.NO_NUMBER, doubts):
            vertices = tuple(vertex._replace(h=None) for vertex in vertices)
        return shaped(datum, vertices, target, details.get("start_chainage", 0.0))
