"""A doubtful observation makes doubtful every point that would take over its error."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from rover.adjustment.least_squares import Solution
from rover.adjustment.normals import batches
from rover.adjustment.observations import SPACE, HeightDifference, Observation
from rover.survey.doubts import Doubt, Weight, warning, weighing
from rover.survey.network.result import AdjustedPoint, Adjustment

# Of the error. A point that hangs on two observations takes over about half of each one's.
_SHARE = 0.4


def hand_down(adjustment: Adjustment, doubts: Mapping[str, Sequence[Doubt]]) -> None:
    """The warnings of observations, by their origins, go to their residuals and to the points that rest on them."""
    warnings = {origin: weighing(Weight.WARNING, own) for origin, own in doubts.items() if own}
    for residual in adjustment.residuals:
        own = warnings.get(residual.observation.origin, ())
        residual.doubts += [doubt for doubt in own if doubt not in residual.doubts]
    points = {point.name: point for point in adjustment.points}
    for analysis in adjustment.analyses.values() if warnings else ():
        _mark(analysis.final.solution, warnings, points)


def _signs(observations: Sequence[Observation]) -> list[float]:
    """A run back has the error of the run forward with the other sign. With the same, the two would cancel."""
    first: dict[frozenset[str], tuple[str, ...]] = {}
    return [
        -1.0 if isinstance(o, HeightDifference) and first.setdefault(frozenset(o.points), o.points) != o.points else 1.0
        for o in observations
    ]


def _mark(solution: Solution, warnings: Mapping[str, Sequence[Doubt]], points: dict[str, AdjustedPoint]) -> None:
    """The observations that share a doubt are taken to share its error, which a session's translation may take up."""
    observations, unknowns = solution.network.observations, list(solution.columns)
    sharing: dict[Doubt, list[int]] = defaultdict(list)
    for at, o in enumerate(observations):
        for doubt in () if o.is_angle else warnings.get(o.origin, ()):
            sharing[doubt].append(at)
    groups, is_coordinate = list(sharing.items()), np.array([unknown.kind in SPACE for unknown in unknowns], bool)
    for batch in batches(len(groups), len(observations)):
        errors = np.zeros((len(observations), len(groups[batch])))
        for column, (_, members) in enumerate(groups[batch]):
            errors[members, column] = _signs([observations[at] for at in members])
        shifts = solution.cofactors @ (solution.weighted_design.T @ errors)
        for (doubt, members), taken in zip(groups[batch], np.abs(shifts.T) > _SHARE, strict=True):
            source = "/".join(observations[members[0]].points)
            for at in np.flatnonzero(taken & is_coordinate).tolist():
                point = points[unknowns[at].owner]
                if doubt not in point.doubts and all(own.code != "rests_on_doubted" for own in point.doubts):
                    point.doubt(warning("rests_on_doubted", what=source))
