"""Heights at a reference epoch and their velocities, from campaigns of different years (CHVRS definition, 3.2)."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from rover.adjustment.collocation import distances
from rover.adjustment.movement import Neighbours, local_movements
from rover.adjustment.observations import VELOCITY, Between, Observation, Unknown
from rover.adjustment.procedure import Control
from rover.geodesy.errors import RoverError
from rover.survey.doubts import no_number, warning
from rover.survey.network.result import AdjustedPoint, Adjustment, Finding
from rover.survey.network.settings import GivenPoint

_SHORTEST_SPAN = 0.5
_NEIGHBOURS = 4
# In metres a year: of a known velocity in a soft datum, and of a mark against its neighbours.
_KNOWN_SIGMA, _BORROWED_SIGMA = 0.0003, 0.0005


def dated(observations: Sequence[Observation], epochs: Mapping[str, float], reference: float) -> list[Observation]:
    """`epochs` are by origin. Positions are taken not to move."""
    for o in observations:
        if "h" in o.axes and math.isnan(epochs.get(o.origin, math.nan)):
            raise RoverError(
                f"{o.origin} has no epoch. Add an epoch column, or date its file with --campaign FILE=YEAR."
            )
    return [replace(o, years=epochs[o.origin] - reference) if "h" in o.axes else o for o in observations]


def _years(observations: Sequence[Observation]) -> dict[str, list[float]]:
    years = defaultdict(list)
    for o in observations:
        for name in o.points if "h" in o.axes else ():
            years[name].append(o.years)
    return years


def with_velocities(control: Control, known: Sequence[GivenPoint], observations: Sequence[Observation]) -> Control:
    """Known heights have known velocities. A point seen at one epoch only has none to find, so its own is held."""
    years = _years(observations)
    once = {name for name, seen in years.items() if max(seen) - min(seen) < _SHORTEST_SPAN}
    if once == years.keys():
        raise RoverError("No point was measured in two campaigns, so there are no velocities. Leave --kinematic out.")
    given = {Unknown(VELOCITY, p.name): p for p in known if Unknown("h", p.name) in control.values}
    velocities = {unknown: 0.0 if math.isnan(p.velocity) else p.velocity for unknown, p in given.items()}
    sigmas = {unknown: p.sigma_velocity if p.sigma_velocity > 0 else _KNOWN_SIGMA for unknown, p in given.items()}
    return Control(
        {**control.values, **{u: value for u, value in velocities.items() if u.owner not in once}},
        {**control.sigmas, **sigmas},
        {(unknown := Unknown(VELOCITY, name)): velocities.get(unknown, 0.0) for name in once},
    )


def take_velocities(adjustment: Adjustment, control: Control) -> None:
    if "height" not in adjustment.analyses:
        return
    solution, rules = adjustment.analyses["height"].final.solution, adjustment.rules
    points = {point.name: point for point in adjustment.points if "height" in point.roles}
    settled = {*solution.columns, *solution.held_columns} - solution.undetermined - control.always.keys()
    moving = [name for name in points if Unknown(VELOCITY, name) in settled]
    for name, sigma in zip(moving, solution.sigmas_of([{Unknown(VELOCITY, n): 1.0} for n in moving]), strict=True):
        point = points[name]
        point.velocity, point.sigma_velocity = solution.values[Unknown(VELOCITY, name)], sigma
        if sigma > 1e-9:
            point.movement = "significant" if abs(point.velocity) > rules.suspect_above * sigma else "insignificant"

    neighbours = _neighbours(points, moving, solution.network.observations)
    for name, against in local_movements(solution, {n: neighbours[n] for n in moving}, rules.rejected_above).items():
        points[name].movement = "local"
        points[name].doubt(doubt := warning("local_movement", point=name, rate=f"{against * 1000:+.2f}"))
        adjustment.findings.append(Finding("accepted", doubt))
    years = _years(solution.network.observations)
    for name, point in points.items():
        if name in moving or "h" not in point.coordinates:
            continue
        if Unknown(VELOCITY, name) not in control.always:
            point.doubt(no_number("velocity_undetermined"), "rejected")
        elif point.roles["height"] == "new":
            steady = [points[other] for other, _ in neighbours[name] if points[other].movement != "local"]
            _carry(point, steady, fmean(years[name]), adjustment.frame.epoch)


def _carry(point: AdjustedPoint, neighbours: list[AdjustedPoint], years: float, reference: float) -> None:
    """The adjustment gave its height at its only epoch. Its neighbours' velocity takes it to the reference epoch."""
    epoch = f"{reference + years:.1f}"
    if not neighbours and abs(years) > _SHORTEST_SPAN:
        del point.coordinates["h"], point.quality["height"]
        point.doubt(no_number("one_epoch_alone", epoch=epoch), "rejected")
    elif neighbours:
        velocities = [other.velocity for other in neighbours]
        own = max(other.sigma_velocity for other in neighbours)
        spread = math.hypot(_BORROWED_SIGMA, own, float(np.std(velocities)))
        quality = point.quality["height"]
        sigma = quality.sigma._replace(a=math.hypot(quality.sigma.a, years * spread))
        point.coordinates["h"] -= years * fmean(velocities)
        point.quality["height"] = replace(quality, sigma=sigma)
        point.doubt(warning("one_epoch", epoch=epoch, rate=f"{fmean(velocities) * 1000:+.2f}"))


def _neighbours(
    points: Mapping[str, AdjustedPoint], moving: Collection[str], observations: Sequence[Observation]
) -> Neighbours:
    """Among those with a velocity: the nearest on the map if all have places, or else along the lines."""
    others = list(moving)
    if others and all(point.place for point in points.values()):
        places = np.array([points[name].place for name in others], float)
        found = {}
        for name, point in points.items():
            far = distances(np.array([point.place], float), places)[0]
            nearest = [(others[at], float(far[at])) for at in np.argsort(far)[: _NEIGHBOURS + 1]]
            found[name] = [pair for pair in nearest if pair[0] != name][:_NEIGHBOURS]
        return found
    linked: dict[str, set[str]] = defaultdict(set)
    for o in observations:
        if isinstance(o, Between):
            linked[o.start].add(o.end)
            linked[o.end].add(o.start)
    return {name: _along_lines(name, linked, set(others)) for name in points}


def _along_lines(name: str, linked: Mapping[str, set[str]], moving: set[str]) -> list[tuple[str, float]]:
    seen, ring, steps, found = {name}, {name}, 0.0, list[tuple[str, float]]()
    while len(found) < _NEIGHBOURS and (ring := {there for here in ring for there in linked[here]} - seen):
        seen, steps = seen | ring, steps + 1
        found += [(other, steps) for other in sorted(ring & moving)]
    return found
