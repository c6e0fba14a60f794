"""The directives' checks on the occupations of one point."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from firmware_bridge.messages.fix import Quality, iso_posix
from rover.geodesy import itrf
from rover.survey.doubts import Doubt, Weight, no_number, note, warning
from rover.survey.independence import one_base, sessions_of
from rover.survey.methods import a_priori, beyond_rtk
from rover.survey.records import Occupation
from rover.survey.rules import Rules, Tolerance
from rover.survey.verdicts import Verdict, verdict_of

_OF_PLACE = ("window_moved", "window_thin", "fix_jumped")
_HELPED_BY_COMPUTING = frozenset(
    ("height_suspect", "height_rejected", "position_suspect", "position_rejected", "baseline_long")
)
# Sigmas are stated to the millimetre, and so is their limit.
_ROUNDING = 0.0005
# Each is compared with this many of the latest. All pairs would be slow for a point that is monitored for months.
_MOST_COMPARED = 50


class Visit(NamedTuple):
    """An occupation in LV95, with its height at the reference epoch so that uplift is no residual."""

    occupation: Occupation
    e: float
    n: float
    h: float
    doubts: Sequence[Doubt]
    """Of its result in the frame that is delivered."""
    sigma_models: float
    """What the source's frame and the models add to that height."""


@dataclass(frozen=True, slots=True)
class Assessment:
    verdict: Verdict
    findings: list[Doubt]
    """With the doubts of the occupations that count."""
    weights: list[float]
    """Each visit's share in the point's height."""
    weights_position: list[float]
    sigma_position: float | None = None
    sigma_h: float | None = None
    """Of the observations' mean, without the models."""
    reliability_position: float | None = None
    reliability_h: float | None = None
    residual_position: float | None = None
    residual_h: float | None = None
    """The largest normalised residuals."""
    due: float | None = None
    """From when the next independent occupation counts, if one is missing."""


def assess(visits: Sequence[Visit], rules: Rules, tolerance: Tolerance, fit_would_help: bool = False) -> Assessment:
    """The visits are in order of time. It is the delivered height that is judged, with what the models add to it."""
    counted, findings = _counted(visits)
    if not counted:
        return Assessment("rejected", list(visits[0].doubts), [0.0] * len(visits), [0.0] * len(visits))
    findings += {doubt: None for visit in counted for doubt in visit.doubts}
    has_heights = counted[0].occupation.setup.reaches_ground

    made = [visit.occupation for visit in counted]
    sessions, due = sessions_of(made, rules)
    sizes = dict.fromkeys(sessions, 0)
    for session in sessions:
        sizes[session] += 1
    across, up, weights_across, weights_up, rounding = [], [], [], [], (0.0, 0.0)
    for o, session in zip(made, sessions, strict=True):
        across.append(a_priori(o, _without(o.sigma_position, o.rounding_position), rules.a_priori_position))
        up.append(a_priori(o, _without(o.sigma_h, o.rounding_h), rules.a_priori_height))
        # The occupations of one session share their errors, so together they weigh as one.
        weights_across.append(1 / (across[-1] * across[-1] * sizes[session]))
        weights_up.append(1 / (up[-1] * up[-1] * sizes[session]))
        rounding = max(rounding[0], o.rounding_position), max(rounding[1], o.rounding_h)
    sigma_position, reliability_position = _quality(weights_across, sessions, rules)
    sigma_h, reliability_h = _quality(weights_up, sessions, rules)
    sigma_position, sigma_h = math.hypot(sigma_position, rounding[0]), math.hypot(sigma_h, rounding[1])

    residual_position = residual_h = None
    if len(counted) > 1:
        across, up = [math.hypot(s, rounding[0]) for s in across], [math.hypot(s, rounding[1]) for s in up]
        residual_position, residual_h, disagreements = _compare(counted, across, up if has_heights else None, rules)
        findings = [*findings, *disagreements] if disagreements else _confirmed(findings, made, sessions)
    complete = len(sizes) >= tolerance.occupations
    if complete:
        frame_sigma = itrf.SIGMA * any(visit.occupation.setup.source.is_itrf for visit in counted)
        models = sum(v.sigma_models * w for v, w in zip(counted, weights_up, strict=True)) / sum(weights_up)
        delivered = math.hypot(sigma_position, frame_sigma), math.hypot(sigma_h, models)
        findings += _against_limit("position", delivered[0], reliability_position, tolerance.position, rules)
        findings += _against_limit("height", delivered[1], reliability_h, tolerance.height, rules)
        if fit_would_help and sigma_h < tolerance.height < delivered[1] - _ROUNDING:
            findings.append(warning("fit_due"))
        findings += one_base(made) if tolerance.occupations > 1 else []
    else:
        findings.append(_missing(counted, len(sizes), due, rules))
    findings += beyond_rtk(made, rules)

    verdict = verdict_of(findings)
    if verdict == "accepted":
        findings.insert(0, note("agree" if len(counted) > 1 else "measured_once", count=len(sizes)))

    def shares(weights: list[float]) -> list[float]:
        if len(visits) == 1:
            return [1.0]
        total = sum(weights)
        of_visit = {id(visit): weight / total for visit, weight in zip(counted, weights, strict=True)}
        return [of_visit.get(id(visit), 0.0) for visit in visits]

    return Assessment(
        verdict,
        findings,
        shares(weights_up),
        shares(weights_across),
        sigma_position,
        sigma_h,
        reliability_position,
        reliability_h,
        residual_position,
        residual_h,
        None if complete else due,
    )


def is_doubtful(made: Occupation, assessment: Assessment) -> bool:
    """Whether computing it again from raw observations could help its point."""
    own = made.fix != Quality.FIXED or any(doubt.weight is not Weight.NOTE for doubt in made.doubts)
    return own or any(finding.code in _HELPED_BY_COMPUTING for finding in assessment.findings)


def _without(sigma: float, part: float) -> float:
    return math.sqrt(max(sigma * sigma - part * part, 0.0))


def _counted(visits: Sequence[Visit]) -> tuple[list[Visit], list[Doubt]]:
    """Those with a result, a fixed solution and a pole. Where none has one of the last two, the others stand in."""
    if all(map(_is_plain, visits)):
        return list(visits), []
    located = [visit for visit in visits if not math.isnan(visit.h)]
    fixed, findings = [visit for visit in located if visit.occupation.fix == Quality.FIXED], []
    if located and not fixed:
        findings.append(warning("not_fixed", fix=located[0].occupation.fix))
    elif len(fixed) < len(visits):
        findings.append(note("left_out", count=len(visits) - len(fixed)))
    again = [v.occupation for v in fixed if any(doubt.code == "computed_again" for doubt in v.occupation.doubts)]
    current = [visit for visit in fixed if not any(_supersedes(made, visit.occupation) for made in again)]
    if len(current) < len(fixed):
        findings.append(note("superseded", count=len(fixed) - len(current)))
    usable = current or located
    grounded = [visit for visit in usable if visit.occupation.setup.reaches_ground]
    if len(grounded) < len(usable):
        findings.append(warning("pole_left_out") if grounded else no_number("pole_unknown"))
    return grounded or usable, findings


def _confirmed(findings: list[Doubt], made: Sequence[Occupation], sessions: Sequence[int]) -> list[Doubt]:
    """Whether the right stay was taken is settled when another session, with no such doubt, agrees with it."""
    unsure = {session for o, session in zip(made, sessions, strict=True) if any(d.code in _OF_PLACE for d in o.doubts)}
    if not unsure or unsure == set(sessions):
        return findings
    return [*(doubt for doubt in findings if doubt.code not in _OF_PLACE), note("stay_confirmed")]


def _is_plain(visit: Visit) -> bool:
    made = visit.occupation
    return made.fix == Quality.FIXED and made.setup.reaches_ground and not (made.doubts or math.isnan(visit.h))


def _supersedes(again: Occupation, made: Occupation) -> bool:
    return made.method == "rtk" and made.start <= again.end and again.start <= made.end


def _missing(counted: Sequence[Visit], sessions: int, due: float, rules: Rules) -> Doubt:
    last = counted[-1].occupation
    if len(counted) == sessions:
        return warning("second_due", time=iso_posix(due))
    if last.start >= due:
        return warning("undated")
    minutes = max(last.start - (due - rules.seconds_between_occupations), 0.0) / 60
    return warning("too_soon", minutes=round(minutes), time=iso_posix(due))


def _quality(weights: list[float], sessions: list[int], rules: Rules) -> tuple[float, float | None]:
    """The sigma of the mean, and how far a blunder that just escapes the test can move it (Baarda)."""
    total = sum(weights)
    if max(sessions) == 1:
        return total**-0.5, None
    by_session = dict.fromkeys(sessions, 0.0)
    for session, weight in zip(sessions, weights, strict=True):
        by_session[session] += weight
    heaviest = max(by_session.values())
    return total**-0.5, rules.non_centrality * math.sqrt(heaviest / (total - heaviest) / total)


def _compare(
    visits: Sequence[Visit], across: list[float], up: list[float] | None, rules: Rules
) -> tuple[float, float | None, list[Doubt]]:
    """The largest normalised difference between any two occupations, in position and in height."""
    position = height = (0.0, 0.0)
    pairs = [(earlier, later) for later in range(len(visits))[-_MOST_COMPARED:] for earlier in range(later)]
    for i, j in pairs:
        apart, above = math.hypot(visits[j].e - visits[i].e, visits[j].n - visits[i].n), abs(visits[j].h - visits[i].h)
        position = max(position, (apart / math.hypot(across[i], across[j]), apart))
        height = max(height, (above / math.hypot(up[i], up[j]), above)) if up else height
    findings = [
        warning(
            f"{axis}_{'rejected' if residual > rules.rejected_above else 'suspect'}",
            cm=round(difference * 100, 1),
            w=round(residual, 2),
        )
        for axis, (residual, difference) in (("position", position), ("height", height))
        if residual > rules.suspect_above
    ]
    if height[0] > rules.suspect_above >= position[0]:
        poles = sorted({f"{visit.occupation.setup.pole or 0:.3f}" for visit in visits})
        findings.append(warning("pole_likely", poles=" / ".join(poles[:4])))
    return position[0], height[0] if up else None, findings


def _against_limit(axis: str, sigma: float, reliability: float | None, limit: float, rules: Rules) -> Iterator[Doubt]:
    for name, value, allowed in (
        ("precision", sigma, limit),
        ("reliability", reliability, rules.reliability_ratio * limit),
    ):
        if value is not None and value > allowed + _ROUNDING:
            yield warning(f"{axis}_{name}", cm=round(value * 100, 1), limit=round(allowed * 100, 1))
