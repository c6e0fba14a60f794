"""Translations let GNSS sessions follow a single control point anywhere. Their size is the one check on it."""

import math

from rover.adjustment.observations import SessionCoordinate, Unknown
from rover.office.adjust.connections import Node, connected_groups, link_of
from rover.survey.doubts import warning
from rover.survey.network.result import PARTS, Adjustment, Finding


def doubt_lone_controls(adjustment: Adjustment) -> list[Finding]:
    """Where every session that rests on one control point contradicts it, nothing says which of the two is right."""
    findings = []
    for part, analysis in () if adjustment.settings.planned else adjustment.analyses.items():
        axes, solution = PARTS[part], analysis.final.solution
        observations = [o for o in solution.network.observations if axes[0] in o.axes]
        sigmas: dict[Node, float] = {}
        for o in observations:
            if isinstance(o, SessionCoordinate):
                sigmas[link_of(o)[1]] = min(o.sigma, sigmas.get(link_of(o)[1], math.inf))
        for group in connected_groups(map(link_of, observations)) if sigmas else ():
            members = [point for point in adjustment.points if point.name in group]
            controls = [point.name for point in members if point.roles.get(part, "new") != "new"]
            shifts = {
                session: math.hypot(*(solution.values.get(Unknown(f"shift_{axis}", session[1]), 0.0) for axis in axes))
                for session in group & sigmas.keys()
            }
            own, limit = adjustment.settings.control_sigma, adjustment.rules.rejected_above
            is_far = [shift > limit * math.hypot(own, sigmas[session]) for session, shift in shifts.items()]
            if len(controls) == 1 and is_far and all(is_far):
                doubt = warning(f"lone_control_{part}", point=controls[0], cm=round(min(shifts.values()) * 100, 1))
                findings.append(Finding("accepted", doubt))
                for point in members:
                    point.doubt(doubt)
    return findings
