"""How good a local fit is: leave-one-out and check-point errors, their semivariance, and the outliers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rover.adjustment.collocation import Markov, estimated
from rover.geodesy.arrays import Floats
from rover.survey.fit import LEAST_SIGMA, Fit, FitPoint, Method, collocation, predictor

# An outlier stands out from the robust scatter by this factor, and by more than GNSS noise explains.
_OUTLIER_FACTOR, _LEAST_OUTLIER = 3.5, 0.03
_MOST_OUTLIERS = 20
_NEIGHBOURS = 40
_BINS = 6


@dataclass(frozen=True)
class Errors:
    """Known less predicted, in metres; NaN for a point beyond the others."""

    points: Sequence[FitPoint]
    values: Floats

    @property
    def known(self) -> Floats:
        return self.values[np.isfinite(self.values)]

    @property
    def rms(self) -> float | None:
        return float(np.sqrt(np.mean(self.known**2))) if len(self.known) else None

    @property
    def maximum(self) -> float | None:
        return float(np.abs(self.known).max()) if len(self.known) else None

    def semivariance(self) -> list[tuple[float, float, int]]:
        """Mean distance, half the mean squared difference, and number of pairs, for bins of equal count."""
        from scipy.spatial.distance import pdist

        places = np.array([(point.e, point.n) for point in self.points]).reshape(-1, 2)[np.isfinite(self.values)]
        if len(places) < 2:
            return []
        distances, halves = pdist(places), pdist(self.known[:, None], "sqeuclidean") / 2
        bins = np.array_split(np.argsort(distances), max(1, min(_BINS, len(distances) // 5)))
        return [(float(distances[pairs].mean()), float(halves[pairs].mean()), len(pairs)) for pairs in bins]


@dataclass(frozen=True)
class FitReport:
    fit: Fit
    before: Errors
    """With HTRANS alone."""
    left_out: Errors
    checks: Errors
    outliers: list[str]
    """Flagged, but still part of the fit."""


def make_fit(
    name: str,
    method: Method,
    pack: str,
    points: Sequence[FitPoint],
    checks: Sequence[FitPoint],
    covariance: Markov | None = None,
) -> FitReport:
    """A collocation's covariance is estimated unless it is given."""
    fit = Fit(name, method, 0.0, pack, tuple(points), covariance=covariance)
    if method == "collocation" and not covariance:
        fit = replace(fit, covariance=_likeliest(fit.places, fit.residuals))
    left_out = Errors(points, _leave_one_out(method, fit.places, fit.residuals, fit.covariance))
    east, north, residual = np.array([point[1:] for point in checks], np.float64).reshape(-1, 3).T
    checked = Errors(checks, residual - fit.correction(east, north))
    # With too few points that the others can predict, their scatter is all there is to go by.
    scatter = left_out.rms or 0.0 if len(left_out.known) >= 3 else float(fit.residuals.std(ddof=1))
    sigma = round(max(scatter, checked.rms or 0.0, LEAST_SIGMA), 4)
    outliers = [points[index].name for index in _outliers(method, fit.places, fit.residuals, fit.covariance)]
    return FitReport(replace(fit, sigma=sigma), Errors(points, fit.residuals), left_out, checked, outliers)


def _likeliest(places: Floats, residuals: Floats) -> Markov:
    """A signal shorter than the points' spacing could not be told from noise."""
    extent = float(np.hypot(*np.ptp(places, axis=0)))
    least, most = Markov(0.001, extent / np.sqrt(len(places)) / 4, 0.001), Markov(1.0, extent, 0.2)
    return estimated(places, residuals, np.zeros(len(places)), least, most).covariance


def _leave_one_out(method: Method, places: Floats, residuals: Floats, covariance: Markov | None = None) -> Floats:
    if covariance:
        return collocation(places, residuals, covariance).leave_one_out()[0]
    errors = np.empty(len(places))
    for index, place in enumerate(places):
        others = np.delete(np.arange(len(places)), index)
        if method == "surface" and len(others) > _NEIGHBOURS:  # far points do not change the triangle
            others = others[np.argpartition(np.hypot(*(places[others] - place).T), _NEIGHBOURS)[:_NEIGHBOURS]]
        errors[index] = residuals[index] - predictor(method, places[others], residuals[others])(place[None])[0]
    return errors


def _outliers(method: Method, places: Floats, residuals: Floats, covariance: Markov | None) -> list[int]:
    """One at a time, since an outlier also spoils the prediction of its neighbours."""
    kept, flagged = np.arange(len(places)), list[int]()
    while len(kept) > 4 and len(flagged) < min(_MOST_OUTLIERS, max(1, len(places) // 4)):
        errors = _leave_one_out(method, places[kept], residuals[kept], covariance)
        if np.isnan(errors).any():  # the rim of a surface
            errors = np.where(np.isnan(errors), _leave_one_out("plane", places[kept], residuals[kept]), errors)
        worst = int(np.argmax(np.nan_to_num(np.abs(errors))))
        scatter = 1.4826 * np.nanmedian(np.abs(errors - np.nanmedian(errors)))
        if not abs(errors[worst]) > max(_OUTLIER_FACTOR * scatter, _LEAST_OUTLIER):
            break
        flagged.append(int(kept[worst]))
        kept = np.delete(kept, worst)
    return flagged
