"""Sights brought to the map and to height differences, so that plan and height can be adjusted apart (2.6.1, 4.2.3)."""

import math
from collections.abc import Collection, Sequence

from rover.adjustment.earth import Earth
from rover.adjustment.observations import HEIGHT, PLAN, SPACE, Observation, Unknown, Values
from rover.adjustment.sights import Direction, Distance, Sight, SlopeDistance, ZenithAngle


def reduced(
    observations: Sequence[Observation], x: Values, earth: Earth, loose: Collection[Unknown], spatial: bool
) -> list[Observation | None]:
    """None for what cannot be reduced. `loose` are the values of x that are only rough.

    In a spatial adjustment, slope distances and zenith angles stay as they are.
    """
    sights = {(type(o), o.setup, o.end, o.instrument, o.target): o for o in observations if isinstance(o, Sight)}

    def partner(sight: Sight, kind: type[Sight]) -> Sight | None:
        return sights.get((kind, sight.setup, sight.end, sight.instrument, sight.target))

    def known(o: Observation, axes: tuple[str, ...], well: bool = False) -> bool:
        unknowns = [Unknown(axis, name) for axis in axes for name in o.points]
        return all(unknown in x and not (well and unknown in loose) for unknown in unknowns)

    def reduce(o: Observation) -> Observation | None:
        if isinstance(o, Direction):
            return o.on_map(x, earth) if known(o, PLAN) else None
        if isinstance(o, Distance):
            return o if known(o, PLAN) else None
        if isinstance(o, Sight) and spatial:
            return o if known(o, SPACE) else None
        if isinstance(o, SlopeDistance):
            zenith = partner(o, ZenithAngle)
            if not (known(o, SPACE) and (zenith or known(o, HEIGHT, well=True))):
                return None
            distance = o.on_map(x, zenith if isinstance(zenith, ZenithAngle) else None)
            return None if math.isnan(distance.value) else distance
        if isinstance(o, ZenithAngle):
            slope = partner(o, SlopeDistance)
            if not (slope or (known(o, SPACE) and known(o, PLAN, well=True))):
                return None
            return o.as_height_difference(o.measured_chord(x, slope.value if slope else None))
        return o

    return list(map(reduce, observations))
