"""Builds a model pack from a user's grids. It gets its own copy of the national grids, so that it stands alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rover.formats.grid_files import read_user_grid
from rover.geodesy.errors import RoverError
from rover.geodesy.grid import Grid, GridCrs, Interpolation
from rover.geodesy.manifest import NATIONAL_GRIDS, PROVISIONAL_SUFFIX, Manifest
from rover.geodesy.pack import ModelPack, load_pack
from rover.geodesy.transformer import Transformer
from rover.office.new_pack import drafted, refuse_existing

# A quasi-geoid on the wrong ellipsoid is 50 m off, and one in the wrong unit still more.
_FARTHEST_FROM_BUNDLED = 2.0
_FASTEST = 100.0


@dataclass(frozen=True)
class PackRecipe:
    frame: str
    version: str
    reference_epoch: float
    files: Mapping[str, Path]
    """By role: quasigeoid, quasigeoid_rate, velocity, velocity_sigma."""
    crs: GridCrs | None
    interpolation: Interpolation
    """Of the quasi-geoid."""
    quasigeoid_sigma: float
    velocity_sigma: float
    """mm/yr, where there is no grid of it."""
    datum_offset: float


def build_pack(recipe: PackRecipe, folder: Path) -> ModelPack:
    refuse_existing(folder)
    grids = {
        role: read_user_grid(path, recipe.crs, recipe.interpolation if role == "quasigeoid" else "bilinear")
        for role, path in recipe.files.items()
    }
    for role, grid in grids.items():
        if role != "quasigeoid" and np.nanmax(np.abs(grid.values)) > _FASTEST:
            raise RoverError(
                f"{recipe.files[role]} has rates above {_FASTEST:g} mm/yr. Check its unit and no-data value."
            )
    velocity = grids["velocity"]
    if 0 < np.nanmax(np.abs(velocity.values)) < 0.02:
        raise RoverError(f"{recipe.files['velocity']} looks like metres a year. Velocities must be in mm/yr.")
    grids.setdefault("velocity_sigma", Grid(velocity.lattice, np.full(velocity.values.shape, recipe.velocity_sigma)))

    bundled = load_pack()
    manifest = Manifest(
        recipe.frame,
        recipe.version,
        recipe.frame.endswith(PROVISIONAL_SUFFIX),
        recipe.reference_epoch,
        recipe.datum_offset,
        replace(bundled.manifest.accuracies, quasigeoid=recipe.quasigeoid_sigma),
        {role: bundled.manifest.files[role] for role in (*NATIONAL_GRIDS, "fineltra")},
    )
    sources = {role: f"From {path.name}" for role, path in recipe.files.items()}
    sourced = {role: (grid, sources.get(role, "One value")) for role, grid in grids.items()}
    with drafted(folder, manifest, bundled.folder, sourced) as draft:
        _refuse_blunders(draft)
    return load_pack(folder)


def differences_from_bundled(pack: ModelPack) -> tuple[float, float, float]:
    """The part of the national grids that the pack covers, and the range of its CHVRF less the bundled one's."""
    east, north = load_pack().grids["geoid"].lattice.nodes()
    at = f"@{pack.reference_epoch}"
    own, bundled = (
        Transformer(f"lv95{at}", f"lv95+chvrf{at}", models=models).transform(e=east, n=north, h=1000.0).h
        for models in (pack, None)
    )
    known = (own - bundled)[np.isfinite(own)]
    if not known.size:
        raise RoverError("The pack's grids have no part of Switzerland in common. Check their coordinates.")
    return known.size / own.size, float(known.min()), float(known.max())


def _refuse_blunders(pack: ModelPack) -> None:
    _, low, high = differences_from_bundled(pack)
    if max(-low, high) > _FARTHEST_FROM_BUNDLED:
        raise RoverError(
            f"These heights would differ from the bundled pack's by {low:.1f} to {high:.1f} m. A quasi-geoid in "
            "LV95 or CH1903+ must stand on the Bessel ellipsoid, one in ETRS89 on GRS80, and both in metres."
        )
