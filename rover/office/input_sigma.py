"""The sigma of the heights that a point file brings, before any model of ours adds to it."""

import math
from dataclasses import replace

import numpy as np

from rover.formats.cells import grouped
from rover.formats.points.reader import Batch, PointReader
from rover.geodesy.arrays import Floats
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.frames import CHVRF_HEIGHTS, HEIGHTS, Frame
from rover.geodesy.transformer import Transformer
from rover.survey.marks import Models
from rover.survey.position import SIGMA_H_BY_QUALITY

# Of a sigma that was written with four decimals.
_ROUNDING = 0.00005


def input_sigma(reader: PointReader, batch: Batch, models: Models) -> Floats | None:
    """NaN where the file states none, and infinite where it states one that cannot be understood."""
    sigma = batch.numbers.get("sigma_h")
    if sigma is None and reader.is_process_file:
        sigma = _receivers_sigma(reader, batch, models)
    for quality, rows in batch.fixes:
        sigma = np.full(len(batch.lines), math.nan) if sigma is None else sigma
        sigma[rows] = np.where(np.isnan(sigma[rows]), SIGMA_H_BY_QUALITY.get(quality, math.inf), sigma[rows])
    return sigma


def _receivers_sigma(reader: PointReader, batch: Batch, models: Models) -> Floats:
    """In `process` rows, sigma_h includes the models that led to h. The ellipsoidal height beside it has none."""
    columns, at = batch.columns, {name: index for index, name in enumerate(reader.names)}
    if "sigma_ellipsoid" in at:  # a baseline's rows state it
        return reader.values.sigmas(columns, at["sigma_ellipsoid"], batch.doubts)
    sigma = reader.values.sigmas(columns, at["sigma_h"], batch.doubts)
    blank = [""] * len(sigma)
    ends = reader.values.epochs(columns, at["epoch"])[0] if "epoch" in at else np.full(len(sigma), math.nan)
    given = {role: values for role, values in batch.numbers.items() if role in (*reader.frame.columns, "epoch")}
    static = np.asarray(given.get("epoch", math.nan)) == LHN95_EPOCH
    kinds = grouped(columns[at["frame"]], columns[at["fit"]] if "fit" in at else blank)
    for (name, fit_name), rows in kinds.items():
        fit = models.fit if models.fit and models.fit.name == fit_name else None
        target = _frame_named(name, models, knows_its_fit=fit is not None or not fit_name)
        for is_static in False, True:
            chosen = rows[np.broadcast_to(static, len(sigma))[rows] == is_static]
            if not len(chosen) or "epoch" not in given:
                continue
            source = replace(reader.frame, position=reader.frame.position.replace(reader.frame.datum, "etrs89"))
            route = Transformer(
                replace(source, static=is_static),
                target,
                models=models.pack,
                fit=fit if target.height == "ln02" else None,
            )
            end = {"to_epoch": ends[chosen]} if target.height in CHVRF_HEIGHTS else {}
            share = route.transform(**{role: values[chosen] for role, values in given.items()}, **end).sigma_h
            is_included = share <= sigma[chosen] + _ROUNDING
            rest = np.sqrt(np.maximum(sigma[chosen] ** 2 - share**2, 0.0))
            sigma[chosen] = np.where(is_included, rest, sigma[chosen])
    return sigma


def _frame_named(name: str, models: Models, knows_its_fit: bool) -> Frame:
    """Of a pack or a fit that is not at hand, only the geoid's share is known. The rest stays in the sigma."""
    frames = (Frame(position, height) for position in ("lv95", "etrs89") for height in HEIGHTS)
    found = next((frame for frame in frames if frame.height_name(models.pack.name) == name), None)
    return found if found and (knows_its_fit or found.height != "ln02") else Frame("lv95", "lhn95")
