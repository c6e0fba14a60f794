"""A sigma for each observation that came without one, from the directives (4.2.3, 4.3.4)."""

import math
from dataclasses import replace

from rover.adjustment.loops import GRADES
from rover.adjustment.observations import GON, PLAN, Between, Coordinate, Observation, Unknown, Values
from rover.adjustment.sights import Direction, Distance, SlopeDistance, ZenithAngle
from rover.geodesy.errors import RoverError
from rover.survey.network.settings import Settings
from rover.survey.rules import Rules

_ANGLE, _DISTANCE, _PER_METRE = 0.0007 * GON, 0.005, 5e-6
# LTOP's: of centring and of an instrument's height, and of the coefficient of refraction.
_SETTING_UP, _REFRACTION = 0.002, 0.5
# Of a sight to a point with no place, which has no part in the plan anyway.
_UNKNOWN_LENGTH = 1000.0


def weighted(observation: Observation, start: Values, rules: Rules, settings: Settings) -> Observation:
    o = observation
    if not math.isnan(o.sigma):
        return o
    if isinstance(o, Coordinate):
        return replace(o, sigma=rules.a_priori_height if o.axis == "h" else rules.a_priori_position)
    if isinstance(o, Distance | SlopeDistance):
        return replace(o, sigma=_DISTANCE + _PER_METRE * o.value)
    assert isinstance(o, Between)
    placed = all(Unknown(axis, name) in start for axis in PLAN for name in o.points)
    length = math.hypot(o.difference(start, "e"), o.difference(start, "n")) if placed else 0.0
    if isinstance(o, Direction):
        return replace(o, sigma=math.hypot(_ANGLE, _SETTING_UP / (length or _UNKNOWN_LENGTH)))
    if isinstance(o, ZenithAngle):
        length = length or _UNKNOWN_LENGTH
        lever, bending = length / math.sin(o.value) ** 2, _REFRACTION * length**2 * o.earth.curvature / 2
        sigma_height = o.sigma_height or math.hypot(_ANGLE * lever, bending, _SETTING_UP)
        return replace(o, sigma=sigma_height / lever, sigma_height=sigma_height)
    if not length:
        raise RoverError(
            f"{o.origin}: the line from {o.start} to {o.end} needs a sigma or a length, or both ends' places."
        )
    return replace(o, sigma=GRADES[settings.grade].sigma_from_sections * math.sqrt(length / 1000))
