"""A day begins with a check on a known point, and so does the work with another correction source."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from firmware_bridge.messages.fix import DAY, Quality
from rover.survey.checks import verdict_of, worst
from rover.survey.doubts import Doubt, warning
from rover.survey.evaluation import Point, Register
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


def _way_of_working(made: Occupation) -> object:
    return made.start // DAY, made.method, made.setup.drop, made.setup.source.name, made.setup.source.meaning


def with_failed_checks(register: Register, checks: Checks) -> Register:
    """A failed check speaks against the day's work with that pole and source, back to the last check that passed."""
    passed_at: dict[object, float] = {}
    failed: dict[object, Occupation] = {}
    for made, _, check in sorted(checks, key=lambda entry: entry[0].start):
        if check and check.passed:
            passed_at[way := _way_of_working(made)] = made.start
            failed.pop(way, None)
        elif check and not check.agrees and made.fix == Quality.FIXED and made.setup.reaches_ground:
            failed.setdefault(_way_of_working(made), made)

    def doubts_of(made: Occupation) -> list[Doubt]:
        check = failed.get(way := _way_of_working(made))
        if check is None or made.start < passed_at.get(way, 0.0):
            return []
        return [warning("check_failed" if check.start <= made.start else "check_failed_later", name=check.name)]

    def doubted(point: Point) -> Point:
        doubts = list(dict.fromkeys(doubt for made in point.occupations for doubt in doubts_of(made)))
        before = point.assessment
        verdict = worst([before.verdict, verdict_of(doubts)])
        return replace(point, assessment=replace(before, verdict=verdict, findings=[*doubts, *before.findings]))

    return replace(register, points=list(map(doubted, register.points))) if failed else register
