"""A job's occupations and known points as a network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from firmware_bridge.messages.fix import Quality
from rover.adjustment.observations import HEIGHT, PLAN, SessionCoordinate
from rover.formats.network.measurements import Measurements
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.transformer import Transformer
from rover.office.adjust.connections import connected_groups, link_of
from rover.office.adjust.given import named_frame
from rover.office.adjust.job_doubts import carry_doubts
from rover.office.adjust.network import adjust_network
from rover.survey.doubts import Weight, no_number, note, warning, weighing
from rover.survey.evaluation import Register, visits_of
from rover.survey.job_view import JobView
from rover.survey.marks import target_of
from rover.survey.methods import a_priori
from rover.survey.network.result import Adjustment, Finding
from rover.survey.network.sessions import Session, origin_of, sessions_of
from rover.survey.network.settings import GivenPoint, HeightFrame, Settings
from rover.survey.records import KnownPoint, Occupation


@dataclass(frozen=True)
class JobNetwork:
    adjustment: Adjustment
    frame: Frame
    sessions: dict[str, Session]
    each: dict[str, list[float]]
    """By request: an occupation's e, n and h; NaN for what cannot be used."""
    untied: set[str]
    """The points whose heights rest on the correction source, for want of a control point."""


def job_frame(view: JobView, chosen: HeightFrame | None) -> tuple[Frame, HeightFrame]:
    """The job's own unless another is chosen. Heights at their own epochs are adjusted at the reference epoch."""
    if chosen and not chosen.system:
        raise RoverError("A job is in LV95, not in a local grid. Leave --from out.")
    frame = target_of(view.job.settings.choice)[0]
    if chosen:
        frame = Frame("lv95", str(chosen.system), None if math.isnan(chosen.epoch) else chosen.epoch)
    fit = view.models.fit if frame.height == "ln02" else None
    return frame, replace(named_frame(frame, view.models.pack), fit=fit.name if fit else None)


def adjust_job(
    view: JobView,
    settings: Settings,
    chosen: HeightFrame | None = None,
    further: Measurements | None = None,
    known: Sequence[GivenPoint] = (),
    places: Sequence[GivenPoint] = (),
) -> JobNetwork:
    """`further` observations join the job's, and `known` points outrank the job's own."""
    frame, heights = job_frame(view, chosen)
    means = _means(view, frame)
    fixed = _counting(view, means)
    visits, rows = visits_of(fixed, view.models, frame, False)
    each, doubts, epochs = {}, {}, {}
    for o, visit, (e, n, h, epoch, _) in zip(fixed, visits, rows, strict=True):
        has_height = o.setup.reaches_ground and not weighing(Weight.NO_NUMBER, visit.doubts)
        each[o.request], doubts[o.request] = [e, n, h if has_height else math.nan], visit.doubts
        epochs[origin_of(o)] = epoch
    placed = [o for o in fixed if not math.isnan(each[o.request][0])]
    if not placed:
        raise RoverError(f"The job {view.job.name!r} has no RTK-fixed occupation with a position to adjust.")
    grouped = sessions_of(placed, view.rules.seconds_between_occupations)
    sessions = {f"J{number}" if further else str(number): session for number, session in enumerate(grouped, 1)}

    found = Measurements(epochs=epochs)
    for name, session in sessions.items():
        for visit_made in session:
            _observe(found, name, visit_made, each, view)
            found.doubts[origin_of(visit_made[0])] += weighing(
                Weight.WARNING, (d for o in visit_made for d in doubts[o.request])
            )
    left_out = [o for o in view.occupations if math.isnan(each.get(o.request, [math.nan])[0])]
    reached = {o.name for o in placed}
    for o in left_out:
        if o.name not in reached:
            found.unusable[origin_of(o)], found.doubts[origin_of(o)] = (o.name,), list(doubts.get(o.request, ()))
    found.add(further or Measurements())

    names = {name for o in found.observations for name in o.points}
    names |= {name for line in found.lines for name in (line.start, line.end)}
    controls = {point.name: _control(point, frame, heights, view) for point in view.known if point.name in names}
    controls |= {point.name: point for point in known}
    for name, point in controls.items():
        if heights.fit and point.unfitted and not math.isnan(point.h):
            controls[name] = replace(point, doubts=(*point.doubts, warning("known_unfitted", fit=heights.fit)))
    untied = _untie(found, sessions, [point for point in controls.values() if point.name not in settings.released])
    adjustment = adjust_network(found, list(controls.values()), places, heights, settings, view.rules, view.models.pack)
    network = JobNetwork(adjustment, frame, sessions, each, untied["h"] if settings.sessions != "none" else reached)
    carry_doubts(adjustment, means, view.checks(), sessions.values(), network.untied)
    _say_untied(adjustment, untied["e"] | untied["h"])
    if left_out:
        adjustment.findings.append(Finding("accepted", note("occupations_unused", count=len(left_out))))
    adjustment.sort_findings()
    return network


def _means(view: JobView, frame: Frame) -> Register:
    """The job's points before any adjustment. A check also counts as an occupation of its point."""
    checks = [replace(o, purpose="measure") for o in view.occupations if o.purpose == "check"]
    return replace(view, occupations=view.occupations + checks, constructions={}, adjustment=None).register(frame)


def _counting(view: JobView, means: Register) -> list[Occupation]:
    """The fixed ones that the job itself counts. Of one stay that was solved against several bases, the best."""
    by_request, counting = {o.request: o for o in view.occupations}, []
    for point in means.points:
        weights, kept = point.assessment.weights_position, list[Occupation]()
        made = [o for o, weight in zip(point.occupations, weights, strict=True) if weight or not any(weights)]
        for o in sorted(made, key=lambda o: o.sigma_h):
            if o.fix == Quality.FIXED and not any(o.start <= other.end and other.start <= o.end for other in kept):
                kept.append(by_request[o.request])
        counting += kept
    return counting


def sigmas_of(occupation: Occupation, view: JobView) -> tuple[float, float]:
    """In plan and in height."""
    across = a_priori(occupation, occupation.sigma_position, view.rules.a_priori_position)
    return across, a_priori(occupation, occupation.sigma_h, view.rules.a_priori_height)


def _observe(
    found: Measurements, session: str, made: list[Occupation], each: dict[str, list[float]], view: JobView
) -> None:
    """One visit. Its occupations are averaged, unless they contradict each other."""
    origin, name, observations = origin_of(made[0]), made[0].name, []
    found.doubts[origin] = []
    for at, axis in enumerate("enh"):
        values = [each[o.request][at] for o in made if not math.isnan(each[o.request][at])]
        sigma = fmean(sigmas_of(o, view)[axis == "h"] for o in made)
        if values and (spread := max(values) - min(values)) > view.rules.rejected_above * math.sqrt(2) * sigma:
            found.unusable[origin] = (name,)
            found.doubts[origin] = [no_number("repeats_disagree", point=name, cm=round(spread * 100, 1))]
            return
        if values:
            observations.append(SessionCoordinate(name, axis, session, value=fmean(values), sigma=sigma, origin=origin))
    found.observations += observations


def _control(known: KnownPoint, frame: Frame, heights: HeightFrame, view: JobView) -> GivenPoint:
    """With its height in the adjustment's frame, or with none and a doubt that says why."""
    point, models = GivenPoint(known.name, known.e, known.n, doubts=known.doubts), view.models
    if known.h is None:
        return point
    point = replace(point, h=known.h, sigma_h=known.sigma_h or math.nan)
    source = Frame("lv95", known.height, known.epoch)
    if known.frame.startswith("LN02") and frame.height == "ln02":
        is_levelled = heights.fit and known.fit != ""  # a date beside it is no epoch
        return replace(point, epoch=math.nan if is_levelled else known.epoch or math.nan, unfitted=known.fit == "")
    h = sigma = math.nan
    if known.height not in CHVRF_HEIGHTS or known.frame == source.height_name(models.pack.name):
        fit = models.fit if "ln02" in (known.height, frame.height) and known.fit != "" else None
        result = Transformer(source, frame, models=models.pack, fit=fit).transform(
            e=[known.e], n=[known.n], h=[known.h]
        )
        h, sigma = float(result.h[0]), float(result.sigma_h[0])
        point = replace(point, epoch=float(result.epoch[0]))
    if math.isnan(h):
        return replace(point, h=h, doubts=(*point.doubts, warning("known_height_unused", frame=known.frame)))
    converted = [warning("known_converted", frame=known.frame, cm=round(sigma * 100, 1))]
    return replace(point, h=h, doubts=(*point.doubts, *(converted if known.frame != heights.name else ())))


def _untie(found: Measurements, sessions: dict[str, Session], controls: list[GivenPoint]) -> dict[str, set[str]]:
    """A session that leads to no control point rests on its source, untranslated. Gives its points, by e and h."""
    untied: dict[str, set[str]] = {}
    for axes in PLAN, HEIGHT:
        links = [link_of(o) for o in found.observations if axes[0] in o.axes]
        links += [(line.start, line.end) for line in found.lines if axes == HEIGHT]
        known = {point.name for point in controls if axes[0] in point.coordinates()}
        tied = {node for group in connected_groups(links) if group & known for node in group}
        untied[axes[0]] = set()
        for at, o in enumerate(found.observations):
            if isinstance(o, SessionCoordinate) and o.axis in axes and o.session in sessions and o.point not in tied:
                found.observations[at] = replace(o, shifted=False)
                untied[axes[0]].add(o.point)
    return untied


def _say_untied(adjustment: Adjustment, untied: set[str]) -> None:
    if all(point.role == "new" for point in adjustment.points):
        adjustment.findings.append(Finding("accepted", note("untied")))
        return
    for point in adjustment.points:
        if point.name in untied and point.role == "new":
            point.doubt(warning("untied"))
