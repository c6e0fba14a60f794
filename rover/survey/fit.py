"""The residual transformation: a local correction of HTRANS, from points known in both LN02 and GNSS heights."""

import json
import math
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from rover.adjustment.collocation import MOST_COLLOCATED, Collocation, Markov
from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError
from rover.survey.records import check_text

FORMAT, FORMAT_VERSION = "swiss-rover fit", 2
MOST_POINTS = 5000
LEAST_SIGMA = 0.005
_LARGEST_FILE = 2**24

Method: TypeAlias = Literal["constant", "plane", "surface", "collocation"]
GnssEpoch: TypeAlias = Literal["measurement", "static"]
Predictor: TypeAlias = Callable[[Floats], Floats]

# A point of the fit itself must not fall outside through the rounding of its coordinates.
_EDGE = 0.005


class FitPoint(NamedTuple):
    name: str
    e: float
    n: float
    residual: float
    """Its known LN02 height less the one that HTRANS gives."""


@dataclass(frozen=True, eq=False)
class Fit:
    name: str
    method: Method
    sigma: float
    pack: str
    """The model pack that the residuals were taken against."""
    points: tuple[FitPoint, ...]
    gnss_epoch: GnssEpoch = "measurement"
    """Of the GNSS heights that it was made from. Version 1 knew no static ones."""
    covariance: Markov | None = None
    """Of a collocation."""

    def __post_init__(self) -> None:
        check_text("fit's name", self.name, required=True)
        if self.method not in get_args(Method):
            raise RoverError(f"A fit's method is one of {', '.join(get_args(Method))}.")
        if self.method == "collocation" and len(self.points) > MOST_COLLOCATED:
            raise RoverError(f"A collocation takes up to {MOST_COLLOCATED} points. Use --method surface.")
        if self.covariance and not all(1e-6 <= value < 1e7 for value in vars(self.covariance).values()):
            raise RoverError("A collocation's sigma, length and noise are in metres, and above 0.")
        if not 3 <= len(self.points) <= MOST_POINTS:
            raise RoverError(f"A fit needs 3 to {MOST_POINTS} points, which enclose the area where it holds.")
        if (
            not (np.abs(self.places) < 1e7).all()
            or not (np.abs(self.residuals) < 100).all()
            or not 0 <= self.sigma < 100
        ):
            raise RoverError("A fit's points need possible coordinates and heights.")
        if np.linalg.svd(self.places - self.places.mean(axis=0), compute_uv=False)[1] < 0.1:
            raise RoverError("The fit's points lie on one line, so they enclose no area. Add a point beside it.")
        if len(np.unique(self.places.round(2), axis=0)) < len(self.points):
            raise RoverError("Two of the fit's points are in the same place. Keep one of them.")

    @cached_property
    def places(self) -> Floats:
        return np.array([(point.e, point.n) for point in self.points], np.float64)

    @cached_property
    def residuals(self) -> Floats:
        return np.array([point.residual for point in self.points], np.float64)

    @cached_property
    def _predict(self) -> Predictor:
        return predictor(self.method, self.places, self.residuals, self.covariance)

    @cached_property
    def _collocation(self) -> Collocation | None:
        return collocation(self.places, self.residuals, self.covariance) if self.covariance else None

    def sigma_at(self, east: Floats, north: Floats) -> Floats | float:
        """A collocation's grows between its points. The other methods have one for all places."""
        if not (field := self._collocation):
            return self.sigma
        places = np.column_stack([np.ravel(east), np.ravel(north)])
        own = np.hypot(field.sigma(places), field.covariance.noise)
        return np.maximum(own * self._understated, LEAST_SIGMA).reshape(np.shape(east))[()]

    @cached_property
    def _understated(self) -> float:
        """By how much the errors that were found exceed those that the covariance expects."""
        assert self._collocation
        return max(self.sigma / float(np.sqrt(np.mean(self._collocation.leave_one_out()[1] ** 2))), 1.0)

    @cached_property
    def _edges(self) -> Floats:
        from scipy.spatial import ConvexHull

        return ConvexHull(self.places - self.places[0]).equations

    def correction(self, east: Floats, north: Floats) -> Floats:
        """NaN beyond the convex hull of the points: a fit never extrapolates."""
        places = np.column_stack([np.ravel(east), np.ravel(north)])
        inside = ((places - self.places[0]) @ self._edges[:, :2].T + self._edges[:, 2] <= _EDGE).all(axis=1)
        values = np.full(len(places), np.nan)
        values[inside] = self._predict(places[inside])
        # Between the hull and its edge's tolerance, a surface has no triangle. A step toward the middle finds one.
        rim = inside & np.isnan(values)
        for step in (_EDGE, 10 * _EDGE, 100 * _EDGE):
            if rim.any():
                inward = self.places.mean(axis=0) - places[rim]
                values[rim] = self._predict(places[rim] + step * inward / np.hypot(*inward.T)[:, None])
                rim &= np.isnan(values)
        return values.reshape(np.shape(east))[()]

    def to_json(self) -> str:
        content = {"format": FORMAT, "format_version": FORMAT_VERSION, **asdict(self)}
        content = {key: value for key, value in content.items() if value is not None}
        return json.dumps(content | {"points": [point._asdict() for point in self.points]}, indent=1) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "Fit":
        try:
            raw = json.loads(text)
            if raw["format"] != FORMAT:
                raise ValueError
            if raw["format_version"] not in (1, FORMAT_VERSION):
                raise RoverError("This fit was saved by a newer swiss-rover. Update this one.")
            points = (
                FitPoint(str(p["name"]), float(p["e"]), float(p["n"]), float(p["residual"])) for p in raw["points"]
            )
            gnss_epoch: Any = raw["gnss_epoch"] if raw["format_version"] > 1 else "measurement"
            if gnss_epoch not in get_args(GnssEpoch):
                raise ValueError
            is_collocation = raw["method"] == "collocation"
            covariance = (
                Markov(**{key: float(v) for key, v in dict(raw["covariance"]).items()}) if is_collocation else None
            )
            return cls(
                str(raw["name"]),
                raw["method"],
                float(raw["sigma"]),
                str(raw["pack"]),
                tuple(points),
                gnss_epoch,
                covariance,
            )
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            raise RoverError("This is not a fit saved by `rover fit`.") from None


def load_fit(path: str | os.PathLike[str]) -> Fit:
    """A fit that `rover fit` saved, for a Transformer's `fit`."""
    try:
        with Path(path).open("rb") as file:
            return Fit.from_json(file.read(_LARGEST_FILE))
    except OSError as error:
        raise RoverError(f"The fit {os.fspath(path)} cannot be read: {error.strerror}.") from None


def collocation(places: Floats, residuals: Floats, covariance: Markov) -> Collocation:
    return Collocation(places, residuals, np.zeros(len(places)), covariance)


def predictor(method: Method, places: Floats, residuals: Floats, covariance: Markov | None = None) -> Predictor:
    """A surface gives NaN outside its triangles, and everywhere if it has none."""
    centre = places.mean(axis=0)
    if covariance:
        field = collocation(places, residuals, covariance)
        return lambda at: field.mean + field.signal(at)
    if method == "constant":
        return lambda at: np.full(len(at), residuals.mean())
    if method == "plane":
        slopes, _, rank, _ = np.linalg.lstsq(places - centre, residuals - residuals.mean(), rcond=1e-9)
        return lambda at: residuals.mean() + (at - centre) @ slopes + (0.0 if rank == 2 else math.nan)

    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    try:
        surface = LinearNDInterpolator(places - centre, residuals)
    except QhullError:
        return lambda at: np.full(len(at), np.nan)
    return lambda at: np.asarray(surface(at - centre), np.float64)
