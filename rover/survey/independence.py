"""Which occupations of a point are independent of each other: in time, and in their base."""

import math
import re
from collections.abc import Sequence

from firmware_bridge.messages.fix import DAY
from rover.survey.doubts import Doubt, warning
from rover.survey.records import Occupation
from rover.survey.rules import Rules

_SAME_BASE = 1.0
_OWN_LINK = re.compile(r"$|/|COM\d|\w+://")
"""How a source's name begins if it is no caster or station: with nothing, a serial port, or a socket's address."""


def sessions_of(occupations: Sequence[Occupation], rules: Rules) -> tuple[list[int], float]:
    """Each occupation's session, and from when a new one would begin."""
    sessions, firsts, pause = [], list[Occupation](), rules.seconds_between_occupations
    for made in occupations:
        # Where the receiver gave no date, a day between two occupations may be a slip of --date or of the clock.
        same = (
            number
            for number, first in enumerate(firsts, 1)
            if made.start < first.end + pause
            or (not (made.dated and first.dated) and _apart_within_day(first, made) < pause)
        )
        if (session := next(same, None)) is None:
            firsts.append(made)
        sessions.append(session or len(firsts))
    return sessions, firsts[-1].end + pause


def _apart_within_day(first: Occupation, second: Occupation) -> float:
    ahead = (second.start - first.start) % DAY
    return min(ahead - (first.end - first.start), DAY - ahead - (second.end - second.start))


def one_base(occupations: Sequence[Occupation]) -> list[Doubt]:
    """Section 4.1.7.2. Static coordinates prove no permanent base, since a temporary one stands on a control point."""
    bases, sources = [made.base for made in occupations], [made.setup.source for made in occupations]
    known = [base for base in bases if base is not None]
    if any(math.dist(base, known[0]) > _SAME_BASE for base in known):
        return []
    if any(source.permanent is False for source in sources) and len({source.name for source in sources}) == 1:
        return [warning("one_base")]
    if len(known) < len(bases) or any(source.permanent for source in sources):
        return []
    # A caster's base or a RINEX station is usually permanent, and one on the surveyor's own radio or cable is not.
    likely_permanent = any(
        made.method == "static" or not _OWN_LINK.match(made.setup.source.name) for made in occupations
    )
    return [warning("one_base_unless_permanent") if likely_permanent else warning("one_base")]
