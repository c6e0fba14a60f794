"""Before leaving the site: a job's weakest point, and the one further occupation that would help most."""

import math
from dataclasses import dataclass

import numpy as np

from rover.adjustment.observations import SessionCoordinate, Unknown
from rover.adjustment.planning import Forecast
from rover.geodesy.arrays import Floats
from rover.office.adjust.job import JobNetwork, sigmas_of
from rover.survey.job_view import JobView
from rover.survey.network.result import AdjustedPoint
from rover.survey.rules import Rules

_AXES = {"plan": "e", "height": "h"}
# Weaknesses are summed to this power: the worst point rules, and among equals the others decide.
_POWER, _UNCONTROLLED = 8, 10.0
# Candidates times points times observations, which is about half a second's work.
_EFFORT = 5e7


@dataclass(frozen=True)
class Advice:
    name: str
    due: float
    """From when an occupation of it is independent of its last."""
    reliability: dict[str, float]
    """By part: what the weakest point's NA and NH would become."""


def _limit(point: AdjustedPoint, part: str, rules: Rules) -> float:
    """Where the category has none, one occupation's sigma serves as the yardstick."""
    limit = point.tolerance.position if part == "plan" else point.tolerance.height
    return limit if math.isfinite(limit) else rules.a_priori_position if part == "plan" else rules.a_priori_height


def _share(sigma: Floats, reliability: Floats, limit: Floats, rules: Rules) -> Floats:
    """Of the tolerance that is used up."""
    return np.minimum(np.maximum(sigma, reliability / rules.reliability_ratio) / limit, _UNCONTROLLED)


def weakness(point: AdjustedPoint, rules: Rules) -> float:
    figures = [(point.sigma(part), point.reliability(part), _limit(point, part, rules)) for part in point.quality]
    sigma, reliability, limit = np.array(figures).reshape(-1, 3).T
    return float(_share(sigma, reliability, limit, rules).max(initial=0.0))


def weakest(network: JobNetwork) -> AdjustedPoint | None:
    rules = network.adjustment.rules
    new = [point for point in network.adjustment.points if point.role == "new" and point.quality]
    return max(new, key=lambda point: (weakness(point, rules), np.nan_to_num(point.sigma("height"))), default=None)


def best_occupation(network: JobNetwork, view: JobView) -> Advice | None:
    """It is taken to join the latest session. Only points that were occupied are proposed: others may have no mark."""
    adjustment, rules, worst = network.adjustment, view.rules, weakest(network)
    if not worst:
        return None
    visits = [(name, visit) for name, session in network.sessions.items() for visit in session]
    session, last = max(visits, key=lambda pair: pair[1][-1].end)
    due = {
        visit[0].name: visit[0].end + rules.seconds_between_occupations
        for _, visit in sorted(visits, key=lambda pair: pair[1][0].end)
    }
    ranked = sorted(
        (point for point in adjustment.points if point.name in due and point.quality),
        key=lambda point: (point.role == "new", -weakness(point, rules)),
    )
    candidates = ranked[: max(round(_EFFORT / len(ranked) / len(adjustment.residuals)), 10)]

    shares, outlook = np.zeros((len(candidates), len(ranked))), list[dict[str, float]]({} for _ in candidates)
    for part, analysis in adjustment.analyses.items():
        axis, solution = _AXES[part], analysis.final.solution
        forecast = Forecast(analysis.final, [Unknown(axis, point.name) for point in ranked], rules.rejected_above)
        limits = np.array([_limit(point, part, rules) for point in ranked])
        shifted, sigma = Unknown(f"shift_{axis}", session) in solution.columns, sigmas_of(last[-1], view)[axis == "h"]
        for at, point in enumerate(candidates):
            # A point that has no height yet can tell nothing of the others', like an observation without weight.
            own_sigma = sigma if part in point.quality else 1e3
            further = SessionCoordinate(point.name, axis, session, shifted, value=0.0, sigma=own_sigma)
            sigmas, reliabilities = forecast.with_further(further)
            shares[at] = np.maximum(shares[at], _share(sigmas, reliabilities, limits, rules))
            outlook[at][part] = float(reliabilities[ranked.index(worst)])
    scores = np.log((shares**_POWER).sum(axis=1)).round(9)
    best = min(range(len(candidates)), key=lambda at: (scores[at], due[candidates[at].name]))
    return Advice(candidates[best].name, due[candidates[best].name], outlook[best])
