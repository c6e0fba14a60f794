"""The directives' checks on the occupations of one point."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from firmware_bridge.messages.fix import Quality, iso_posix
from rover.survey.doubts import Doubt, note, warning
from rover.survey.position import codes_of
from rover.survey.records import Occupation
from rover.survey.rules import Rules, Tolerance

Verdict: TypeAlias = Literal["accepted", "incomplete", "suspect", "rejected"]

_VERDICTS: tuple[Verdict, ...] = ("accepted", "incomplete", "suspect", "rejected")
_GRAVITY = {
    **dict.fromkeys(("second_due", "too_soon"), 1),
    **dict.fromkeys(("height_suspect", "position_suspect"), 2),
    **dict.fromkeys(("height_rejected", "position_rejected", "not_fixed", "no_result", "baseline_long"), 3),
    **dict.fromkeys(("position_precision", "height_precision", "position_reliability", "height_reliability"), 3),
}
# Pairs are compared one by one, which a point that is monitored for months would make slow.
_MOST_COMPARED = 50


class Visit(NamedTuple):
    """An occupation in LV95, with its height at the reference epoch so that uplift is no residual."""

    occupation: Occupation
    e: float
    n: float
    h: float
    status: str


@dataclass(frozen=True, slots=True)
class Assessment:
    verdict: Verdict
    findings: list[Doubt]
    weights: list[float]
    """Each visit's share in the point's mean."""
    sigma_position: float | None = None
    sigma_h: float | None = None
    reliability_position: float | None = None
    reliability_h: float | None = None
    residual_position: float | None = None
    residual_h: float | None = None
    """The largest normalised residuals."""
    due: float | None = None
    """From when the next independent occupation counts, if one is missing."""


def assess(visits: Sequence[Visit], rules: Rules, tolerance: Tolerance) -> Assessment:
    """The visits are in order of time."""
    located = [visit for visit in visits if not math.isnan(visit.h)]
    if not located:
        return Assessment(
            "rejected", [warning("no_result", **{"reason": " ".join(codes_of(visits[0].status))})], [0.0] * len(visits)
        )
    counted = [visit for visit in located if visit.occupation.fix == Quality.FIXED]
    findings = []
    if not counted:
        counted = located
        findings.append(warning("not_fixed", **{"fix": located[0].occupation.fix}))
    elif len(counted) < len(visits):
        findings.append(note("left_out", **{"count": len(visits) - len(counted)}))

    sessions, due = _sessions(counted, rules)
    sizes = Counter(sessions)
    across = [max(visit.occupation.sigma_position, rules.a_priori_position) for visit in counted]
    up = [max(visit.occupation.sigma_h, rules.a_priori_height) for visit in counted]
    # The occupations of one session share their errors, so together they weigh as one.
    weights_across = [1 / (sigma * sigma * sizes[session]) for sigma, session in zip(across, sessions, strict=True)]
    weights_up = [1 / (sigma * sigma * sizes[session]) for sigma, session in zip(up, sessions, strict=True)]
    sigma_position, reliability_position = _quality(weights_across, sessions, rules)
    sigma_h, reliability_h = _quality(weights_up, sessions, rules)

    residual_position = residual_h = None
    if len(counted) > 1:
        residual_position, residual_h, disagreements = _compare(counted, across, up, rules)
        findings += disagreements
    complete = len(sizes) >= tolerance.occupations
    if complete:
        findings += _against_limit("position", sigma_position, reliability_position, tolerance.position, rules)
        findings += _against_limit("height", sigma_h, reliability_h, tolerance.height, rules)
    elif len(counted) > len(sizes):
        minutes = max(counted[-1].occupation.start - (due - rules.seconds_between_occupations), 0.0) / 60
        findings.append(warning("too_soon", minutes=round(minutes), time=iso_posix(due)))
    else:
        findings.append(warning("second_due", **{"time": iso_posix(due)}))
    findings += _base_findings(counted, rules)

    gravity = max((_GRAVITY.get(finding.code, 0) for finding in findings), default=0)
    if not gravity:
        findings.insert(0, warning("agree" if len(counted) > 1 else "measured_once", **{"count": len(sizes)}))
    shares = {id(visit): weight * sigma_h**2 for visit, weight in zip(counted, weights_up, strict=True)}
    return Assessment(
        _VERDICTS[gravity],
        findings,
        [shares.get(id(visit), 0.0) for visit in visits],
        sigma_position,
        sigma_h,
        reliability_position,
        reliability_h,
        residual_position,
        residual_h,
        None if complete else due,
    )


def _sessions(visits: Sequence[Visit], rules: Rules) -> tuple[list[int], float]:
    """Each visit's session, and from when a new one would begin."""
    sessions, session, due = [], 0, -math.inf
    for visit in visits:
        if visit.occupation.start >= due:
            session, due = session + 1, visit.occupation.end + rules.seconds_between_occupations
        sessions.append(session)
    return sessions, due


def _quality(weights: list[float], sessions: list[int], rules: Rules) -> tuple[float, float | None]:
    """The sigma of the mean, and how far a blunder that just escapes the test can move it (Baarda)."""
    total = sum(weights)
    if sessions[-1] == 1:
        return total**-0.5, None
    by_session = dict.fromkeys(sessions, 0.0)
    for session, weight in zip(sessions, weights, strict=True):
        by_session[session] += weight
    heaviest = max(by_session.values())
    return total**-0.5, rules.non_centrality * math.sqrt(heaviest / (total - heaviest) / total)


def _compare(
    visits: Sequence[Visit], across: list[float], up: list[float], rules: Rules
) -> tuple[float, float, list[Doubt]]:
    """The largest normalised difference between any two occupations, in position and in height."""
    position = height = (0.0, 0.0)
    for i, j in combinations(range(len(visits))[-_MOST_COMPARED:], 2):
        apart, above = math.hypot(visits[j].e - visits[i].e, visits[j].n - visits[i].n), abs(visits[j].h - visits[i].h)
        position = max(position, (apart / math.hypot(across[i], across[j]), apart))
        height = max(height, (above / math.hypot(up[i], up[j]), above))
    findings = [
        warning(
            f"{axis}_{'rejected' if residual > rules.rejected_above else 'suspect'}",
            **{"cm": round(difference * 100, 1), "w": round(residual, 2)},
        )
        for axis, (residual, difference) in (("position", position), ("height", height))
        if residual > rules.suspect_above
    ]
    if height[0] > rules.suspect_above >= position[0]:
        poles = sorted({f"{visit.occupation.setup.pole:.3f}" for visit in visits})
        findings.append(warning("pole_likely", **{"poles": " / ".join(poles[:4])}))
    return position[0], height[0], findings


def _against_limit(axis: str, sigma: float, reliability: float | None, limit: float, rules: Rules) -> Iterator[Doubt]:
    for name, value, allowed in (
        ("precision", sigma, limit),
        ("reliability", reliability, rules.reliability_ratio * limit),
    ):
        if value is not None and value > allowed + 1e-9:
            yield warning(f"{axis}_{name}", **{"cm": round(value * 100, 1), "limit": round(allowed * 100, 1)})


def _base_findings(visits: Sequence[Visit], rules: Rules) -> Iterator[Doubt]:
    length = max(visit.occupation.baseline or 0.0 for visit in visits)
    if length > rules.longest_baseline:
        yield warning("baseline_long", **{"km": round(length / 1000, 1), "limit": rules.longest_baseline / 1000})
    climb = max(abs(visit.occupation.base_height_difference or 0.0) for visit in visits)
    if climb > rules.base_height_difference:
        yield warning("base_height", **{"metres": round(climb), "limit": rules.base_height_difference})
