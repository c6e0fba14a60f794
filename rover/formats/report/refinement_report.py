"""How a refined model pack differs from the one it started from: maps of the change and its sigma, and the points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rover.adjustment.collocation import Collocation
from rover.formats.catalogue import Words
from rover.formats.report.plots import WIDTH, Plan, plan_of, round_step
from rover.formats.report.stamp import stamp
from rover.formats.templating import render
from rover.geodesy.arrays import Floats
from rover.geodesy.grid import Grid
from rover.geodesy.pack import ModelPack

_CELL, _CLASSES, _HEIGHT = 4, 5, 400
_MARGIN_IN_LENGTHS = 2.0
_WHITE, _BLUE, _RED, _BROWN = np.array([(255, 255, 255), (60, 110, 190), (205, 70, 60), (200, 135, 30)])


@dataclass(frozen=True)
class Change:
    key: str
    unit: str
    factor: float
    """From the grids' unit to that shown."""
    names: list[str]
    field: Collocation
    errors: Floats
    error_sigmas: Floats
    """Of each point against what the others predict."""
    grid: Grid
    sigma: Grid

    @property
    def rms(self) -> dict[str, float]:
        """Against the old model, and leaving each point out, in the unit shown; and the latter in its own sigmas."""
        sets = {"before": (self.field.values - self.field.mean) * self.factor, "after": self.errors * self.factor}
        sets["ratio"] = self.errors / self.error_sigmas
        return {name: float(np.sqrt(np.mean(values**2))) for name, values in sets.items()}


def change_summary(change: Change) -> list[str]:
    rms, covariance, unit, factor = change.rms, change.field.covariance, change.unit, change.factor
    low, high = (float(extreme(change.grid.values)) * factor for extreme in (np.min, np.max))
    lines = [
        f"The {change.key}, from {len(change.names)} points, changes by {low:+.2f} to {high:+.2f} {unit}.",
        f"  Signal {covariance.sigma * factor:.2f} {unit}, length {covariance.length / 1000:.1f} km, "
        f"noise {covariance.noise * factor:.2f} {unit}.",
        f"  RMS {rms['before']:.2f} {unit} before, and {rms['after']:.2f} {unit} leaving each point out.",
    ]
    if change.field.given_mean is None:
        lines.append(f"  Your velocities' offset from the model's, {change.field.mean:+.2f} {unit}, was taken out.")
    return lines


@dataclass(frozen=True)
class Map:
    plan: Plan
    """Its first places are the points'."""
    areas: list[tuple[str, str, str]]
    """For each class: its colour, its range, and its cells as an SVG path."""


def _map(change: Change, grid: Grid, signed: bool) -> Map:
    places, margin = change.field.places, _MARGIN_IN_LENGTHS * change.field.covariance.length
    corners = places.min(axis=0) - margin, places.max(axis=0) + margin
    plan = plan_of([(e, n) for e, n in (*places, *corners)], _HEIGHT)
    (middle_e, middle_n), metres = (corners[0] + corners[1]) / 2, plan.bar_metres / plan.bar_length
    x, y = np.meshgrid(np.arange(0, WIDTH, _CELL) + _CELL / 2, np.arange(0, _HEIGHT, _CELL) + _CELL / 2)
    east, north = middle_e + (x - WIDTH / 2) * metres, middle_n - (y - _HEIGHT / 2) * metres
    values = grid.at(east.ravel(), north.ravel()).reshape(x.shape) * change.factor
    step = round_step(max(float(np.nanmax(np.abs(values))), 0.01) / _CLASSES * (1.6 if signed else 1))
    classes = np.round(values / step)
    levels = np.unique(classes[np.isfinite(classes)])
    areas = []
    for level in levels.tolist():
        tone = (_RED if level > 0 else _BLUE) if signed else _BROWN
        red, green, blue = np.round(_WHITE + (tone - _WHITE) * abs(level) / max(np.abs(levels).max(), 1)).astype(int)
        edges = np.diff((classes == level).astype(int), axis=1, prepend=0, append=0)
        runs = zip(np.argwhere(edges > 0).tolist(), np.argwhere(edges < 0)[:, 1].tolist(), strict=True)
        path = "".join(
            f"M{start * _CELL} {row * _CELL}H{end * _CELL}v{_CELL}H{start * _CELL}z" for (row, start), end in runs
        )
        areas.append((f"#{red:02x}{green:02x}{blue:02x}", f"{round(level * step, 6):zg}", path))
    return Map(plan, areas)


def refinement_report(
    pack: ModelPack,
    base: ModelPack,
    changes: Sequence[Change],
    inputs: Sequence[tuple[str, str]],
    excluded: Sequence[str],
    language: str,
) -> bytes:
    return render(
        "refinement_report.html",
        t=Words(language),
        pack=pack,
        base=base,
        inputs=inputs,
        excluded=excluded,
        changes=[(change, _map(change, change.grid, True), _map(change, change.sigma, False)) for change in changes],
        stamp=stamp(),
    )
