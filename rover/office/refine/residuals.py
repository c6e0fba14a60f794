"""What velocities, and points with both GNSS and levelled heights, leave when the model is removed."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from rover.formats.points.testimony import is_rejection
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.geodesy.grid import Grid
from rover.geodesy.pack import ModelPack
from rover.geodesy.site import Site
from rover.geodesy.transformer import Transformer
from rover.office.refine.field import Residual
from rover.survey.doubts import Doubt
from rover.survey.network.settings import GivenPoint
from rover.survey.records import KnownPoint

_SAME_POINT = 50.0
"""A levelled mark's place may be rough."""


def _refuse_rejected(name: str, doubts: Sequence[Doubt]) -> None:
    if any(map(is_rejection, doubts)):
        raise RoverError(f"The file says that {name} was rejected. Mend that, or leave it out with --exclude {name}.")


def velocity_residuals(
    points: Sequence[GivenPoint],
    places: Sequence[GivenPoint],
    excluded: Collection[str],
    pack: ModelPack,
    notes: list[str],
) -> list[Residual]:
    """In mm/yr. A mark that moves by itself says nothing of the land."""
    placed = {point.name: point for point in (*places, *points) if not math.isnan(point.e)}
    moving = [point for point in points if not math.isnan(point.velocity) and point.name not in excluded]
    if alone := [point.name for point in moving if point.moves_alone]:
        notes.append(f"Left out for their local movement: {', '.join(alone)}.")
    residuals = []
    for point in (point for point in moving if not point.moves_alone):
        _refuse_rejected(point.name, point.doubts)
        if point.name not in placed:
            raise RoverError(f"{point.name} has a velocity but no place. Give its e and n in --places.")
        if not point.sigma_velocity >= 0:
            raise RoverError(f"{point.name} has a velocity but no sigma_velocity.")
        e, n = placed[point.name].e, placed[point.name].n
        with np.errstate(all="ignore"):
            modelled = float(Site(pack, None, np.array([e]), np.array([n]), np.array([1000.0]))["velocity"][0])
        if math.isnan(modelled):
            raise RoverError(f"{point.name} lies outside the model's velocities. Check its e and n.")
        residuals.append(Residual(point.name, e, n, point.velocity * 1000 - modelled, 0.0, point.sigma_velocity * 1000))
    return residuals


def anomaly_residuals(
    levelled: Sequence[GivenPoint],
    levelled_epoch: float,
    gnss: Sequence[KnownPoint],
    excluded: Collection[str],
    pack: ModelPack,
    velocities: tuple[Grid, Grid],
    notes: list[str],
) -> list[Residual]:
    """How much too high the model's CHVRF is. The two heights are brought to one epoch with the new velocities."""
    by_name = {point.name: point for point in levelled if not math.isnan(point.h)}
    if alone := [point.name for point in gnss if point.name not in by_name]:
        notes.append(f"{len(alone)} GNSS points have no levelled height: {', '.join(alone[:10])}.")
    residuals = []
    for measured in gnss:
        if measured.h is None or measured.name in excluded or not (point := by_name.get(measured.name)):
            continue
        _refuse_rejected(point.name, (*point.doubts, *measured.doubts))
        if measured.epoch is None:
            raise RoverError(f"The GNSS height of {point.name} needs its epoch, as in --gnss-frame etrs89@2026.5.")
        if (apart := math.hypot(point.e - measured.e, point.n - measured.n)) > _SAME_POINT:
            raise RoverError(f"The two points named {point.name!r} are {apart:.0f} m apart. Check the names.")
        frames = (Frame("lv95", system, measured.epoch) for system in (measured.height, "chvrf"))
        result = Transformer(*frames, models=pack).transform(e=[measured.e], n=[measured.n], h=[measured.h])
        if math.isnan(result.h[0]):
            raise RoverError(f"{point.name} cannot be used: {result.status[0]}.")
        years = (levelled_epoch if math.isnan(point.epoch) else point.epoch) - measured.epoch
        rate, rate_sigma = (float(grid.at(result.e, result.n)[0]) / 1000 for grid in velocities)
        if not math.isnan(point.velocity) and point.moves_alone and abs(years) > 0.5:
            notes.append(f"{point.name} was left out of the quasi-geoid: it moves by itself, and its epochs differ.")
            continue
        shared = math.hypot(0.0 if math.isnan(point.sigma_h) else point.sigma_h, rate_sigma * years)
        value = float(result.h[0]) + rate * years - point.h
        # A converted height's sigma holds the model's too, which is what is being found here.
        own = (measured.sigma_h or 0.0) if measured.height == "ellipsoid" else 0.0
        residuals.append(Residual(point.name, measured.e, measured.n, value, own, shared))
    return residuals
