"""A local fit's quality, as text and as a page with a plot of its residuals."""

import math

from rover.formats.report.plots import plan_of, round_step
from rover.formats.templating import render
from rover.geodesy.outcome import Caution
from rover.geodesy.site import LARGEST_FIT
from rover.survey.fit_quality import Errors, FitReport

_LONGEST_BAR = 44


def _millimetres(value: float | None) -> str:
    return "–" if value is None or math.isnan(value) else f"{value * 1000:z.1f}"


def _sets(report: FitReport) -> list[tuple[str, Errors]]:
    sets = [("HTRANS alone", report.before), ("Leave-one-out", report.left_out), ("Check points", report.checks)]
    return [(title, errors) for title, errors in sets if errors.points]


def _warnings(report: FitReport) -> list[str]:
    is_large = (report.before.maximum or 0.0) > LARGEST_FIT
    return [f"Results will have a warning where {Caution.FIT_TOO_LARGE}."] * is_large


def fit_summary(report: FitReport) -> list[str]:
    fit = report.fit
    lines = [f"{fit.name}: a {fit.method} on {len(fit.points)} points, sigma {_millimetres(fit.sigma)} mm"]
    if markov := fit.covariance:
        lines.append(
            f"Covariance: signal {_millimetres(markov.sigma)} mm, length {markov.length:.0f} m, "
            f"noise {_millimetres(markov.noise)} mm. The sigma varies from place to place."
        )
    for title, errors in _sets(report):
        beyond = len(errors.points) - len(errors.known)
        lines.append(
            f"{title}: RMS {_millimetres(errors.rms)} mm, maximum {_millimetres(errors.maximum)} mm, "
            f"on {len(errors.known)} points" + f" ({beyond} lie beyond the others)" * bool(beyond)
        )
        if bins := errors.semivariance():
            lines.append(
                "  semivariance: " + ", ".join(f"{half * 1e6:.0f} mm² at {far:.0f} m" for far, half, _ in bins)
            )
    if report.outliers:
        lines.append(f"Outliers, still in the fit: {', '.join(report.outliers)}. Check them, or use --exclude.")
    return lines + _warnings(report)


def fit_page(report: FitReport) -> bytes:
    rows = [
        (point, float(error), kind, point.name in report.outliers)
        for kind, errors in (("fit", report.left_out), ("check", report.checks))
        for point, error in zip(errors.points, errors.values, strict=True)
    ]
    largest = max((abs(error) for _, error, _, _ in rows if not math.isnan(error)), default=0.0)
    unit = round_step(max(largest, 0.001))
    return render(
        "fit_report.html",
        report=report,
        sets=_sets(report),
        warnings=_warnings(report),
        rows=rows,
        plan=plan_of([(point.e, point.n) for point, *_ in rows], 520),
        pixels_per_metre=_LONGEST_BAR / max(largest, 0.001),
        unit=unit,
        mm=_millimetres,
    )
