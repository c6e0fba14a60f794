"""What LN02 heights gain on their way to CHVRF, all over the country."""

from dataclasses import dataclass

import numpy as np

from rover.formats.shift_grid import SHIFT_LATTICE
from rover.geodesy.arrays import Floats
from rover.geodesy.ellipsoid import Geodetic
from rover.geodesy.epochs import format_epoch
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.projection import project
from rover.geodesy.site import Site
from rover.geodesy.transformer import Transformer

_ROWS_AT_ONCE = 10
_SAMPLE = slice(None, None, 37)


@dataclass(frozen=True)
class Shift:
    values: Floats
    """At the nodes of SHIFT_LATTICE."""
    description: str


def shift_to_chvrf(pack: ModelPack, epoch: float | None, height: float | None) -> Shift:
    """`height` is the terrain's, which matters only where CHVRF stands on a quasi-geoid of its own."""
    depends_on_height = "quasigeoid" in pack.grids
    if depends_on_height and height is None:
        raise RoverError(
            f"{pack.name} has its own quasi-geoid, so its shift from LN02 changes with the height, by up to 3 cm in "
            "100 m. Give the terrain's mean height with --at-height, or convert its points with rover convert."
        )
    epoch = pack.reference_epoch if epoch is None else epoch
    h = 1000.0 if height is None else height
    transformer = Transformer("lv95+ln02", Frame("lv95", "chvrf", epoch), models=pack)
    lattice, rows, steepest = SHIFT_LATTICE, [], 0.0
    longitudes = lattice.west + lattice.step_x * np.arange(lattice.columns)
    latitudes = lattice.south + lattice.step_y * np.arange(lattice.rows)
    for first in range(0, lattice.rows, _ROWS_AT_ONCE):
        lon, lat = (axis.ravel() for axis in np.meshgrid(longitudes, latitudes[first : first + _ROWS_AT_ONCE]))
        e, n = project(Geodetic.from_degrees(lat, lon, lat * 0))
        shift = transformer.transform(e=e, n=n, h=h).h - h
        # A raster cannot carry the warning that a point gets where the national grids are only an extension.
        shift[~Site(pack, None, e, n, lat * 0).in_core] = np.nan
        if depends_on_height:
            higher = transformer.transform(e=e[_SAMPLE], n=n[_SAMPLE], h=h + 100).h - h - 100
            steepest = max(steepest, float(np.nan_to_num(np.abs(higher - shift[_SAMPLE])).max()))
        rows.append(shift.reshape(-1, lattice.columns).astype(np.float32))
    values = np.concatenate(rows)
    if np.isnan(values).all():
        raise RoverError(f"{pack.name} gives no shift anywhere at a height of {h:g} m. Check --at-height.")
    description = f"Add to LN02 heights for {pack.name} at epoch {format_epoch(epoch)}. Model pack {pack.identity}."
    if depends_on_height:
        description += f" It holds at {h:g} m, and is off by up to {steepest * 1000:.0f} mm for each 100 m from there."
    return Shift(values, description)
