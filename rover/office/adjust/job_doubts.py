"""What a job holds against a point stays with it through an adjustment, except where that knows better."""

import math
from collections.abc import Collection, Iterable, Iterator

from rover.office.adjust.inherited import hand_down
from rover.survey.doubts import Doubt, Weight
from rover.survey.evaluation import Register
from rover.survey.network.result import AdjustedPoint, Adjustment, Finding
from rover.survey.network.sessions import Session, origin_of
from rover.survey.network.stored import CHECK_ANSWERED, FAILED_CHECK
from rover.survey.verdicts import verdict_of

# What the job finds by comparing a point's occupations, and the adjustment finds better.
_SUPERSEDED = {"agree", "measured_once", "second_due", "disagreeing", "position_reliability", "height_reliability"}
_DISAGREEMENT = {
    "plan": {"position_suspect", "position_rejected"},
    "height": {"height_suspect", "height_rejected", "pole_likely"},
}
_OF_THE_MODELS = {"position_precision", "height_precision", "fit_due"}
_OF_REPEATING = {"too_soon", "undated", "one_base", "one_base_unless_permanent", "pole_left_out"}
_OF_THE_POINT = _OF_THE_MODELS.union(_OF_REPEATING, *_DISAGREEMENT.values())
"""Any other doubt is about a measurement, and so about all that rests on it."""


def carry_doubts(adjustment: Adjustment, means: Register, sessions: Collection[Session], untied: set[str]) -> None:
    """`untied` are the points whose heights rest on the correction source."""
    points = {point.name: point for point in adjustment.points}
    unproven = untied.union(_unproven(adjustment, sessions))
    measuring: dict[str, list[Doubt]] = {}
    for mean in means.points:
        if not (point := points.get(mean.name)):
            continue
        doubts = list(_remaining(point, mean.assessment.findings, point.name in untied, point.name in unproven))
        measuring[point.name] = [doubt for doubt in doubts if doubt.code not in _OF_THE_POINT]
        for doubt in doubts if point.role == "new" else measuring[point.name]:
            point.doubt(doubt, "accepted" if point.role == "fixed" else verdict_of([doubt]))
    visits = [visit[0] for session in sessions for visit in session]
    hand_down(adjustment, {origin_of(made): measuring.get(made.name, []) for made in visits})
    of_checks = (d for doubts in measuring.values() for d in doubts if d.code in FAILED_CHECK or d == CHECK_ANSWERED)
    adjustment.findings.extend(Finding(verdict_of([doubt]), doubt) for doubt in dict.fromkeys(of_checks))


def _remaining(point: AdjustedPoint, findings: Iterable[Doubt], untied: bool, unproven: bool) -> Iterator[Doubt]:
    dropped = _SUPERSEDED | (set() if untied else _OF_THE_MODELS)
    for part, codes in _DISAGREEMENT.items():
        # An occupation alone in its session vanishes in that session's translation, and contradicts nothing.
        if not (point.counts.get(part, 0) > 1 and math.isinf(point.reliability(part))):
            dropped |= codes
    for doubt in findings:
        if doubt.code in FAILED_CHECK and not unproven:
            yield CHECK_ANSWERED
        elif doubt.code not in dropped and not (doubt.weight is Weight.NO_NUMBER and "h" in point.coordinates):
            yield doubt


def _unproven(adjustment: Adjustment, sessions: Collection[Session]) -> Iterator[str]:
    """The points of which an occupation lacks two sound control points in its session, taken with the same pole.

    With those, the session's translation is the offset that a failed check saw. One alone may be a mark that moved.
    """
    controls = {
        point.name
        for point in adjustment.points
        if point.verdict == "accepted" and len(point.roles) == 2 and point.role != "new"
    }
    used = {residual.observation.origin for residual in adjustment.residuals}
    sound = used - {residual.observation.origin for residual in adjustment.residuals if residual.verdict != "accepted"}
    for session in sessions:
        ties = {(v[0].setup.drop, v[0].name) for v in session if v[0].name in controls and origin_of(v[0]) in sound}
        drops = [drop for drop, _ in ties]
        yield from (made.name for visit in session for made in visit if drops.count(made.setup.drop) < 2)
