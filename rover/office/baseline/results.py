"""What RTKLIB found, as the rows, occupations and records that the rest of the program knows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from firmware_bridge.messages.fix import Fix
from firmware_bridge.messages.gps_time import utc_of_gps
from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import Floats
from rover.office.baseline.bases import Base
from rover.office.baseline.geometry import offset, shifted
from rover.office.baseline.session import Session
from rover.office.baseline.sites import Site
from rover.office.baseline.static import StaticResult
from rover.survey.averaging import Average
from rover.survey.baseline_record import BaselineRecord, Settling
from rover.survey.doubts import Doubt, Weight, note, warning
from rover.survey.methods import CHECKED
from rover.survey.records import Occupation
from rover.survey.setup import Setup
from rover.survey.stretch import Stretch

# Notes that qualify the number itself. The others tell how it was made, and stay in the record.
_TRAVELLING = frozenset(("antenna_radome", "base_agnes", "one_frequency", "overridden", "computed_again"))
_MOST_PLOTTED = 240
_DISAGREEING_SIGMAS = 3.5
# Stays further apart in time are occupations in their own right, which a job's checks compare.
_ONE_VISIT = 1800.0


def travelling(doubts: Sequence[Doubt]) -> tuple[Doubt, ...]:
    return tuple(dict.fromkeys(d for d in doubts if d.weight is not Weight.NOTE or d.code in _TRAVELLING))


def setup_of(site_setup: Setup, base: Base, session: Session) -> Setup:
    """With a model the result is the antenna's foot already, which stands on the pole."""
    antenna_offset = 0.0 if session.antennas.rover else site_setup.antenna_offset
    return replace(site_setup, source=base.source, antenna_offset=antenna_offset)


@dataclass(frozen=True)
class Baseline:
    """One static session against one base."""

    site: Site
    base: Base
    session: Session
    result: StaticResult
    risen: float
    """How far the result is to be lowered, to be at the epoch of its source."""
    reasons: list[Doubt]

    @property
    def position(self) -> Xyz:
        """Of the antenna, as if it stood plumb above the mark."""
        east, north = self.site.eccentricity
        return shifted(self.result.estimate.position, -east, -north, -self.risen)

    @property
    def sigmas(self) -> Floats:
        sigmas: Floats = np.hypot(self.result.sigmas, self.base.sigmas)
        return sigmas

    @property
    def fix(self) -> Fix:
        return replace(self.result.estimate, position=self.position).as_fix(self.sigmas)

    @property
    def stretch(self) -> Stretch:
        setup, origin = setup_of(self.site.setup, self.base, self.session), self.site.observations.header.name
        return Stretch([self.fix], setup, origin, self.base.position, doubts=travelling(self.reasons))

    @property
    def _request(self) -> str:
        return f"static {self.site.name} {self.session.rover.start:.0f} {self.base.name}"

    def occupation(self, pack: str) -> Occupation:
        stretch, observed = self.stretch, self.site.observations
        used = observed.between(self.session.rover.start, self.session.rover.end)
        average = Average(stretch.setup)
        average.add(self.fix)
        skipped = len(observed.epochs) - len(used.epochs)
        made = average.occupation(
            self._request, self.site.name, skipped=skipped, pack=pack, origin=stretch.origin, base=stretch.base
        )
        return replace(
            made,
            start=utc_of_gps(used.start),
            end=utc_of_gps(used.end),
            samples=len(used.epochs),
            code=self.site.code,
            note=self.site.note,
            method="static",
            doubts=(*stretch.doubts, *[CHECKED] * self.result.fixed),
        )

    def record(self, engine: str) -> BaselineRecord:
        run, final = self.result.settling, self.result.estimate.position
        plotted = run[:: -math.ceil(len(run) / _MOST_PLOTTED)][::-1]
        settling = [
            Settling(round(e.time - run[0].time, 1), east, north, up, e.quality == "fixed")
            for e in plotted
            for east, north, up in [offset(final, e.position).round(4).tolist()]
        ]
        return BaselineRecord(self._request, self.base.name, engine, self.reasons, self.session.chosen, settling)


def compared(baselines: Sequence[Baseline]) -> list[Baseline]:
    """Those of one site, each with what the others say of it."""
    said: list[list[Doubt]] = [[] for _ in baselines]
    for (i, first), (j, second) in combinations(enumerate(baselines), 2):
        apart = offset(*(baseline.result.estimate.position for baseline in (first, second)))
        agreeing = (np.abs(apart) <= _DISAGREEING_SIGMAS * np.hypot(first.sigmas, second.sigmas)).all()
        values = {"across": round(math.hypot(*apart[:2]) * 1000), "up": round(abs(apart[2]) * 1000)}
        for own, other in (i, second), (j, first):
            if agreeing:
                said[own].append(note("bases_agree", name=other.base.name, **values))
            elif other.result.fixed or not baselines[own].result.fixed:
                said[own].append(warning("bases_disagree", name=other.base.name, **values))
    return [replace(b, reasons=[*b.reasons, *doubts]) for b, doubts in zip(baselines, said, strict=True)]


def with_marks_compared(baselines: Sequence[Baseline]) -> list[Baseline]:
    """Stays that follow each other over one spot must give it one height, or an antenna height is wrong."""
    said: list[list[Doubt]] = [[] for _ in baselines]
    for (i, first), (j, second) in combinations(enumerate(baselines), 2):
        pause = max(b.session.rover.start for b in (first, second)) - min(b.session.rover.end for b in (first, second))
        if first.base is not second.base or pause > _ONE_VISIT or not (first.result.fixed and second.result.fixed):
            continue
        poles = first.site.setup.drop, second.site.setup.drop
        apart = np.abs(offset(shifted(first.position, up=-poles[0]), shifted(second.position, up=-poles[1])))
        beyond = apart > _DISAGREEING_SIGMAS * np.hypot(first.result.sigmas, second.result.sigmas)
        if beyond[2] and not beyond[:2].any():
            for own in i, j:
                values = {"first": f"{poles[0]:.3f}", "second": f"{poles[1]:.3f}", "metres": f"{apart[2]:.3f}"}
                said[own].append(warning("pole_contradicted", **values))
    return [replace(b, reasons=[*b.reasons, *doubts]) for b, doubts in zip(baselines, said, strict=True)]
