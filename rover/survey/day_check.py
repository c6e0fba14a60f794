"""A day begins with a check on a known point, and so does the work with another correction source."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from firmware_bridge.messages.fix import DAY, Quality
from rover.survey.doubts import Doubt, warning
from rover.survey.evaluation import Point, Register
from rover.survey.known_points import Check
from rover.survey.records import KnownPoint, Occupation
from rover.survey.setup import Setup
from rover.survey.source import Source
from rover.survey.verdicts import verdict_of, worst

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


def telling_checks(checks: Checks) -> tuple[tuple[Occupation, bool], ...]:
    """In order of time, those that say something about the set-up, and whether each passed."""
    return tuple(
        (made, check.passed)
        for made, _, check in sorted(checks, key=lambda entry: entry[0].start)
        if check and (check.passed or (not check.agrees and made.fix == Quality.FIXED and made.setup.reaches_ground))
    )


def live_doubts(telling: Sequence[tuple[Occupation, bool]], now: float, setup: Setup) -> list[Doubt]:
    """Of a height now. Another pole clears nothing until a check passes, and none clears the pole that failed."""
    source = setup.source.name, setup.source.meaning
    today = [
        (made, passed)
        for made, passed in telling
        if made.start // DAY == now // DAY and (made.setup.source.name, made.setup.source.meaning) == source
    ]
    last = today[-1:] + [entry for entry in today if entry[0].setup.drop == setup.drop][-1:]
    return [warning("last_check_failed", name=made.name) for made, passed in last if not passed][:1]


def _way_of_working(made: Occupation) -> object:
    return made.start // DAY, made.method, made.setup.drop, made.setup.source.name, made.setup.source.meaning


def with_failed_checks(register: Register, checks: Checks) -> Register:
    """A failed check speaks against the day's work with that pole and source, between the checks that passed.

    A later one that passes clears nothing before it: a pole that had slipped is clamped again first.
    """
    telling: dict[object, list[tuple[Occupation, bool]]] = defaultdict(list)
    for made, passed in telling_checks(checks):
        telling[_way_of_working(made)].append((made, passed))

    def doubts_of(made: Occupation) -> list[Doubt]:
        own = telling.get(_way_of_working(made), [])
        at = bisect_right(own, made.start, key=lambda entry: entry[0].start)
        for code, neighbour in ("check_failed", own[:at][-1:]), ("check_failed_later", own[at : at + 1]):
            if doubts := [warning(code, name=check.name) for check, passed in neighbour if not passed]:
                return doubts
        return []

    def doubted(point: Point) -> Point:
        doubts = list(dict.fromkeys(doubt for made in point.occupations for doubt in doubts_of(made)))
        before = point.assessment
        verdict = worst([before.verdict, verdict_of(doubts)])
        return replace(point, assessment=replace(before, verdict=verdict, findings=[*doubts, *before.findings]))

    any_failed = not all(passed for own in telling.values() for _, passed in own)
    return replace(register, points=list(map(doubted, register.points))) if any_failed else register
