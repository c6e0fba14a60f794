"""A track, computed forwards and backwards. The two runs find their integers from different observations."""

from dataclasses import replace

import numpy as np

from firmware_bridge.messages.fix import Quality
from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import Floats
from rover.office.baseline.estimates import Estimate
from rover.office.baseline.geometry import offset
from rover.office.baseline.session import Session
from rover.office.baseline.sigmas import true_sigmas
from rover.office.baseline.static import StaticResult, agree
from rover.survey.doubts import note

PASSES = 2.0

_FIXED_SHARE, _SLACK = 0.8, 0.05


def solve_kinematic(session: Session) -> list[tuple[Estimate, Floats]]:
    """Each epoch with its true sigmas."""
    return [_reconciled(estimates, session) for estimates in _both_ways(session)]


def stop_in_track(session: Session, start: float, end: float) -> StaticResult | None:
    """A stay that is too short to fix alone, with the integers that were carried to it from before and from after."""
    stay = [estimates for estimates in _both_ways(session) if start - _SLACK <= estimates[0].time <= end + _SLACK]
    fixed = [
        estimates[0]
        for estimates in stay
        if [estimate.quality for estimate in estimates] == [Quality.FIXED] * 2
        and agree(estimates[0], estimates[1], session)
    ]
    if not fixed or len(fixed) < _FIXED_SHARE * len(stay):
        return None
    mean = replace(fixed[-1], position=Xyz(*np.mean([estimate.position for estimate in fixed], axis=0).tolist()))
    if not all(agree(estimate, mean, session) for estimate in fixed):
        return None
    # A short stay's epochs share their errors, so their mean is taken to be no better than one.
    sigmas = true_sigmas(session, np.median([estimate.sigmas for estimate in fixed], axis=0), fixed=True)
    return StaticResult(mean, sigmas, [note("fix_carried")], fixed)


def _both_ways(session: Session) -> list[list[Estimate]]:
    runs = [
        {round(estimate.time, 2): estimate for estimate in session.run(session.rover, backward=backward)}
        for backward in (False, True)
    ]
    return [[run[time] for run in runs if time in run] for time in sorted(runs[0].keys() | runs[1].keys())]


def _reconciled(estimates: list[Estimate], session: Session) -> tuple[Estimate, Floats]:
    """A fix that the other direction contradicts is no fix."""
    best = min(estimates, key=lambda estimate: (estimate.quality is not Quality.FIXED, estimate.sigmas[2]))
    first, last = estimates[0], estimates[-1]
    if agree(first, last, session):
        return best, true_sigmas(session, np.array(best.sigmas), best.quality is Quality.FIXED)
    sigmas = true_sigmas(session, np.array(best.sigmas), fixed=False)
    quality = Quality.FLOAT if best.quality is Quality.FIXED else best.quality
    return replace(best, quality=quality), np.maximum(sigmas, np.abs(offset(first.position, last.position)))
