"""Precision and Baarda's external reliability, of points or of the differences between two (1.3). All are a priori."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rover.adjustment.normals import batches
from rover.adjustment.observations import PLAN, Unknown
from rover.adjustment.residuals import POWER_95, Residuals
from rover.geodesy.arrays import Floats

# An uncontrolled observation counts with a blunder of this many sigmas, which outdoes any other and keeps its bearing.
_BOUNDLESS = 1e6
_NO_SHIFT = 1e-7


class Axes(NamedTuple):
    """Of an ellipse at one sigma, or of a reliability rectangle. A height has only the first."""

    a: float
    b: float = math.nan
    bearing: float = math.nan


@dataclass(frozen=True)
class Quality:
    sigma: Axes
    reliability: Axes
    """NA and NB, or NH; infinite if a blunder of any size could go unnoticed."""
    weakest: int
    """The observation whose blunder gives NA or NH."""


def qualities(
    residuals: Residuals, axes: tuple[str, ...], points: Sequence[str | tuple[str, str]], w_limit: float
) -> list[Quality]:
    """In plan or in height, for points and for pairs of points."""
    solution, found = residuals.solution, list[Quality]()
    sigmas = solution.network.sigmas
    blunders = np.where(residuals.controlled, residuals.detectable(w_limit), _BOUNDLESS * (w_limit + POWER_95) * sigmas)
    uncontrolled = np.flatnonzero(~residuals.controlled)
    functions = [solution.functions([_function(point, axis) for point in points]) for axis in axes]
    for batch in batches(len(points), len(sigmas) * len(axes)):
        selected = [function[batch].toarray().T for function in functions]
        columns = [solution.cofactors @ function for function in selected]
        covariance = [[np.einsum("ij,ij->j", function, column) for column in columns] for function in selected]
        # Q Aᵀ P eᵢ ∇ᵢ, with a row for each observation and a column for each point.
        shifts = [solution.weighted_design @ column for column in columns]
        for shift in shifts:
            felt = np.abs(shift[uncontrolled]) * sigmas[uncontrolled, None] > _NO_SHIFT
            shift[uncontrolled] *= felt
            shift *= blunders[:, None]
        measure = _in_plan if axes == PLAN else _in_height
        found += measure(covariance, shifts, np.where(residuals.controlled, 1.0, np.inf))
    return found


def _function(point: str | tuple[str, str], axis: str) -> dict[Unknown, float]:
    if isinstance(point, str):
        return {Unknown(axis, point): 1.0}
    return {Unknown(axis, point[1]): 1.0, Unknown(axis, point[0]): -1.0}


def _largest(sizes: Floats, bound: Floats) -> tuple[list[float], list[int]]:
    """For each point, and by which observation."""
    largest = sizes.max(axis=0)
    worst = (sizes == largest).argmax(axis=0)  # down the columns, argmax would copy all the numbers
    return (largest * np.where(largest > _NO_SHIFT, bound[worst], 1.0)).tolist(), worst.tolist()


def _in_height(covariance: list[list[Floats]], shifts: list[Floats], bound: Floats) -> list[Quality]:
    sigmas = np.sqrt(covariance[0][0].clip(0)).tolist()
    columns = zip(sigmas, *_largest(np.abs(shifts[0]), bound), strict=True)
    return [Quality(Axes(sigma), Axes(nh), worst) for sigma, nh, worst in columns]


def _in_plan(covariance: list[list[Floats]], shifts: list[Floats], bound: Floats) -> list[Quality]:
    (q_ee, q_en), (_, q_nn) = covariance
    mean, spread = (q_ee + q_nn) / 2, np.hypot((q_nn - q_ee) / 2, q_en)
    major, minor = np.sqrt((mean + spread).clip(0)), np.sqrt((mean - spread).clip(0))
    ellipses = np.column_stack([major, minor, np.arctan2(2 * q_en, q_nn - q_ee) / 2]).tolist()

    east, north = shifts
    na, worst = _largest(np.sqrt(east * east + north * north), bound)
    each = np.arange(len(worst))
    bearing = np.arctan2(east[worst, each], north[worst, each])
    nb, _ = _largest(np.abs(east * np.cos(bearing) - north * np.sin(bearing)), bound)
    rectangles = zip(na, nb, (bearing % math.tau).tolist(), strict=True)
    return [Quality(Axes(*e), Axes(*r), at) for e, r, at in zip(ellipses, rectangles, worst, strict=True)]
