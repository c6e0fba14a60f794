"""Measurements made ready for the adjustment: chosen, placed, weighted and reduced (2.6.4)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from rover.adjustment.approximate import approximate
from rover.adjustment.earth import Earth, Plumb, convergence_at, swiss_earth
from rover.adjustment.least_squares import NoSolution, solve
from rover.adjustment.loops import GRADES
from rover.adjustment.observations import (
    HEIGHT,
    PLAN,
    SPACE,
    HeightDifference,
    Observation,
    SessionCoordinate,
    Unknown,
    Values,
)
from rover.adjustment.procedure import Control, network_of
from rover.adjustment.reductions import reduced
from rover.adjustment.sights import Direction, Distance, Sight
from rover.formats.levelling.line import LevelledLine
from rover.formats.network.measurements import Measurements
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import SWISS_RANGES
from rover.geodesy.pack import ModelPack
from rover.office.adjust.gravity import NORMAL_HEIGHTS, with_gravity
from rover.office.adjust.kinematic import dated, with_velocities
from rover.office.adjust.level import with_section_checks
from rover.office.adjust.weights import weighted
from rover.survey.doubts import Doubt
from rover.survey.network.result import label_of
from rover.survey.network.settings import GivenPoint, HeightFrame, Settings
from rover.survey.rules import Rules

_MOST_PASSES, _SETTLED = 12, 1e-4


@dataclass(frozen=True)
class Prepared:
    pairs: list[tuple[Observation, Observation | None]]
    """Each as it was measured, and reduced if it could be."""
    start: Values
    earth: Earth
    control: Control
    doubts: dict[str, list[Doubt]]
    unusable: dict[str, tuple[str, ...]]
    """Both by origin."""
    outside: bool
    """Whether coordinates that should be LV95 lie outside it."""
    levelling_epochs: list[float]
    known_names: list[str]


def parts_of(observations: Sequence[Observation], spatial: bool) -> dict[tuple[str, ...], list[Observation]]:
    parts = (
        {SPACE: list(observations)}
        if spatial
        else {a: [o for o in observations if o.axes == a] for a in (PLAN, HEIGHT)}
    )
    return {axes: members for axes, members in parts.items() if members}


def prepare(
    found: Measurements,
    known: Sequence[GivenPoint],
    places: Sequence[GivenPoint],
    frame: HeightFrame,
    settings: Settings,
    rules: Rules,
    pack: ModelPack,
) -> Prepared:
    observations, unusable = _chosen(found, settings)
    if settings.epoch is not None:
        observations = dated(
            observations, found.epochs | {line.origin: line.epoch for line in found.lines}, settings.epoch
        )
    named = {name for o in observations for name in o.points}
    if stray := set(settings.released) - {point.name for point in known if point.name in named}:
        raise RoverError(f"--new takes known points of this network, which {', '.join(sorted(stray))} is not.")
    points = [point for point in (*places, *known) if point.name in named]
    given = {Unknown(axis, point.name): value for point in points for axis, value in point.coordinates().items()}
    control = _control([p for p in known if p.name in named and p.name not in settings.released], settings)
    if settings.epoch is not None:
        control = with_velocities(control, known, observations)

    start: Values
    if settings.planned:  # of a plan's values, only a session's coordinates can be meant
        start = approximate([o for o in observations if isinstance(o, SessionCoordinate) and abs(o.value) > 1], given)
    else:
        # What was measured is nearer than any rough place.
        seen = {Unknown(o.axis, o.point) for o in observations if isinstance(o, SessionCoordinate)}
        seen |= {Unknown("h", name) for o in observations if isinstance(o, HeightDifference) for name in o.points}
        start = approximate(observations, {u: v for u, v in given.items() if u not in seen or u in control.values})
        if given.keys() - start.keys():
            start = approximate(observations, given | start)
    outside = frame.system is not None and _is_outside(start, observations)
    plumbs = {p.name: Plumb(*p.plumb, convergence_at(p.e, p.n)) for p in points if p.plumb and not math.isnan(p.e)}
    earth = swiss_earth(plumbs, settings.refraction) if frame.system and not outside else Earth()
    observations = _modelled(observations, start, earth, settings)
    if settings.planned:
        observations = [_as_planned(o, start) for o in observations]
        start = approximate([o for o in observations if isinstance(o, Direction)], start)
    observations = [weighted(o, start, rules, settings) for o in observations]
    results, start = _reduced_until_settled(observations, start, control, earth, settings)
    if frame.system in NORMAL_HEIGHTS:
        measured = {point.name: point.g for point in points if not math.isnan(point.g)}
        results = with_gravity(results, start, measured, frame.system, pack)
    used = set() if settings.planned else {o.origin for o in observations}
    checked = with_section_checks([line for line in found.lines if line.origin in used], settings.grade)
    doubts = found.doubts | {line.origin: list(line.doubts) for line in (*found.lines, *checked)}
    pairs = list(zip(observations, results, strict=True))
    epochs = [line.epoch for line in found.lines if line.epoch > 0]
    return Prepared(pairs, start, earth, control, doubts, unusable, outside, epochs, [point.name for point in known])


def _chosen(found: Measurements, settings: Settings) -> tuple[list[Observation], dict[str, tuple[str, ...]]]:
    levelled = [_levelled(line, settings) for line in found.lines if not math.isnan(line.dh)]
    unusable = found.unusable | {line.origin: (line.start, line.end) for line in found.lines if math.isnan(line.dh)}
    observations, excluded = [*found.observations, *levelled], set(settings.excluded)
    names = {name for o in observations for name in (o.origin, label_of(o))} if excluded else set()
    if stray := excluded - names - {*unusable, *map("/".join, unusable.values())}:
        raise RoverError(
            f"No observation is called {min(stray)!r}. --exclude takes SESSION/POINT, FROM/TO or FILE:LINE."
        )
    observations = [o for o in observations if not excluded or not excluded & {o.origin, label_of(o)}]
    if not observations:
        raise RoverError("No observation is left to adjust.")
    return observations, {at: points for at, points in unusable.items() if not excluded & {at, "/".join(points)}}


def _levelled(line: LevelledLine, settings: Settings) -> HeightDifference:
    by_length = GRADES[settings.grade].sigma_from_sections * math.sqrt(abs(line.length) / 1000)
    sigma = by_length if math.isnan(line.sigma) else line.sigma
    return HeightDifference(line.start, line.end, value=line.dh, sigma=sigma, origin=line.origin)


def _control(known: list[GivenPoint], settings: Settings) -> Control:
    values, sigmas = {}, {}
    for point in known:
        for axis, value in point.coordinates().items():
            unknown, stated = Unknown(axis, point.name), point.sigma_h if axis == "h" else point.sigma_position
            values[unknown], sigmas[unknown] = value, stated if stated > 1e-6 else settings.control_sigma
    return Control(values, sigmas)


def _is_outside(start: Values, observations: list[Observation]) -> bool:
    placed = {name for o in observations if o.axes != HEIGHT for name in o.points}
    limits = dict(zip(PLAN, SWISS_RANGES["lv95"], strict=True))
    return any(
        u.kind in limits and u.owner in placed and not limits[u.kind][0] < value < limits[u.kind][1]
        for u, value in start.items()
    )


def _modelled(observations: list[Observation], start: Values, earth: Earth, settings: Settings) -> list[Observation]:
    """Sights get their earth, and sessions their unknowns."""
    members: dict[str, set[str]] = defaultdict(set)
    for o in observations:
        if isinstance(o, SessionCoordinate) and o.axis == "e" and settings.sessions == "similarity":
            members[o.session].add(o.point)
    pivots = {
        session: tuple(fmean(start.get(Unknown(axis, name), 0.0) for name in names) for axis in PLAN)
        for session, names in members.items()
    }

    def modelled(o: Observation) -> Observation:
        if isinstance(o, Sight):
            return replace(o, earth=earth)
        if isinstance(o, SessionCoordinate) and settings.sessions == "none":
            return replace(o, shifted=False)
        if isinstance(o, SessionCoordinate) and o.shifted and o.session in pivots:
            return replace(o, pivot=(pivots[o.session][0], pivots[o.session][1]))
        return o

    return list(map(modelled, observations))


def _as_planned(observation: Observation, start: Values) -> Observation:
    """With the value that the rough coordinates give."""
    if isinstance(observation, Direction | Distance | Sight):
        wanted = (Unknown(axis, name) for axis in observation.axes for name in observation.points)
        if missing := next((unknown for unknown in wanted if unknown not in start), None):
            raise RoverError(f"A planned network needs a rough {missing.kind} of {missing.owner}. Give it in --places.")
    try:
        return replace(observation, value=observation.equation(defaultdict(float, start))[0])
    except ZeroDivisionError:
        raise NoSolution(observation, "Two points of a sight lie in one place.") from None


def _reduced_until_settled(
    observations: list[Observation], start: Values, control: Control, earth: Earth, settings: Settings
) -> tuple[list[Observation | None], Values]:
    """Heights reduce the distances and places reduce the zenith angles, so they are adjusted in turn."""
    if not earth.plumbs and not any(isinstance(o, Sight) for o in observations):
        return reduced(observations, start, earth, (), settings.spatial), start
    x, loose = dict(start), set[Unknown]()
    if not earth.curvature:  # there a sight's length does not depend on its height
        x = {Unknown("h", name): 0.0 for o in observations if isinstance(o, Sight) for name in o.points} | x
    for _ in range(_MOST_PASSES):
        results = reduced(observations, x, earth, loose, settings.spatial)
        adjusted = dict(control.values)
        for members in parts_of([o for o in results if o], settings.spatial).values():
            solution = solve(network_of(members, x if control.values else start, control, settings.datum))
            adjusted |= {u: solution.anchor[u] for u in solution.columns if u not in solution.undetermined}
        newly_loose = x.keys() - adjusted.keys() - loose
        if not newly_loose and all(abs(value - x.get(u, math.inf)) < _SETTLED for u, value in adjusted.items()):
            break
        x, loose = x | adjusted, loose | newly_loose
    # A free network with no control points is placed on its approximate coordinates, which must then stay.
    return results, {u: x[u] for u in start} if control.values else start
