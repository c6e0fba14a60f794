"""A campaign's baselines: each stay of the rover against each base, or its track against the first base that serves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.errors import RoverError
from rover.office.baseline import kinematic, static
from rover.office.baseline.bases import Base
from rover.office.baseline.campaign import Campaign
from rover.office.baseline.delivery import Piece
from rover.office.baseline.geometry import local_axes
from rover.office.baseline.planning import NO_SOLUTION, NoOverlapError
from rover.office.baseline.results import Baseline, compared, setup_of, travelling, with_marks_compared
from rover.office.baseline.session import Session
from rover.office.baseline.sites import (
    Site,
    antenna_height,
    cut_at,
    joined,
    refuse_one_for_many,
    stated_heights,
    tracks,
)
from rover.survey.doubts import Doubt, note
from rover.survey.setup import Setup
from rover.survey.stretch import Stretch

# A stay up to this long may take its integers from as long before and after.
_CARRIED_SECONDS = 900.0
# A base that has less of a stay than this, next to the base that has most, would only add a poor result.
_WORTHWHILE_SHARE = 0.1
_CLOCK_SLACK = 0.025


@dataclass
class Failures:
    """One stay or base that fails takes no other with it."""

    errors: list[tuple[str, RoverError]] = field(default_factory=list)

    def lines(self) -> list[str]:
        return list(dict.fromkeys(f"{subject} has no result. {error}" for subject, error in self.errors))

    def raise_first(self) -> None:
        if self.errors:
            raise self.errors[0][1]


class _Progress:
    """In rover epochs against bases. A session that needs further runs stands still rather than go back."""

    def __init__(self, report: Callable[[float], None], total: int) -> None:
        self._report, self._total, self._begun = report, max(total, 1), 0

    def of(self, epochs: int, passes: float) -> Callable[[float], None]:
        before, self._begun = self._begun, self._begun + epochs
        return lambda made: self._report(min((before + epochs * min(made / passes, 1.0)) / self._total, 1.0))


def solve_sites(
    campaign: Campaign, sites: Sequence[Site], failures: Failures, report: Callable[[float], None]
) -> list[Baseline]:
    serving = [_serving(site, campaign.bases) for site in sites]
    epochs = sum(len(site.observations.epochs) * len(bases) for site, bases in zip(sites, serving, strict=True))
    progress, baselines = _Progress(report, epochs), []
    for whole, bases in zip(sites, serving, strict=True):
        for site in _unmoved(campaign, whole, bases[0]):
            found = []
            for base in bases:
                try:
                    found.append(_static(campaign, site, base, progress))
                except RoverError as error:
                    failures.errors.append((f"{site.name} from {base.name}", error))
            baselines += compared(found)
    used = {base.name for bases in serving for base in bases}
    unused = NoOverlapError("It has no observations, or hardly any, for the rover's time.")
    if sites and not campaign.bases_are_recorded:
        failures.errors += [(f"The base {base.name}", unused) for base in campaign.bases if base.name not in used]
    return with_marks_compared(baselines)


def _serving(site: Site, bases: Sequence[Base]) -> list[Base]:
    """Where none does, the first stands in, to tell why."""
    shared = [
        min(site.observations.end, base.observations.end) - max(site.observations.start, base.observations.start)
        for base in bases
    ]
    least = max(_WORTHWHILE_SHARE * max(shared), 0.0)
    return [base for base, seconds in zip(bases, shared, strict=True) if seconds >= least] or [bases[0]]


def _unmoved(campaign: Campaign, site: Site, base: Base) -> list[Site]:
    """Two files may follow each other under one name and yet be of two set-ups."""
    if not site.seams:
        return [site]
    try:
        session, _ = campaign.planner.plan(site.observations, base, True, lambda made: None)
    except RoverError:  # each part then meets the trouble by itself, if it is its own
        return site.split_at(site.seams)
    parts = site.split_at(static.moves_between(cut_at(session.rover, site.seams), session))
    return [replace(part, doubts=(*part.doubts, *[note("site_moved")] * (len(parts) > 1))) for part in parts]


def _static(campaign: Campaign, site: Site, base: Base, progress: _Progress) -> Baseline:
    hear = progress.of(len(site.observations.epochs), static.PASSES)
    session, reasons = campaign.planner.plan(site.observations, base, True, hear)
    result = static.solve_static(session)
    for options, reason in session.strategy.second_tries():
        if not result or result.fixed or result.contradicted or options.keys() & campaign.planner.overrides:
            continue
        other = session.changed(options)
        if (again := static.solve_static(other)) and again.fixed:
            session, result, reasons = other, again, [*reasons, reason]
    if not (result and (result.fixed or result.contradicted)):
        result = _carried(campaign, session, base) or result
    if result is None:
        raise RoverError(NO_SOLUTION)
    return Baseline(site, base, session, result, campaign.risen(base), [*site.doubts, *reasons, *result.doubts])


def _carried(campaign: Campaign, session: Session, base: Base) -> static.StaticResult | None:
    stay = session.rover
    for pieces in tracks(campaign.rover.pieces) if stay.end - stay.start <= _CARRIED_SECONDS else ():
        around = joined(pieces).between(stay.start - _CARRIED_SECONDS, stay.end + _CARRIED_SECONDS)
        if len(around.epochs) > len(stay.epochs) and stay.epochs[0] in around.epochs:
            moving, _ = campaign.planner.plan(around, base, False, lambda made: None)
            return kinematic.stop_in_track(moving, stay.start, stay.end)
    return None


@dataclass(frozen=True)
class Track:
    stretches: list[Stretch]
    reasons: list[Doubt]


def solve_tracks(campaign: Campaign, failures: Failures, report: Callable[[float], None]) -> list[Track]:
    pieces, pole = campaign.rover.pieces, campaign.order.pole
    refuse_one_for_many("--pole", pole, stated_heights([piece.header for piece in pieces]), "Leave it out.")
    heights = {id(piece): antenna_height("rover", "--pole", pole, piece) for piece in pieces}
    progress, solved = _Progress(report, sum(len(piece.observations.epochs) for piece in pieces)), []
    for chain in tracks(pieces):
        left, errors = joined(chain), list[RoverError]()
        for base in campaign.bases:
            try:
                hear = progress.of(len(left.epochs), kinematic.PASSES)
                session, reasons = campaign.planner.plan(left, base, False, hear)
            except RoverError as error:
                errors.append(error)
                continue
            stretches = list(_stretches(campaign, chain, base, session, reasons, heights))
            about_heights = [doubt for piece in chain for doubt in heights[id(piece)][1]]
            solved.append(Track(stretches, [*dict.fromkeys(about_heights), *reasons]))
            done = session.rover
            left = replace(left, epochs=[epoch for epoch in left.epochs if not done.start <= epoch.time <= done.end])
            if not left.epochs:
                break
        else:
            if errors:
                failures.errors.append((f"Part of the track in {left.header.name}", errors[0]))
    return solved


def _stretches(
    campaign: Campaign,
    chain: Sequence[Piece],
    base: Base,
    session: Session,
    reasons: list[Doubt],
    heights: dict[int, tuple[float, tuple[Doubt, ...]]],
) -> Iterator[Stretch]:
    """Each piece of the rover's files has its own antenna height."""
    epochs = kinematic.solve_kinematic(session)
    ends = [piece.observations.start - _CLOCK_SLACK for piece in chain[1:]]
    for piece, start, end in zip(chain, [-np.inf, *ends], [*ends, np.inf], strict=True):
        if own := [(estimate, sigmas) for estimate, sigmas in epochs if start <= estimate.time < end]:
            pole, doubts = heights[id(piece)]
            _, east, north = piece.header.antenna_delta or (0.0, 0.0, 0.0)
            place = own[0][0].position
            shift = np.array([east, north, campaign.risen(base)]) @ local_axes(place)
            fixes = [
                replace(estimate, position=Xyz(*(np.array(estimate.position) - shift))).as_fix(
                    np.hypot(sigmas, base.sigmas)
                )
                for estimate, sigmas in own
            ]
            setup = setup_of(Setup(pole=pole), base, session)
            yield Stretch(fixes, setup, piece.header.name, base.position, doubts=travelling([*doubts, *reasons]))
