"""What a job holds against a point stays with it through an adjustment, except where that knows better."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from rover.office.adjust.inherited import hand_down
from rover.survey.day_check import Checks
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


def carry_doubts(
    adjustment: Adjustment, means: Register, checks: Checks, sessions: Collection[Session], untied: set[str]
) -> None:
    """`untied` are the points whose heights rest on the correction source."""
    points = {point.name: point for point in adjustment.points}
    unproven = untied.union(_unproven(adjustment, checks, sessions))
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


def _unproven(adjustment: Adjustment, checks: Checks, sessions: Collection[Session]) -> Iterator[str]:
    """The points with an occupation whose session's translation need not be the offset that a failed check saw.

    That takes two control points with the same pole, since one alone may be a mark that moved. And none may contradict
    them, by its residual or by a check that passed.
    """
    controls = {point.name: point for point in adjustment.points if len(point.roles) == 2 and point.role != "new"}
    used = {residual.observation.origin for residual in adjustment.residuals}
    against = {r.observation.origin for r in adjustment.residuals if r.verdict != "accepted"}
    passed = {made.request for made, _, check in checks if check and check.passed}
    for session in sessions:
        by_pole: dict[float, Session] = defaultdict(list)
        for visit in session:
            by_pole[visit[0].setup.drop].append(visit)
        for visits in by_pole.values():
            ties = [first for first, *_ in visits if first.name in controls and origin_of(first) in used]
            sound = all(controls[tie.name].verdict == "accepted" and origin_of(tie) not in against for tie in ties)
            if len({tie.name for tie in ties}) < 2 or not sound or passed & {o.request for v in visits for o in v}:
                yield from (first.name for first, *_ in visits)
