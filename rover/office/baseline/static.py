"""A static session's result, which is checked before it is believed.

The session is computed forwards and backwards, and so is each of its halves alone. The halves share no observation,
so wrong integers in one are not repeated in the other.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from firmware_bridge.messages.fix import Quality
from rover.formats.rinex_epochs import Observations
from rover.geodesy.arrays import Floats
from rover.office.baseline.estimates import Estimate
from rover.office.baseline.geometry import offset, shifted
from rover.office.baseline.session import Session
from rover.office.baseline.sigmas import true_sigmas
from rover.survey.doubts import Doubt, note, warning

PASSES = 3.0
"""How many times a session's length is computed, if it fixes."""

# Two results agree within so many of RTKLIB's sigmas and this margin. Wrong integers move one by a decimetre or more.
_AGREEING_SIGMAS, _MARGIN = 4.0, np.array([0.005, 0.005, 0.010])
# What an atmosphere that is not estimated may change between two parts, as a share of the length.
_DRIFT, _DRIFT_WITH_IONOSPHERE = np.array([0.3e-6, 0.3e-6, 1.0e-6]), 4e-6
_FEWEST_SATELLITES, _STEADY_EPOCHS = 5, 6
# A float solution with a wider sigma would agree with wrong integers just as well.
_SHARP_FLOAT = 0.04


@dataclass(frozen=True)
class StaticResult:
    estimate: Estimate
    """Its quality is the verdict."""
    sigmas: Floats
    doubts: list[Doubt]
    settling: list[Estimate]
    """After each epoch of the forward run. Only what is firm counts as fixed."""

    @property
    def fixed(self) -> bool:
        return self.estimate.quality is Quality.FIXED

    @property
    def contradicted(self) -> bool:
        return any(doubt.code == "fix_contradicted" for doubt in self.doubts)


def solve_static(session: Session) -> StaticResult | None:
    """None where RTKLIB finds no carrier-phase solution at all."""
    forward, backward = session.run(session.rover), session.run(session.rover, backward=True)
    wholes = [outcome for run in (forward, backward) if (outcome := _outcome(run, session))]
    if not forward or not wholes:
        return None
    best = max(wholes, key=lambda whole: whole.ratio)
    halves = _halves(session.rover, forward)
    parts = [_outcome(session.run(half, backward=bool(index)), session) for index, half in enumerate(halves)]

    firm = [estimate for estimate in (*wholes, *parts) if estimate and _is_firm(estimate, session)]
    firm += [estimate for run in (forward, backward) for estimate in _steady_beginning(run, session)]
    if apart := _disagreements(firm, session):
        objection = warning("fix_contradicted", cm=round(max(math.hypot(*vector) for vector in apart) * 100, 1))
    elif best.ratio < session.firm_ratio:
        objection = warning("fix_weak", ratio=round(best.ratio, 1), limit=session.firm_ratio)
    elif not (_is_firm(best, session) and _confirmed(best, halves, parts, session)):
        objection = warning("fix_unconfirmed")
    else:
        return _fixed(wholes, parts, forward, session)
    return _float(objection, firm, halves, session)


def _steady_beginning(run: Sequence[Estimate], session: Session) -> list[Estimate]:
    """Where a run first held a fix. That rests on one end of the session, whose move a half would average away."""
    early = run[: len(run) // 2]
    for start in range(len(early) - _STEADY_EPOCHS + 1):
        held = early[start : start + _STEADY_EPOCHS]
        if all(_is_firm(estimate, session) and agree(estimate, held[-1], session) for estimate in held):
            return [held[-1]]
    return []


def _disagreements(estimates: Sequence[Estimate], session: Session) -> list[Floats]:
    return [offset(a.position, b.position) for a, b in combinations(estimates, 2) if not agree(a, b, session)]


def moves_between(parts: Sequence[Observations], session: Session) -> list[float]:
    """The starts of those parts that are firmly somewhere else than the one before."""
    outcomes = [(part.start, _outcome(session.run(part), session)) for part in parts]
    firm = [(start, outcome) for start, outcome in outcomes if outcome and _is_firm(outcome, session)]
    return [start for (_, earlier), (start, later) in pairwise(firm) if not agree(earlier, later, session)]


def _halves(rover: Observations, solved: Sequence[Estimate]) -> list[Observations]:
    """By the epochs that gave a solution, so that an outage leaves neither empty."""
    middle = (solved[len(solved) // 2 - 1].time + solved[len(solved) // 2].time) / 2
    halves = rover.between(-math.inf, middle), rover.between(math.nextafter(middle, math.inf), math.inf)
    return [half for half in halves if half.epochs]


def _is_firm(estimate: Estimate, session: Session) -> bool:
    return (
        estimate.quality is Quality.FIXED
        and estimate.ratio >= session.firm_ratio
        and estimate.satellites >= _FEWEST_SATELLITES
    )


def _outcome(run: Sequence[Estimate], session: Session) -> Estimate | None:
    """From a run's last quarter, since a satellite that has just risen can spoil the very last epochs."""
    late = run[-max(len(run) // 4, 1) :]
    firm = [estimate for estimate in late if _is_firm(estimate, session)]
    candidates = [estimate for estimate in late if estimate.quality is Quality.FIXED]
    return firm[-1] if firm else max(candidates or late[-1:], key=lambda estimate: estimate.ratio, default=None)


def agree(first: Estimate, second: Estimate, session: Session) -> bool:
    drift = (_DRIFT if session.removes_ionosphere else _DRIFT_WITH_IONOSPHERE) * session.strategy.length
    allowed = _AGREEING_SIGMAS * np.hypot(first.sigmas, second.sigmas) + np.hypot(_MARGIN, drift)
    return bool((np.abs(offset(first.position, second.position)) <= allowed).all())


def _confirmed(best: Estimate, halves: list[Observations], parts: list[Estimate | None], session: Session) -> bool:
    """One half must find the same integers. The other must too, or bear them out as a float that is sharp enough."""
    found = [part is not None and part.quality is Quality.FIXED and agree(part, best, session) for part in parts]
    if len(halves) < 2 or not any(found):
        return False
    floats = [session.run(half, fixing=False) for half, same in zip(halves, found, strict=True) if not same]
    return all(run and max(run[-1].sigmas) <= _SHARP_FLOAT and agree(run[-1], best, session) for run in floats)


def _fixed(
    wholes: list[Estimate], parts: list[Estimate | None], forward: list[Estimate], session: Session
) -> StaticResult:
    """Each run ends with the integers of other satellites, so their mean is better than any, though not by much."""
    best = max(wholes, key=lambda whole: whole.ratio)
    wholes, halves = (
        [run for run in runs if run and run.quality is Quality.FIXED and agree(run, best, session)]
        for runs in (wholes, parts)
    )
    runs = [*wholes, *halves]
    offsets, weights = (
        [offset(best.position, run.position) for run in runs],
        np.array([run.sigmas for run in runs]) ** -2,
    )
    position = shifted(best.position, *np.average(offsets, axis=0, weights=weights))
    result = replace(best, position=position, time=forward[-1].time)
    between = np.abs(offset(halves[0].position, halves[-1].position))
    sigmas = true_sigmas(session, np.mean([whole.sigmas for whole in wholes], axis=0), fixed=True)
    sigmas = np.maximum(sigmas, between / 2)
    if len(halves) == 2:
        across, up = round(math.hypot(*between[:2]) * 1000), round(between[2] * 1000)
        checked = note("fix_checked", ratio=result.ratio, across=across, up=up)
    else:
        checked = note("fix_checked_by_half", ratio=result.ratio)
    return StaticResult(result, sigmas, [checked], _settling(forward, session))


def _float(objection: Doubt, firm: list[Estimate], halves: list[Observations], session: Session) -> StaticResult | None:
    """Where parts disagree the antenna may have moved, so the sigma must reach from one to the other."""
    run, *of_halves = (session.run(part, fixing=False) for part in (session.rover, *halves))
    if not run:
        return None
    apart = _disagreements([run[-1], *(half[-1] for half in of_halves if half), *firm], session)
    sigmas = np.max([true_sigmas(session, np.array(run[-1].sigmas), fixed=False), *np.abs(apart)], axis=0)
    return StaticResult(run[-1], sigmas, [objection], run)


def _settling(forward: list[Estimate], session: Session) -> list[Estimate]:
    return [e if _is_firm(e, session) else replace(e, quality=Quality.FLOAT) for e in forward]
