"""A day begins with a check on a known point, and so does the work with another correction source."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from firmware_bridge.messages.fix import DAY
from rover.survey.known_points import Check
from rover.survey.records import KnownPoint, Occupation
from rover.survey.source import Source

Checks: TypeAlias = Sequence[tuple[Occupation, KnownPoint | None, Check | None]]


def last_passed(checks: Checks) -> Occupation | None:
    passed = [made for made, _, check in checks if check and check.passed]
    return max(passed, key=lambda made: made.start, default=None)


def why_due(checks: Checks, now: float, source: Source, since: float) -> Literal["day", "source", "failed"] | None:
    """`since` is when this source was taken up. The day is UTC's, which ends in the Swiss night."""
    today = [(made, check) for made, _, check in checks if check and made.start // DAY == now // DAY]
    if not today:
        return "day"
    made, check = max(today, key=lambda entry: entry[0].start)
    used = made.setup.source
    if (used.name, used.meaning) != (source.name, source.meaning) or made.end < since:
        return "source"
    return None if check.passed else "day" if check.agrees else "failed"
