"""The epoch of adjusted heights. Outside CHVRF nothing is moved in time, so it is that of whatever they rest on."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from rover.adjustment.observations import SessionCoordinate
from rover.geodesy.epochs import LHN95_EPOCH
from rover.survey.network.result import Adjustment

STILL_YEARS = 2.0
"""Within these, the ground's uplift does not matter."""


def date_heights(adjustment: Adjustment, observed: Mapping[str, float]) -> None:
    """`observed` are the observations' epochs, by origin. A height that rests on several gets none."""
    frame = adjustment.frame
    if not math.isnan(frame.epoch) or frame.system is None:
        for point in adjustment.points:
            point.epoch = frame.epoch
        return
    unwritten = math.nan if frame.system == "ellipsoid" else LHN95_EPOCH
    given = {p.name: unwritten if math.isnan(p.given.epoch) else p.given.epoch for p in adjustment.points if p.given}
    of_known = [given[point.name] for point in adjustment.points if point.roles.get("height", "new") != "new"]
    # A session's translation takes up its epoch. One that has none passes it on.
    of_heights = [o for o in adjustment.measured if "h" in o.axes]
    unshifted = [o for o in of_heights if isinstance(o, SessionCoordinate) and not o.shifted]
    on_source, of_source = {o.point for o in unshifted}, [observed.get(o.origin, math.nan) for o in unshifted]
    linked = {name for o in of_heights if not isinstance(o, SessionCoordinate) or o.shifted for name in o.points}
    by_source, by_known = _common(of_source), _common(of_known)
    if on_source & linked:
        by_source = by_known = _common(of_source + of_known)
    for point in adjustment.points:
        if point.roles.get("height", "fixed") == "fixed":
            point.epoch = given.get(point.name, math.nan)
        else:
            point.epoch = by_source if point.name in on_source else by_known


def _common(epochs: Sequence[float]) -> float:
    return fmean(epochs) if epochs and max(epochs) - min(epochs) <= STILL_YEARS else math.nan
