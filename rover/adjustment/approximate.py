"""Approximate coordinates (2.6.4): from GNSS, along levelling lines, by polar sights, free stations and intersections.

A place in plan is the complex number north + i east, whose argument is a bearing.
"""

import cmath
import math
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import combinations

from rover.adjustment.earth import wrapped
from rover.adjustment.observations import HeightDifference, Observation, SessionCoordinate, Unknown, Values
from rover.adjustment.sights import Direction, Distance, SlopeDistance, ZenithAngle

_FLATTEST_CUT = math.sin(math.radians(5))


def approximate(observations: Sequence[Observation], given: Values) -> dict[Unknown, float]:
    """What is given stays. A point that cannot be reached is left out."""
    x = dict(given)
    for observation in observations:
        if isinstance(observation, SessionCoordinate):
            x.setdefault(Unknown(observation.axis, observation.point), observation.value)
    setups: dict[str, list[Direction]] = defaultdict(list)
    for observation in observations:
        if isinstance(observation, Direction):
            setups[observation.setup].append(observation)

    places = {
        u.owner: complex(x[Unknown("n", u.owner)], x[u]) for u in x if u.kind == "e" and Unknown("n", u.owner) in x
    }
    lengths = _lengths(observations)
    while _sighted(setups, lengths, places) or _intersected(setups, places):
        pass
    for name, place in places.items():
        x[Unknown("e", name)], x[Unknown("n", name)] = place.imag, place.real
    for setup, directions in setups.items():
        if (zero := _orientation(directions, places)) is not None:
            x[Unknown("orientation", setup)] = zero
    _carry_heights(observations, lengths, places, x)
    return x


def _lengths(observations: Sequence[Observation]) -> dict[frozenset[str], float]:
    """Horizontal, as far as is known."""
    steepness = {frozenset(o.points): math.sin(o.value) for o in observations if isinstance(o, ZenithAngle)}
    slopes = {frozenset(o.points): o.value for o in observations if isinstance(o, SlopeDistance)}
    lengths = {pair: slope * steepness.get(pair, 1.0) for pair, slope in slopes.items()}
    return lengths | {frozenset(o.points): o.value for o in observations if isinstance(o, Distance)}


def _orientation(directions: list[Direction], places: dict[str, complex]) -> float | None:
    """The one that agrees best with the others, which a single blunder cannot spoil."""
    zeros = [
        cmath.phase(places[d.end] - places[d.start]) - d.value for d in directions if {*d.points} <= places.keys()
    ][:20]
    return min(zeros, key=lambda zero: sum(abs(wrapped(other - zero)) for other in zeros), default=None)


def _sighted(
    setups: dict[str, list[Direction]], lengths: dict[frozenset[str], float], places: dict[str, complex]
) -> bool:
    """Whether a point was gained."""
    before = len(places)
    for directions in setups.values():
        station = directions[0].start
        polar = {
            d.end: cmath.rect(lengths[pair], d.value) for d in directions if (pair := frozenset(d.points)) in lengths
        }
        if station not in places and len(known := [name for name in polar if name in places]) > 1:
            first, second = max(combinations(known[:20], 2), key=lambda two: abs(polar[two[0]] - polar[two[1]]))
            if polar[second] != polar[first]:
                turn = (places[second] - places[first]) / (polar[second] - polar[first])
                places[station] = places[first] - turn * polar[first]
        if polar.keys() - places.keys() and (zero := _orientation(directions, places)) is not None:
            for name, offset in polar.items():
                places.setdefault(name, places[station] + offset * cmath.rect(1, zero))
    return len(places) > before


def _intersected(setups: dict[str, list[Direction]], places: dict[str, complex]) -> bool:
    before = len(places)
    rays: dict[str, list[tuple[complex, complex]]] = defaultdict(list)
    for directions in setups.values():
        wanted = [direction for direction in directions if direction.end not in places]
        if wanted and (zero := _orientation(directions, places)) is not None:
            for direction in wanted:
                rays[direction.end].append((places[direction.start], cmath.rect(1, direction.value + zero)))
    for name, found in rays.items():
        cuts = [((u / v).imag, a, u, b, v) for (a, u), (b, v) in combinations(found[:20], 2) if a != b]
        if cuts and abs((best := max(cuts, key=lambda cut: abs(cut[0])))[0]) > _FLATTEST_CUT:
            sine, a, u, b, v = best
            places[name] = a + u * ((b - a) / v).imag / sine
    return len(places) > before


def _carry_heights(
    observations: Sequence[Observation],
    lengths: dict[frozenset[str], float],
    places: dict[str, complex],
    x: dict[Unknown, float],
) -> None:
    climbs: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for o in observations:
        if isinstance(o, HeightDifference):
            climb = o.value
        elif isinstance(o, ZenithAngle) and frozenset(o.points) in lengths:
            climb = lengths[frozenset(o.points)] / math.tan(o.value) - o.excess
        elif isinstance(o, ZenithAngle) and {*o.points} <= places.keys():
            climb = abs(places[o.end] - places[o.start]) / math.tan(o.value) - o.excess
        else:
            continue
        climbs[o.start].append((o.end, climb))
        climbs[o.end].append((o.start, -climb))
    reached = deque(name for name in climbs if Unknown("h", name) in x)
    while reached:
        here = reached.popleft()
        for there, climb in climbs[here]:
            if Unknown("h", there) not in x:
                x[Unknown("h", there)] = x[Unknown("h", here)] + climb
                reached.append(there)
