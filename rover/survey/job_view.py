"""A job with everything needed to work out its results."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.survey.evaluation import Register, evaluate
from rover.survey.fit import Fit
from rover.survey.known_points import Check, check_on
from rover.survey.marks import Models, target_of
from rover.survey.records import Job, KnownPoint, Occupation
from rover.survey.rules import Rules
from rover.survey.store import JobStore

_read_fit = lru_cache(maxsize=8)(Fit.from_json)


def models_of(job: Job, pack: ModelPack) -> Models:
    return Models(pack, _read_fit(job.fit) if job.fit else None)


@dataclass(frozen=True)
class JobView:
    job: Job
    occupations: list[Occupation]
    known: list[KnownPoint]
    models: Models
    rules: Rules

    @classmethod
    def load(cls, store: JobStore, job: Job, pack: ModelPack, rules: Rules) -> "JobView":
        return cls(job, store.occupations(job.id), store.known_points(job.id), models_of(job, pack), rules)

    def with_setup(self, **changes: Any) -> "JobView":
        """The job as if every occupation had been made with these settings. Nothing is stored."""
        return replace(self, occupations=[replace(o, setup=o.setup.mended(changes)) for o in self.occupations])

    def register(self, frame: Frame | None = None, at_measurement: bool = False) -> Register:
        """In the job's own height system, unless a frame is given."""
        settings = self.job.settings
        frame, at_measurement = (frame, at_measurement) if frame else target_of(settings.choice)
        tolerance = self.rules.tolerance(settings.category, settings.level)
        return evaluate(self.occupations, self.models, self.rules, tolerance, frame, at_measurement)

    def checks(self) -> list[tuple[Occupation, KnownPoint | None, Check | None]]:
        """A check whose known point was deleted stays in the list, with no result."""
        known = {point.name: point for point in self.known}
        return [
            (o, point := known.get(o.name), check_on(point, o, self.models, self.rules) if point else None)
            for o in self.occupations
            if o.purpose == "check"
        ]

    def next_name(self) -> str:
        names = dict.fromkeys(o.name for o in self.occupations if o.purpose == "measure")
        return next_name(next(reversed(names), "0"), {*names, *(point.name for point in self.known)})


def next_name(last: str, taken: Collection[str]) -> str:
    """P009 is followed by P010, and Wall by Wall2."""
    parts = re.fullmatch(r"(.*?)(\d{1,18})(\D*)", last, re.ASCII)
    stem, digits, ending = parts.groups() if parts else (last, "1", "")
    number = int(digits) + 1
    while (name := f"{stem}{number:0{len(digits)}}{ending}") in taken:
        number += 1
    return name
