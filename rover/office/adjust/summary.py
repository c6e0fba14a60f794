"""What `rover adjust` says besides its rows."""

import math
from collections import Counter

from rover.formats.catalogue import Words
from rover.formats.levelling.line import Levelling
from rover.survey.network.result import Adjustment, label_of
from rover.survey.verdicts import VERDICTS

_MOST_FINDINGS = 20


def summary(adjustment: Adjustment, levelling: Levelling | None) -> list[str]:
    words, settings, lines = Words(), adjustment.settings, []
    analyses = (
        {"plan and height": adjustment.analyses["plan"]}
        if settings.spatial and adjustment.analyses
        else adjustment.analyses
    )
    for part, analysis in analyses.items():
        solution = analysis.final.solution
        lines.append(f"{part.capitalize()}: {len(solution.residuals)} observations, {solution.redundancy} redundant.")
        for run, residuals in ("free", analysis.free), (settings.datum, analysis.final):
            groups = [group for group in residuals.groups() if not math.isnan(group.quotient)]
            quotients = ", ".join(f"{group.name.replace('_', ' ')} {group.quotient:.2f}" for group in groups)
            if groups and not settings.planned and (line := f"  Sigma quotients, {run}: {quotients}.") != lines[-1]:
                lines.append(line)
    if corrected := [r for r in adjustment.residuals if not math.isnan(r.gravity_correction)]:
        most = max(corrected, key=lambda residual: abs(residual.gravity_correction))
        lines.append(
            f"Gravity corrected {len(corrected)} lines, {label_of(most.observation)} most: by "
            f"{most.gravity_correction * 1000:+.1f} mm. --residuals lists each."
        )
    if levelling and not levelling.passes:
        lines.append(f"The lines do not pass the checks of {levelling.grade} levelling: see `rover level`.")
    for finding in adjustment.findings[:_MOST_FINDINGS]:
        lead = {"rejected": "Rejected: ", "suspect": "Suspect: "}.get(finding.verdict, "")
        lines.append(lead + words.doubt(finding.doubt))
    if (more := len(adjustment.findings) - _MOST_FINDINGS) > 0:
        lines.append(f"{more} more findings are in the report.")
    if adjustment.holds_a_blunder:
        lines.append(
            "Nothing was dropped. Mend the input, or use --exclude for an observation and --new for a known point."
        )
    verdicts = Counter(point.verdict for point in adjustment.points)
    counts = ", ".join(f"{verdicts[verdict]} {verdict}" for verdict in VERDICTS if verdicts[verdict])
    kind = "planned points" if settings.planned else "points"
    return [
        *lines,
        f"{len(adjustment.points)} {kind}, judged as {settings.category} at level {settings.level}: {counts}.",
    ]
