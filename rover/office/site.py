"""Fits a site model to the whole chain, and measures how far it departs from it."""

import math
from dataclasses import replace

import numpy as np

from firmware_bridge.messages.fix import METRES_PER_DEGREE
from rover.formats.site_model import EPOCH_SPAN, POWERS, SiteModel, terms
from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.grid import Lattice
from rover.geodesy.mesh import LV95_LESS_LV03
from rover.geodesy.pack import ModelPack
from rover.geodesy.site import SEAM_REACH
from rover.geodesy.transformer import Transformer
from rover.survey.marks import target_of
from rover.survey.setup import HeightChoice

LARGEST_RADIUS = 10_000.0
_SAMPLES = 200_000


def build_site_model(
    centre: tuple[float, float], radius: float, heights: tuple[float, float], choice: HeightChoice, pack: ModelPack
) -> SiteModel:
    if not 0 < radius <= LARGEST_RADIUS:
        raise RoverError(f"A site's radius is above 0 and at most {LARGEST_RADIUS:g} m.")
    if not -500 <= heights[0] < heights[1] <= 9000:
        raise RoverError("A site's height range is the lowest and the highest ellipsoidal height, from -500 to 9000 m.")
    if choice.height == "geopotential":
        raise RoverError("A site model gives heights in metres. Choose another height system.")
    target, at_measurement = target_of(choice)
    middle = Transformer("lv95", "etrs89", models=pack).transform(e=centre[0], n=centre[1], h=sum(heights) / 2)
    if not middle.ok:
        raise RoverError(f"The site's centre cannot be used: {middle.status}. Give it as LV95 east,north.")

    reach = max(radius, 100.0) * 1.05 / METRES_PER_DEGREE
    origin = [middle.lat, middle.lon, sum(heights) / 2]
    scale = [1 / reach, math.cos(math.radians(middle.lat)) / reach, 2 / max(heights[1] - heights[0], 10.0)]
    random = np.random.default_rng(0)
    points = origin + random.uniform(-1, 1, (_SAMPLES, 3)) / scale
    lat, lon, h = points.T
    swiss = Transformer("etrs89", "lv95", models=pack).transform(lat=lat, lon=lon, h=h)
    smooth = np.column_stack([swiss.e - centre[0], swiss.n - centre[1], swiss.h - h])
    lattice = _nodes_around(centre, radius, pack)
    nodes = _node_values(lattice, target, at_measurement, pack)
    if np.isnan(smooth).any() or np.isnan(nodes).any():
        raise RoverError("The site reaches beyond the grids of the model pack. Make it smaller, or move it.")
    moves = choice.height in CHVRF_HEIGHTS and not at_measurement
    model = SiteModel(
        frame=target.height_name(pack.name),
        epoch=(target.epoch or pack.reference_epoch) if moves else None,
        pack=pack.identity,
        centre=list(centre),
        radius=radius,
        height_range=list(heights),
        reference_epoch=pack.reference_epoch,
        origin=origin,
        scale=scale,
        powers=POWERS,
        polynomial=np.linalg.lstsq(terms(points[:2000], origin, scale), smooth[:2000])[0].tolist(),
        first_node=[lattice.west - centre[0], lattice.south - centre[1]],
        node_step=lattice.step_x,
        nodes=_as_float32(nodes).tolist(),
        triangles=_as_float32(_triangles_around(centre, radius, pack)).tolist(),
    )

    inside = np.hypot(smooth[:, 0], smooth[:, 1]) <= max(radius, 100.0)
    lat, lon, h = points[inside].T
    epoch = pack.reference_epoch + random.uniform(-EPOCH_SPAN, EPOCH_SPAN, len(lat))
    true = Transformer("etrs89", target, models=pack).transform(
        lat=lat, lon=lon, h=h, epoch=epoch, to_epoch=epoch if at_measurement else None
    )
    east, north, height = model.convert(lat, lon, h, epoch)
    errors = np.hypot(east - true.e, north - true.n).max(), np.abs(height - true.h).max()
    position_error, height_error = (math.ceil(error * 1e5) / 1e5 for error in errors)
    return replace(model, worst_position_error=position_error, worst_height_error=height_error)


def _as_float32(values: Floats) -> Floats:
    return np.array([float(str(value)) for value in values.astype(np.float32).ravel()]).reshape(values.shape)


def _nodes_around(centre: tuple[float, float], radius: float, pack: ModelPack) -> Lattice:
    national = pack.grids["geoid"].lattice
    step, reach = national.step_x, max(radius, 100.0) + 2 * SEAM_REACH
    (west, east), (south, north) = (
        (round((middle - reach - first) / step) - 1, round((middle + reach - first) / step) + 1)
        for middle, first in zip(centre, (national.west, national.south), strict=True)
    )
    return Lattice(
        "lv95",
        national.west + west * step,
        national.south + south * step,
        step,
        step,
        east - west + 1,
        north - south + 1,
    )


def _node_values(lattice: Lattice, target: Frame, at_measurement: bool, pack: ModelPack) -> Floats:
    """Every height system is linear in the Bessel height and in the epoch, so three conversions define it."""
    east, north = lattice.nodes()
    transformer = Transformer("lv95", target, models=pack)

    def height(h_bessel: float, years: float) -> Floats:
        epoch = pack.reference_epoch + years
        result = transformer.transform(
            e=east, n=north, h=h_bessel, epoch=epoch, to_epoch=epoch if at_measurement else None
        )
        return np.asarray(result.h)

    a = height(0.0, 0.0)
    return np.stack([a, (height(1000.0, 0.0) - a) / 1000.0 - 1.0, (height(0.0, 10.0) - a) / 10.0], axis=-1)


def _triangles_around(centre: tuple[float, float], radius: float, pack: ModelPack) -> Floats:
    """Those that the site's circle touches."""
    corners = pack.mesh.lv95_corners - centre
    sides = np.roll(corners, -1, axis=1) - corners
    along = np.clip(-(corners * sides).sum(axis=2) / (sides * sides).sum(axis=2), 0, 1)
    nearest = np.linalg.norm(corners + along[..., None] * sides, axis=2).min(axis=1)
    turns = corners[..., 0] * sides[..., 1] - corners[..., 1] * sides[..., 0]
    touched = (nearest <= max(radius, 100.0) + 1) | (turns > 0).all(axis=1) | (turns < 0).all(axis=1)
    shifts = pack.mesh.lv03_corners + LV95_LESS_LV03 - pack.mesh.lv95_corners
    return np.concatenate([corners[touched], shifts[touched]], axis=2)
