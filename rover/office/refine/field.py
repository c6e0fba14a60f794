"""One field of residuals against a model, collocated onto the national lattice and faded out away from its points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rover.adjustment.collocation import MOST_COLLOCATED, Collocation, Markov, distances, estimated
from rover.formats.report.refinement_report import Change
from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError
from rover.geodesy.grid import Grid

_FEWEST = 3
# The lattice has a node every kilometre, and the bundled velocities' own length is 30 km.
SHORTEST, LONGEST = 2000.0, 30_000.0
# The change is whole where the nearest point's correlation is above the first, and 0 below the second.
_WHOLE, _GONE = 0.1, 0.01
_REACH = 8.5
"""In lengths: there the correlation is below the second."""
_OUTLIER = 4.0


class Residual(NamedTuple):
    name: str
    e: float
    n: float
    value: float
    """What was found, less what the model says."""
    own_sigma: float
    shared_sigma: float
    """Levelling's errors accumulate along the lines, so neighbours share them and no averaging takes them out."""


@dataclass(frozen=True)
class Kind:
    key: str
    unit: str
    factor: float
    """From the grid's unit to that shown."""
    least_noise: float
    largest: float
    """A larger residual is a wrong frame or unit."""


def collocated(
    kind: Kind, residuals: Sequence[Residual], model_sigma: Grid, given: Markov | None, relative: bool
) -> Change:
    """`relative` residuals have an offset of their own, which is estimated and not restored."""
    if not _FEWEST <= len(residuals) <= MOST_COLLOCATED:
        raise RoverError(f"The {kind.key} needs {_FEWEST} to {MOST_COLLOCATED} usable points, not {len(residuals)}.")
    if (worst := max(residuals, key=lambda residual: abs(residual.value))) and abs(worst.value) > kind.largest:
        raise RoverError(f"{worst.name} is {_shown(worst.value, kind)} off the model. Check the frames and the units.")
    table = np.array([residual[1:] for residual in residuals])
    places, values, own, shared = table[:, :2], *table[:, 2:].T
    # The model's own sigma is the least that the signal can have: few points cannot prove it better than that.
    least_signal = max(float(np.nanmean(model_sigma.at(*places.T))), kind.least_noise)
    longest = float(np.clip(np.hypot(*np.ptp(places, axis=0)) / 2, SHORTEST, LONGEST))
    bounds = (
        Markov(least_signal, SHORTEST, kind.least_noise),
        Markov(max(kind.largest, least_signal), longest, kind.largest),
    )
    least, most = (given, given) if given else bounds
    field = estimated(places, values, np.hypot(own, shared), least, most, None if relative else 0.0)
    _refuse_outlier(kind, residuals, field, least, most)
    change, sigma = _on_lattice(field, shared, model_sigma)
    errors, error_sigmas = field.leave_one_out()
    return Change(
        kind.key,
        kind.unit,
        kind.factor,
        [residual.name for residual in residuals],
        field,
        errors,
        error_sigmas,
        replace(model_sigma, values=change),
        replace(model_sigma, values=sigma),
    )


def _shown(value: float, kind: Kind) -> str:
    return f"{value * kind.factor:+.2f} {kind.unit}"


def _refuse_outlier(kind: Kind, residuals: Sequence[Residual], field: Collocation, least: Markov, most: Markov) -> None:
    """The worst is tested with a covariance from the others alone, since it would pass its own error off as noise."""
    errors, sigmas = field.leave_one_out()
    worst = int(np.argmax(np.abs(errors) / sigmas))
    others = np.arange(len(errors)) != worst
    without = estimated(field.places[others], field.values[others], field.sigmas[others], least, most, field.given_mean)
    errors, sigmas = replace(field, covariance=without.covariance).leave_one_out()
    if abs(errors[worst]) > _OUTLIER * sigmas[worst] and len(errors) > _FEWEST + 1:
        name = residuals[worst].name
        raise RoverError(
            f"For the {kind.key}, {name} is {_shown(errors[worst], kind)} off what the other points predict, which is "
            f"{abs(errors[worst]) / sigmas[worst]:.1f} sigmas. Mend it, or leave it out with --exclude {name}."
        )


def _on_lattice(field: Collocation, shared: Floats, model_sigma: Grid) -> tuple[Floats, Floats]:
    """The change, and the sigma of the model with it."""
    east, north = model_sigma.lattice.nodes()
    reach = _REACH * field.covariance.length
    (west, south), (far_east, far_north) = field.places.min(axis=0) - reach, field.places.max(axis=0) + reach
    near = (east > west) & (east < far_east) & (north > south) & (north < far_north)
    nodes = np.column_stack([east[near], north[near]])
    fading, common = [], []
    for batch in np.array_split(nodes, math.ceil(len(nodes) * len(shared) / 2**20)):
        correlation = field.covariance.correlation(distances(batch, field.places))
        fading.append(((correlation.max(axis=1) - _GONE) / (_WHOLE - _GONE)).clip(0, 1))
        common.append(correlation @ shared**2 / correlation.sum(axis=1))
    share = np.concatenate(fading)
    change, variance = np.zeros(east.shape), model_sigma.values**2
    change[near] = share * field.signal(nodes)
    own = field.sigma(nodes, with_mean=False) ** 2 + np.concatenate(common)
    variance[near] += share * (own - variance[near])
    return change, np.sqrt(variance)
