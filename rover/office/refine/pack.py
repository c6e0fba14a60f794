"""From a user's velocities and heights to a new model pack, with its report."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from rover.adjustment.collocation import Markov
from rover.formats.network.reader import naming
from rover.formats.points.options import ReadOptions
from rover.formats.points.reader import PointReader
from rover.formats.report.refinement_report import Change, refinement_report
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.geodesy.grid import Grid
from rover.geodesy.manifest import PROVISIONAL_SUFFIX
from rover.geodesy.pack import ModelPack
from rover.geodesy.site import Site
from rover.office.adjust.files import digest_of
from rover.office.adjust.given import named_frame, read_points
from rover.office.known_points import read_known_points
from rover.office.new_pack import drafted, refuse_existing
from rover.office.refine.field import Kind, collocated
from rover.office.refine.residuals import anomaly_residuals, velocity_residuals

REPORT_NAME = "report.html"
_VELOCITY = Kind("velocity", "mm/yr", 1.0, least_noise=0.02, largest=30.0)
_QUASIGEOID = Kind("quasi-geoid", "mm", 1000.0, least_noise=0.003, largest=1.0)


@dataclass(frozen=True)
class Refinement:
    name: str
    velocities: Path | None
    places: Path | None
    levelled: Path | None
    levelled_frame: Frame
    gnss: Path | None
    gnss_frame: Frame | None
    absolute: bool = False
    """Whether the velocities are already in the model's datum."""
    excluded: Sequence[str] = ()
    velocity_covariance: Markov | None = None
    height_covariance: Markov | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    gnss_options: ReadOptions = field(default_factory=ReadOptions)


def frame_name(name: str, base: ModelPack) -> str:
    """It starts with CHVRF, by which every reader knows a height of another realisation when it meets one."""
    stem = name.removesuffix(PROVISIONAL_SUFFIX)
    full = (
        stem if stem.upper().startswith("CHVRF") else f"CHVRF{base.reference_epoch:.0f}-{stem}"
    ) + PROVISIONAL_SUFFIX
    if not stem or not re.fullmatch(r"[A-Za-z0-9._-]{1,40}", full) or full.upper() == base.name.upper():
        raise RoverError("--name is a new name of up to 25 letters, digits, dots, dashes and underscores.")
    return full


def refine(order: Refinement, base: ModelPack, folder: Path, language: str, notes: list[str]) -> list[Change]:
    """Writes the pack whole, or nothing."""
    refuse_existing(folder)
    name, (grids, changes) = frame_name(order.name, base), _refined_grids(order, base, notes)
    inputs = [
        (path.name, digest_of(path))
        for path in dict.fromkeys((order.velocities, order.places, order.levelled, order.gnss))
        if path
    ]
    source = f"{base.identity}, refined by collocation of {', '.join(name for name, _ in inputs)}"
    manifest = replace(base.manifest, frame=name, version="1", provisional=True)
    with drafted(folder, manifest, base.folder, {role: (grid, source) for role, grid in grids.items()}) as draft:
        report = refinement_report(draft, base, changes, inputs, order.excluded, language)
        (draft.folder / REPORT_NAME).write_bytes(report)
    return changes


def _model(base: ModelPack) -> dict[str, Grid]:
    """On the national lattice, whatever the pack's own are."""
    lattice, accuracies = base.grids["geoid"].lattice, base.manifest.accuracies
    east, north = lattice.nodes()
    site = Site(base, None, east.ravel(), north.ravel(), np.full(east.size, 1000.0))
    unrefined = {
        "refinement": 0.0,
        "refinement_sigma": accuracies.quasigeoid if "quasigeoid" in base.grids else accuracies.geoid,
    }
    return {
        role: Grid(
            lattice, site[role].reshape(east.shape) if role in base.grids else np.full(east.shape, unrefined[role])
        )
        for role in ("velocity", "velocity_sigma", *unrefined)
    }


def _refined_grids(order: Refinement, base: ModelPack, notes: list[str]) -> tuple[dict[str, Grid], list[Change]]:
    """Only those that change."""
    model, grids, changes, names = _model(base), dict[str, Grid](), list[Change](), set[str]()
    frame = named_frame(order.levelled_frame, base)

    def restore(role: str, change: Change) -> None:
        grids[role] = replace(model[role], values=model[role].values + change.grid.values)
        grids[f"{role}_sigma"] = change.sigma
        changes.append(change)

    if order.velocities:
        points = read_points(order.velocities, frame, base, order.options, notes, rough=True)
        places = read_points(order.places, frame, base, order.options, notes, rough=True) if order.places else []
        residuals = velocity_residuals(points, places, order.excluded, base, notes)
        restore(
            "velocity",
            collocated(_VELOCITY, residuals, model["velocity_sigma"], order.velocity_covariance, not order.absolute),
        )
        names |= {point.name for point in points}
    if order.levelled and order.gnss and order.gnss_frame:
        points = read_points(order.levelled, frame, base, order.options, notes)
        with naming(order.gnss.name), order.gnss.open("rb") as file:
            gnss = read_known_points(PointReader(file, order.gnss_frame, base.name, order.gnss_options), base)
        rates = (model | grids)["velocity"], (model | grids)["velocity_sigma"]
        residuals = anomaly_residuals(points, frame.epoch, gnss, order.excluded, base, rates, notes)
        restore(
            "refinement", collocated(_QUASIGEOID, residuals, model["refinement_sigma"], order.height_covariance, False)
        )
        names |= {point.name for point in points}
    if stray := set(order.excluded) - names:
        raise RoverError(f"No file has {', '.join(sorted(stray))}. Check --exclude.")
    return grids, changes
