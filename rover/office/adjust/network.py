"""One adjustment, from measurements to points with their verdicts."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from rover.adjustment.observations import PLAN, HeightDifference, Observation, Unknown
from rover.adjustment.potential import PotentialDifference
from rover.adjustment.procedure import Analysis, analyse
from rover.adjustment.quality import qualities
from rover.formats.network.measurements import Measurements
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack
from rover.office.adjust.blame import blame
from rover.office.adjust.epochs import date_heights
from rover.office.adjust.inherited import hand_down
from rover.office.adjust.kinematic import take_velocities
from rover.office.adjust.lone_control import doubt_lone_controls
from rover.office.adjust.prepare import Prepared, parts_of, prepare
from rover.office.adjust.verdicts import against_tolerances, general_findings, pass_on_doubts
from rover.survey.doubts import no_number
from rover.survey.network.result import PARTS, AdjustedPoint, Adjustment, Residual
from rover.survey.network.settings import GivenPoint, HeightFrame, Settings
from rover.survey.rules import Rules
from rover.survey.verdicts import Verdict

_LEVELLED_PFA = 0.005


def adjust_network(
    found: Measurements,
    known: Sequence[GivenPoint],
    places: Sequence[GivenPoint],
    frame: HeightFrame,
    settings: Settings,
    rules: Rules,
    pack: ModelPack,
) -> Adjustment:
    if frame.system == "ellipsoid" and (
        found.lines or any(o.group in ("levelling", "zenith_angles") for o in found.observations)
    ):
        raise RoverError(
            "Levelling and zenith angles follow the geoid, not the ellipsoid. Name a height system, as in lv95+ln02."
        )
    prepared = prepare(found, known, places, frame, settings, rules, pack)
    points = _points(prepared, known, settings, rules)
    measured = {id(result): observation for observation, result in prepared.pairs}
    observations = [observation for observation, _ in prepared.pairs]
    adjustment = Adjustment(settings, frame, rules, observations, prepared.start, prepared.earth, list(points.values()))
    for axes, members in parts_of([result for _, result in prepared.pairs if result], settings.spatial).items():
        analysis = analyse(members, prepared.start, prepared.control, settings.datum, rules.suspect_above)
        parts = [part for part in PARTS if PARTS[part][0] in axes]
        for part in parts:
            adjustment.analyses[part] = analysis
            _take_results(part, analysis, points, adjustment)
        residuals = _residuals(analysis, measured, adjustment)
        adjustment.residuals.extend(residuals)
        if not settings.planned:
            adjustment.findings.extend(blame(analysis, parts, points, residuals, rules))
    for point in points.values():
        _complete(point, prepared, settings)
    date_heights(adjustment, found.epochs)
    if settings.epoch is not None:
        take_velocities(adjustment, prepared.control)
    for point in points.values():
        against_tolerances(point, rules)
    adjustment.findings.extend(pass_on_doubts(prepared, points, frame) + general_findings(adjustment, prepared))
    adjustment.findings.extend(doubt_lone_controls(adjustment))
    hand_down(adjustment, prepared.doubts)
    adjustment.sort_findings()
    return adjustment


def _points(
    prepared: Prepared, known: Sequence[GivenPoint], settings: Settings, rules: Rules
) -> dict[str, AdjustedPoint]:
    observations = [observation for observation, _ in prepared.pairs]
    names = [name for o in observations for name in o.points] + [n for ends in prepared.unusable.values() for n in ends]
    tolerance, given = rules.tolerance(settings.category, settings.level), {point.name: point for point in known}
    levelled = {name for o in observations if type(o) is HeightDifference for name in o.points}
    counts = {
        part: Counter(name for o, result in prepared.pairs if axes[0] in (result or o).axes for name in set(o.points))
        for part, axes in PARTS.items()
    }
    points = {}
    for name in dict.fromkeys(names):
        is_pfa = name in levelled and settings.category.startswith("PFA")
        e, n = (prepared.start.get(Unknown(axis, name)) for axis in PLAN)
        point = AdjustedPoint(
            name,
            replace(tolerance, height=_LEVELLED_PFA) if is_pfa else tolerance,
            given.get(name),
            None if e is None or n is None else (e, n),
        )
        for part, axes in PARTS.items():
            if name in counts[part]:
                is_control = Unknown(axes[0], name) in prepared.control.values
                point.counts[part] = counts[part][name]
                point.roles[part] = ("fixed" if settings.datum == "fixed" else "control") if is_control else "new"
        points[name] = point
    return points


def _take_results(part: str, analysis: Analysis, points: dict[str, AdjustedPoint], adjustment: Adjustment) -> None:
    solution, axes = analysis.final.solution, PARTS[part]
    settled = {*solution.columns, *solution.held_columns} - solution.undetermined
    names = [name for name in points if all(Unknown(axis, name) in settled for axis in axes)]
    for name, quality in zip(
        names, qualities(analysis.final, axes, names, adjustment.rules.rejected_above), strict=True
    ):
        point, values = points[name], {axis: solution.values[Unknown(axis, name)] for axis in axes}
        point.quality[part] = quality
        if not adjustment.settings.planned:
            point.coordinates |= values
            point.place = (values["e"], values["n"]) if part == "plan" else point.place


def _complete(point: AdjustedPoint, prepared: Prepared, settings: Settings) -> None:
    """Says why a coordinate is missing, and fills in the known ones that the network has no word on."""
    for part, axes in PARTS.items():
        unknowns = [Unknown(axis, point.name) for axis in axes]
        if part in point.quality:
            continue
        if all(unknown in prepared.control.values for unknown in unknowns):
            point.coordinates |= {unknown.kind: prepared.control.values[unknown] for unknown in unknowns}
        elif part == "plan" and part in point.roles:
            point.doubt(no_number("position_undetermined") if point.place else no_number("unplaced"), "rejected")
        elif part in point.roles:
            point.doubt(no_number("height_undetermined"), "rejected")
    if not point.roles:
        point.doubt(no_number("only_unusable"), "rejected")
    elif settings.planned:
        point.doubt(no_number("planned"))


def _residuals(analysis: Analysis, measured: dict[int, Observation], adjustment: Adjustment) -> list[Residual]:
    final, rules = analysis.final, adjustment.rules
    observations = final.solution.network.observations
    in_free = analysis.free.normalised(analysis.robust.v).tolist()
    in_free += [math.nan] * (len(observations) - len(in_free))
    columns = final.solution.residuals, final.z, final.w, final.detectable(rules.rejected_above), final.likely_blunder
    residuals = []
    for o, w_robust, v, z, w, nabla, blunder in zip(observations, in_free, *(c.tolist() for c in columns), strict=True):
        verdict: Verdict = "incomplete" if math.isnan(w) else "accepted"
        if abs(w) > rules.suspect_above:
            verdict = "rejected" if abs(w) > rules.rejected_above else "suspect"
        if adjustment.settings.planned:
            v = w = blunder = w_robust = math.nan
            verdict = "accepted" if z else "incomplete"
        correction = o.correction(final.solution.values) if isinstance(o, PotentialDifference) else math.nan
        residuals.append(Residual(o, measured.get(id(o), o), v, z, w, nabla, blunder, w_robust, verdict, correction))
    return residuals
