"""Constructed points join a job's register, with their parents' doubts. They are worked out anew each time."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.survey.checks import Assessment
from rover.survey.doubts import Doubt, Weight, no_number, note, warning
from rover.survey.evaluation import Point, Register
from rover.survey.features.constructions import Construction, Placed, construct
from rover.survey.features.points import BuiltPoint, PointIndex
from rover.survey.records import Occupation
from rover.survey.rules import Tolerance
from rover.survey.verdicts import Verdict, worst

PLANE = Frame("lv95", "chvrf")

_NOWHERE = Placed(*[math.nan] * 5)
_GEOID_ABOVE_ELLIPSOID = 50.0
_WEAK = 0.10
"""A sigma in position that is worth a warning even in a job with no limits."""


def with_constructions(
    register: Register,
    in_plane: Callable[[], Register],
    constructions: Mapping[str, Construction],
    deleted: Sequence[Occupation],
    tolerance: Tolerance,
    pack: ModelPack,
) -> Register:
    """`in_plane` gives the same points in PLANE, for a register whose own frame is no place for a tape."""
    if not constructions:
        return register
    frame = register.frame
    is_plane = frame.position == "lv95" and frame.height not in ("ellipsoid", "geopotential")
    plane = register if is_plane else in_plane()
    index, own_index = PointIndex(plane.points, deleted), PointIndex(register.points, deleted)
    measured_names, built = {point.name for point in register.points}, {}
    for key, construction in _parents_first(constructions):
        parents = [index.get(parent) for parent in construction.parents]
        elevation = _elevation(parents[0], index)
        point = _built(key, construction, parents, parents, elevation, tolerance)
        index.add(point)
        if not is_plane:
            own = [own_index.get(parent) for parent in construction.parents]
            placed, point = point, _built(key, construction, parents, own, elevation, tolerance)
            if parents[0] and own[0]:
                coordinates = _beside(own[0], parents[0], placed, frame, elevation, pack)
                point = replace(point, coordinates=coordinates)
            own_index.add(point)
        built[key] = _doubted(point, warning("built_name_taken")) if point.name in measured_names else point
    return replace(register, points=[*register.points, *(built[key] for key in constructions)])


def _parents_first(constructions: Mapping[str, Construction]) -> Iterator[tuple[str, Construction]]:
    """Those that are built on each other in a circle come last, and find no parent."""
    waiting = dict(constructions)
    while ready := [key for key, each in waiting.items() if not any(parent in waiting for parent in each.parents)]:
        yield from ((key, waiting.pop(key)) for key in ready)
    yield from waiting.items()


def _elevation(point: Point | None, index: PointIndex) -> float:
    """Rough, but the same in every frame, and there even for a point with no height."""
    while isinstance(point, BuiltPoint) and not math.isnan(point.coordinates[0]):
        point = index.get(point.construction.parents[0])
    return point.occupations[0].h_reported - _GEOID_ABOVE_ELLIPSOID if point and point.occupations else math.nan


def _built(
    key: str,
    construction: Construction,
    placing: Sequence[Point | None],
    judging: Sequence[Point | None],
    elevation: float,
    tolerance: Tolerance,
) -> BuiltPoint:
    """The parents come twice: in the plane for their place, and in the delivered frame for their doubts and sigma."""
    parents = [parent for parent in judging if parent]
    located = [
        Placed(*plane.coordinates, own.assessment.sigma_position or math.nan, own.sigma_h)
        for plane, own in zip(placing, judging, strict=True)
        if plane and own and not math.isnan(plane.coordinates[0])
    ]
    is_orphan = len(located) < len(construction.parents)
    place = None if is_orphan else construct(construction, located, elevation)
    findings = [*_description(construction, parents), *_inherited(parents, place or _NOWHERE)]
    verdicts: list[Verdict] = [parent.assessment.verdict for parent in parents]
    if place is None:
        findings.append(no_number("built_no_parent") if is_orphan else no_number("built_no_crossing"))
        place, verdicts = _NOWHERE, ["rejected"]
    elif construction.rise is None:
        findings.append(no_number("built_no_height"))
    for sigma, tolerated, usual in (
        (place.sigma_position, tolerance.position, _WEAK),
        (place.sigma_h, tolerance.height, math.inf),
    ):
        if round(sigma, 3) > (limit := min(tolerated, usual)):
            findings.append(warning("built_weak", cm=round(sigma * 100, 1), limit=round(limit * 100, 1)))
            verdicts.append("rejected" if sigma > tolerated else "suspect")
    assessment = Assessment(
        worst(verdicts),
        list(dict.fromkeys(findings)),
        [],
        [],
        None if math.isnan(place.sigma_position) else place.sigma_position,
        None if math.isnan(place.h) else math.hypot(parents[0].assessment.sigma_h or 0.0, construction.sigma),
    )
    return BuiltPoint(
        construction.name,
        [],
        [],
        (place.e, place.n, place.h),
        parents[0].epoch if parents else math.nan,
        place.sigma_h,
        assessment,
        construction.code,
        construction.note,
        parents[0].time if parents else None,
        " / ".join(dict.fromkeys(["constructed", *(part for each in parents for part in each.origin.split(" / "))])),
        key=key,
        construction=construction,
    )


def _description(construction: Construction, parents: Sequence[Point]) -> Iterator[Doubt]:
    if len(parents) < len(construction.parents):
        return
    a, rise = parents[0].name, construction.rise
    if construction.method == "depth":
        yield note("built_depth", a=a, depth=f"{-(rise or 0):.3f}")
        return
    first, second = (f"{length:.3f}" for length in construction.lengths)
    yield note(f"built_{construction.method}", a=a, b=parents[1].name, first=first, second=second)
    if rise is not None:
        yield note("built_rise", a=a, rise=f"{rise:+.3f}")


def _inherited(parents: Sequence[Point], place: Placed) -> Iterator[Doubt]:
    """A parent's reason for no height is only a warning to a point that has its own."""
    for parent in parents:
        if parent.assessment.verdict != "accepted":
            yield warning("built_on_unaccepted", name=parent.name)
        for doubt in parent.assessment.findings:
            if doubt.weight is Weight.NOTE or (doubt.code == "built_no_height" and parent is not parents[0]):
                continue
            yield doubt if math.isnan(place.h) else replace(doubt, weight=Weight.WARNING)


def _doubted(point: BuiltPoint, doubt: Doubt) -> BuiltPoint:
    before = point.assessment
    verdict = worst([before.verdict, "suspect"])
    return replace(point, assessment=replace(before, verdict=verdict, findings=[*before.findings, doubt]))


def _beside(
    parent: Point, parent_in_plane: Point, point: Point, frame: Frame, elevation: float, pack: ModelPack
) -> tuple[float, float, float]:
    """The step from the parent, taken into the frame. So the point has its parent's epoch, fit and drift."""
    ends = np.array([parent_in_plane.coordinates, point.coordinates])
    if np.isnan(ends[:, :2]).any():
        return math.nan, math.nan, math.nan
    has_height = not np.isnan(ends[:, 2]).any()
    fixed = Frame(frame.position.replace(frame.datum, "etrs89") if frame.is_itrf else frame.position, frame.height)
    e, n, h = *ends.T[:2], ends[:, 2] if has_height else np.full(2, elevation)
    moved = Transformer(PLANE, fixed, models=pack).transform(e=e, n=n, h=h, to_epoch=pack.reference_epoch)
    steps = (float(np.diff(getattr(moved, name))[0]) for name in fixed.columns)
    first, second, third = (start + step for start, step in zip(parent.coordinates, steps, strict=True))
    if has_height:
        return first, second, third
    return (math.nan, math.nan, math.nan) if frame.is_geocentric else (first, second, math.nan)
