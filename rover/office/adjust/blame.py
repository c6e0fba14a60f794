"""Blunders in plain words, and the points that they spoil (2.6.6)."""

from collections.abc import Sequence

import numpy as np

from rover.adjustment.blunders import Blunder, Suspect
from rover.adjustment.observations import GON, VELOCITY, Between, Coordinate, Observation, SessionCoordinate, Unknown
from rover.adjustment.procedure import Analysis
from rover.geodesy.arrays import Floats
from rover.survey.doubts import Doubt, warning
from rover.survey.network.result import AdjustedPoint, Finding, Residual, kind_of, label_of
from rover.survey.rules import Rules
from rover.survey.verdicts import Verdict

_MOST_NAMED = 6
_SYMBOLS = {"e": "E", "n": "N", "h": "H", VELOCITY: "dH/dt"}
# A quotient is only called too large if chance would explain it less often than this.
_CHANCE, _LARGEST_QUOTIENT = 0.01, 1.2


def blame(
    analysis: Analysis, parts: list[str], points: dict[str, AdjustedPoint], residuals: list[Residual], rules: Rules
) -> list[Finding]:
    """`residuals` are those of this analysis. They and the points receive their doubts."""
    observations, findings = [residual.observation for residual in residuals], []
    moved = _Moved(analysis, points, rules)
    for blunder in analysis.blunders:
        verdict = _verdict(blunder, rules)
        doubt = _worded(blunder, observations)
        findings.append(Finding(verdict, doubt))
        for suspect in blunder.suspects:
            if isinstance(suspect.what, int):
                residuals[suspect.what].doubts.append(doubt)
            culprit = _culprit(suspect, observations)
            if isinstance(culprit, Unknown):
                points[culprit.owner].doubt(doubt, verdict if len(blunder.suspects) == 1 else "suspect")
                continue
            for name in culprit.points:
                if points[name].roles["height" if culprit.axes == ("h",) else "plan"] != "fixed":
                    points[name].doubt(doubt, verdict)
        if verdict == "rejected":
            shifts = np.max([np.abs(analysis.snooping.shifts(s)) for s in blunder.suspects[:_MOST_NAMED]], axis=0)
            moved.mark(shifts, doubt, _name(_culprit(blunder.suspects[0], observations)))
    findings += [_misfit(blunder, analysis, points, moved, rules) for blunder in analysis.misfits]
    return findings + _optimistic_groups(analysis, parts, points, rules)


def _verdict(blunder: Blunder, rules: Rules) -> Verdict:
    return "rejected" if blunder.w > rules.rejected_above else "suspect"


def _culprit(suspect: Suspect, observations: Sequence[Observation]) -> Observation | Unknown:
    """A control point's coordinate is an Unknown, whether it was held or observed."""
    if isinstance(suspect.what, Unknown):
        return suspect.what
    o = observations[suspect.what]
    return Unknown(o.axis, o.point) if type(o) is Coordinate else o


def _name(culprit: Observation | Unknown) -> str:
    return culprit.owner if isinstance(culprit, Unknown) else label_of(culprit)


def _size(suspect: Suspect, culprit: Observation | Unknown) -> str:
    if isinstance(culprit, Unknown) and culprit.kind == VELOCITY:
        return f"{suspect.size * 1000:+.2f} mm/yr"
    if isinstance(culprit, Observation) and culprit.is_angle:
        return f"{suspect.size / GON * 1e4:+.0f} cc"
    return f"{suspect.size * 1000:+.1f} mm"


def _listed(suspects: list[tuple[Suspect, Observation | Unknown]]) -> str:
    texts = []
    for suspect, culprit in suspects[:_MOST_NAMED]:
        axis = culprit.kind if isinstance(culprit, Unknown) else culprit.axis if isinstance(culprit, Coordinate) else ""
        origin = f"({culprit.origin})" if isinstance(culprit, Observation) else ""
        texts.append(" ".join(filter(None, (_name(culprit), _SYMBOLS.get(axis), _size(suspect, culprit), origin))))
    return " | ".join(texts) + (" | …" if len(suspects) > _MOST_NAMED else "")


def _worded(blunder: Blunder, observations: Sequence[Observation]) -> Doubt:
    suspects = [(suspect, _culprit(suspect, observations)) for suspect in blunder.suspects]
    w = f"{blunder.w:.1f}"
    if len(suspects) > 1:
        known = _listed([pair for pair in suspects if isinstance(pair[1], Unknown)])
        measured = _listed([pair for pair in suspects if isinstance(pair[1], Observation)])
        if known and measured:
            return warning("blunder_known_or_measured", known=known, measured=measured, w=w)
        return (
            warning("blunder_among_known", known=known, w=w)
            if known
            else warning("blunder_among", measured=measured, w=w)
        )
    ((suspect, culprit),) = suspects
    size = _size(suspect, culprit)
    if isinstance(culprit, Unknown):
        return warning("blunder_known", axis=_SYMBOLS[culprit.kind], point=culprit.owner, size=size, w=w)
    if isinstance(culprit, SessionCoordinate):
        axis, point, session = culprit.axis.upper(), culprit.point, culprit.session
        return warning("blunder_session", axis=axis, point=point, session=session, where=culprit.origin, size=size, w=w)
    assert isinstance(culprit, Between)
    return warning(
        f"blunder_{kind_of(culprit)}", start=culprit.start, end=culprit.end, where=culprit.origin, size=size, w=w
    )


class _Moved:
    """Marks the points that a blunder has moved by more than their sigma."""

    def __init__(self, analysis: Analysis, points: dict[str, AdjustedPoint], rules: Rules) -> None:
        self._columns, self._limit = analysis.final.solution.columns, rules.rejected_above
        self._points = [points[unknown.owner] if unknown.kind in ("e", "n", "h") else None for unknown in self._columns]
        sigmas = [
            point.sigma("height" if unknown.kind == "h" else "plan") if point else np.nan
            for unknown, point in zip(self._columns, self._points, strict=True)
        ]
        self._sigmas = np.maximum(sigmas, 1e-5)

    def mark(self, shifts: Floats, cause: Doubt, name: str) -> None:
        done = set()
        for at in sorted(np.flatnonzero(shifts > self._sigmas).tolist(), key=lambda at: -shifts[at]):
            if (point := self._points[at]) and point.name not in done and cause not in point.doubts:
                done.add(point.name)
                verdict: Verdict = "rejected" if shifts[at] > self._limit * self._sigmas[at] else "suspect"
                point.doubt(warning("blunder_moves", culprit=name, mm=f"{shifts[at] * 1000:.1f}"), verdict)


def _misfit(
    blunder: Blunder, analysis: Analysis, points: dict[str, AdjustedPoint], moved: _Moved, rules: Rules
) -> Finding:
    """A control point that a free network does not fit, but is placed on nevertheless."""
    assert analysis.helmert
    fitted, solution = list(analysis.helmert.residuals.solution.network.start), analysis.final.solution
    suspects, verdict = [], _verdict(blunder, rules)
    for suspect in blunder.suspects:
        assert isinstance(suspect.what, int)
        suspects.append(Suspect(fitted[suspect.what], -suspect.size, suspect.w))
    doubt = _worded(Blunder(tuple(suspects)), ())
    for suspect in suspects:
        assert isinstance(suspect.what, Unknown)
        points[suspect.what.owner].doubt(doubt, verdict if len(suspects) == 1 else "suspect")
        if verdict == "rejected" and suspect is suspects[0]:
            error = suspect.size * np.eye(1, len(solution.columns), solution.columns[suspect.what])[0]
            moved.mark(np.abs(error - solution.cofactors.defect.in_datum(error)), doubt, suspect.what.owner)
    return Finding(verdict, doubt)


def _optimistic_groups(
    analysis: Analysis, parts: list[str], points: dict[str, AdjustedPoint], rules: Rules
) -> list[Finding]:
    """Those that scatter more than their sigmas say even without the rejected blunders (2.6.2)."""
    rejected = [blunder.suspects[0] for blunder in analysis.blunders if blunder.w > rules.rejected_above]
    findings = []
    for group in analysis.final.groups(analysis.snooping.residuals_without(rejected)):
        if group.quotient > _LARGEST_QUOTIENT and group.chance < _CHANCE:
            doubt = warning(f"quotient_{group.name}", quotient=f"{group.quotient:.2f}")
            findings.append(Finding("suspect", doubt))
            for point in points.values():
                if any(point.roles.get(part, "fixed") != "fixed" for part in parts):
                    point.doubt(doubt)
    return findings
