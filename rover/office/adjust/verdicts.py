"""Points against the tolerances of 1.3, and the doubts that come with the measurements or concern the whole network."""

import math
from collections import defaultdict

from rover.adjustment.observations import HeightDifference
from rover.office.adjust.epochs import STILL_YEARS
from rover.office.adjust.prepare import Prepared
from rover.survey.doubts import Doubt, Weight, note, warning
from rover.survey.network.result import AdjustedPoint, Adjustment, Finding, label_of
from rover.survey.network.settings import HeightFrame
from rover.survey.rules import Rules

# Gravity changes a levelled climb by up to a ten-thousandth, so below these metres it does not matter.
_FLAT = 3.0


def against_tolerances(point: AdjustedPoint, rules: Rules) -> None:
    for part, word, limit in (
        ("plan", "position", point.tolerance.position),
        ("height", "height", point.tolerance.height),
    ):
        sigma, reliability = point.sigma(part), point.reliability(part)
        if math.isinf(reliability) and math.isfinite(limit):
            point.doubt(warning(f"{word}_uncontrolled"), "incomplete")
        for name, value, allowed in (
            ("precision", sigma, limit),
            ("reliability", reliability, rules.reliability_ratio * limit),
        ):
            if allowed + 1e-9 < value < math.inf:
                point.doubt(
                    warning(f"{word}_{name}", cm=round(value * 100, 2), limit=round(allowed * 100, 2)), "rejected"
                )


def pass_on_doubts(prepared: Prepared, points: dict[str, AdjustedPoint], frame: HeightFrame) -> list[Finding]:
    """From the observations and the control points to the points that rest on them."""
    findings = []
    for origin, names in prepared.unusable.items():
        doubt = warning("observation_unusable", what="/".join(names), where=origin)
        reasons = [reason for reason in prepared.doubts[origin] if reason.weight is Weight.NO_NUMBER]
        findings += [Finding("rejected", each) for each in (doubt, *reasons)]
        for name in names:
            if points[name].role != "fixed":
                points[name].doubt(doubt)
    for observation, result in prepared.pairs:
        doubts = list(prepared.doubts.get(observation.origin, ()))
        if result is None and all(points[name].place for name in observation.points):
            doubts.append(warning("not_reduced", what=label_of(observation), where=observation.origin))
            findings.append(Finding("suspect", doubts[-1]))
        for name in observation.points if doubts else ():
            for doubt in doubts if points[name].role != "fixed" or observation.group == "gnss" else ():
                points[name].doubt(doubt)

    for control in [point for point in points.values() if point.given and {*point.roles.values()} - {"new"}]:
        assert control.given
        doubts = [doubt for doubt in control.given.doubts if doubt.weight is Weight.WARNING]
        if frame.system and control.given.h == 0 and control.roles.get("height", "new") != "new":
            doubts.append(warning("known_height_zero"))
        for doubt in doubts:
            control.doubt(doubt)
        for point in points.values() if doubts else ():
            if point.role != "fixed" and point is not control:
                point.doubt(warning("known_doubted", point=control.name))
    return findings


def general_findings(adjustment: Adjustment, prepared: Prepared) -> list[Finding]:
    findings = []
    if prepared.outside:
        findings.append(Finding("suspect", warning("outside_lv95")))
        for point in adjustment.points:
            point.doubt(findings[-1].doubt)
    findings += _without_gravity(adjustment) + _over_years(adjustment, prepared) + _alike(adjustment, prepared)
    for part in adjustment.analyses:
        members = [point for point in adjustment.points if part in point.roles]
        controls = [point.name for point in members if point.roles[part] != "new"]
        if len(controls) == 1:
            findings.append(Finding("accepted", note(f"one_control_{part}", point=controls[0])))
        elif not controls and prepared.known_names and not any(point.given for point in members):
            findings.append(Finding("accepted", note("known_unmet")))
        if not controls and adjustment.settings.datum == "free":
            findings.append(Finding("incomplete", warning(f"no_control_{part}")))
            for point in members:
                if part in point.quality:
                    point.doubt(findings[-1].doubt)
    if loose := [p.name for p in adjustment.points if p.verdict == "rejected" and p.roles.keys() - p.quality.keys()]:
        findings.append(Finding("rejected", warning("undetermined", points=" ".join(loose))))
    return list(dict.fromkeys(findings))


def _without_gravity(adjustment: Adjustment) -> list[Finding]:
    """Only LN02 adds up levelled differences as they are."""
    plain = [r.observation for r in adjustment.residuals if type(r.observation) is HeightDifference]
    names = dict.fromkeys(name for o in plain if len({*o.points}) > 1 for name in o.points)
    heights = [p.coordinates["h"] for p in adjustment.points if p.name in names and "h" in p.coordinates]
    if adjustment.frame.system in (None, "ln02") or not heights or max(heights) - min(heights) < _FLAT:
        return []
    doubt = warning("levelled_without_gravity") if adjustment.frame.system == "lhn95" else warning("levelled_unplaced")
    return [_on_all_heights(adjustment, doubt)]


def _over_years(adjustment: Adjustment, prepared: Prepared) -> list[Finding]:
    epochs = prepared.levelling_epochs
    if adjustment.settings.epoch is not None or not epochs or max(epochs) - min(epochs) <= STILL_YEARS:
        return []
    return [
        _on_all_heights(
            adjustment, warning("levelled_over_years", first=f"{min(epochs):.0f}", last=f"{max(epochs):.0f}")
        )
    ]


def _on_all_heights(adjustment: Adjustment, doubt: Doubt) -> Finding:
    for point in adjustment.points:
        if point.roles.get("height", "fixed") != "fixed":
            point.doubt(doubt)
    return Finding("accepted", doubt)


def _alike(adjustment: Adjustment, prepared: Prepared) -> list[Finding]:
    """Names that were probably meant to be one: a level's keyboard and a spreadsheet each have their own spelling."""
    spellings = defaultdict(list)
    in_network = dict.fromkeys(point.name for point in adjustment.points)
    for name in in_network | dict.fromkeys(prepared.known_names):
        spellings["".join(name.casefold().split()).lstrip("0")].append(name)
    alike = [names for names in spellings.values() if len(names) > 1 and names[0] in in_network]
    return [Finding("accepted", note("names_alike", names=" / ".join(names))) for names in alike]
