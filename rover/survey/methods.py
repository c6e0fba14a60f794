"""RTK or a static session: which an occupation counts as, with what sigma, and how far from its base."""

import math
from collections.abc import Iterator, Sequence

from rover.survey.doubts import Doubt, note, warning
from rover.survey.records import Occupation
from rover.survey.rules import Rules

CHECKED = note("static_checked")
"""Marks a static occupation whose sigma is true. Version 1 stored RTKLIB's own, and those are still judged as RTK."""

# A rule of thumb, not from the directives: 5 minutes, and half a minute for each kilometre.
_STATIC_SECONDS, _STATIC_SECONDS_PER_KM = 300.0, 30.0
_SETTING_UP = 0.005


def _least_static_seconds(made: Occupation) -> float:
    return _STATIC_SECONDS + _STATIC_SECONDS_PER_KM * (made.baseline or 0.0) / 1000


def _is_static(made: Occupation) -> bool:
    """A shorter session is judged as RTK is."""
    if CHECKED not in made.doubts:
        return False
    # A session lasts one interval longer than from its first epoch to its last.
    seconds = (made.end - made.start) * made.samples / max(made.samples - 1, 1)
    return seconds >= _least_static_seconds(made) - 1


def a_priori(made: Occupation, sigma: float, least_of_rtk: float) -> float:
    """A receiver's own sigma flatters it. A static session's is true, but knows nothing of centring and the tape."""
    return math.hypot(sigma, _SETTING_UP) if _is_static(made) else max(sigma, least_of_rtk)


def beyond_rtk(occupations: Sequence[Occupation], rules: Rules) -> Iterator[Doubt]:
    """The limits of RTK. What distance and height do to a static session is in its sigma."""
    far = [made for made in occupations if (made.baseline or 0.0) > rules.longest_baseline and not _is_static(made)]
    for made in far:
        if CHECKED in made.doubts:
            minutes, least = (made.end - made.start) / 60, _least_static_seconds(made) / 60
            km = round((made.baseline or 0.0) / 1000, 1)
            yield warning("static_short", minutes=round(minutes), km=km, limit=math.ceil(least))
    if length := max((made.baseline or 0.0 for made in far if CHECKED not in made.doubts), default=0.0):
        yield warning("baseline_long", km=round(length / 1000, 1), limit=rules.longest_baseline / 1000)
    climbs = [abs(made.base_height_difference or 0.0) for made in occupations if CHECKED not in made.doubts]
    if (climb := max(climbs, default=0.0)) > rules.base_height_difference:
        yield warning("base_height", metres=round(climb), limit=rules.base_height_difference)
