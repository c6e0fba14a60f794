"""A job with everything needed to work out its results."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.survey.day_check import Checks, with_failed_checks
from rover.survey.evaluation import Register, evaluate
from rover.survey.features.constructed import PLANE, with_constructions
from rover.survey.features.constructions import Construction
from rover.survey.features.stored import Features
from rover.survey.fit import Fit
from rover.survey.known_points import check_on
from rover.survey.marks import Models, target_of
from rover.survey.network.stored import StoredAdjustment, adjusted, fingerprint
from rover.survey.records import Job, KnownPoint, Occupation
from rover.survey.rules import Rules, Tolerance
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
    constructions: Mapping[str, Construction] = field(default_factory=dict)
    deleted: Sequence[Occupation] = ()
    """A line or a construction may still hold the key of one."""
    adjustment: StoredAdjustment | None = None

    @classmethod
    def load(cls, store: JobStore, job: Job, pack: ModelPack, rules: Rules) -> "JobView":
        measured, deleted = store.occupations(job.id), store.occupations(job.id, deleted=True)
        known, constructions = store.known_points(job.id), Features(store, job.id).constructions()
        adjustment = StoredAdjustment.load(store.documents, job.id)
        return cls(job, measured, known, models_of(job, pack), rules, constructions, deleted, adjustment)

    def with_setup(self, **changes: Any) -> "JobView":
        """The job as if every occupation had been made with these settings. Nothing is stored."""
        return replace(self, occupations=[replace(o, setup=o.setup.mended(changes)) for o in self.occupations])

    def register(self, frame: Frame | None = None, at_measurement: bool = False) -> Register:
        """In the job's own height system, unless a frame is given."""
        register = self._measured(self.occupations, self.models, frame, at_measurement)
        in_plane = partial(self._measured, self.occupations, self.models, PLANE, False)
        return with_constructions(
            register, in_plane, self.constructions, self.deleted, self._tolerance, self.models.pack
        )

    def register_of(self, name: str, frame: Frame | None = None, models: Models | None = None) -> Register:
        """With the measured point of this name alone, which is far less work."""
        return self._measured([o for o in self.occupations if o.name == name], models or self.models, frame, False)

    def _measured(
        self, occupations: list[Occupation], models: Models, frame: Frame | None, at_measurement: bool
    ) -> Register:
        frame, at_measurement = (frame, at_measurement) if frame else target_of(self.job.settings.choice)
        register = evaluate(occupations, models, self.rules, self._tolerance, frame, at_measurement)
        register = with_failed_checks(register, self._checks)
        return (
            adjusted(register, self.adjustment, self._inputs, models, at_measurement) if self.adjustment else register
        )

    @property
    def _tolerance(self) -> Tolerance:
        return self.rules.tolerance(self.job.settings.category, self.job.settings.level)

    @cached_property
    def _inputs(self) -> str:
        return fingerprint(self.job, self.occupations, self.known, self.models, self.rules)

    def checks(self) -> Checks:
        """A check whose known point was deleted stays in the list, with no result."""
        return self._checks

    @cached_property
    def _checks(self) -> Checks:
        known = {point.name: point for point in self.known}
        return [
            (o, point := known.get(o.name), check_on(point, o, self.models, self.rules) if point else None)
            for o in self.occupations
            if o.purpose == "check"
        ]

    def next_name(self, borrowed: Collection[str] = ()) -> str:
        """Names that were `borrowed` from a design, as those of known points are, start no series."""
        names = dict.fromkeys(o.name for o in self.occupations if o.purpose == "measure")
        designs = {point.name for point in self.known} | set(borrowed)
        last = next((name for name in reversed(names) if name not in designs), "0")
        return next_name(last, {*names, *designs, *(each.name for each in self.constructions.values())})


def next_name(last: str, taken: Collection[str]) -> str:
    """P009 is followed by P010, and Wall by Wall2."""
    parts = re.fullmatch(r"(.*?)(\d{1,18})(\D*)", last, re.ASCII)
    stem, digits, ending = parts.groups() if parts else (last, "1", "")
    number = int(digits) + 1
    while (name := f"{stem}{number:0{len(digits)}}{ending}") in taken:
        number += 1
    return name
