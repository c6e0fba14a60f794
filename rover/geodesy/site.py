"""What a model pack says at a set of points. Each grid is read once, and only when a formula asks for it."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Protocol

import numpy as np

from rover.geodesy.arrays import Flags, Floats, anywhere
from rover.geodesy.ellipsoid import BESSEL, GRS80, Geodetic, ch1903plus_to_etrs89
from rover.geodesy.grid import Interpolation, Lattice, Stencil
from rover.geodesy.manifest import NATIONAL_GRIDS
from rover.geodesy.mesh import LV95_LESS_LV03
from rover.geodesy.pack import ModelPack
from rover.geodesy.projection import unproject

# LV03 and LV95 differ by less than this, in metres, wherever the national grids are more than an extension.
SEAM_REACH = 2.0

# What a local fit can plausibly correct, in metres: 3.5 times HTRANS's sigma in the Alps.
LARGEST_FIT = 0.35

# "Le géoïde de la Suisse 2004", 12.1: beyond this the grids were extended, with steps of over 10 cm.
_CORE_EAST, _CORE_NORTH = (2_480_000.0, 2_840_000.0), (1_060_000.0, 1_302_000.0)


class LocalFit(Hashable, Protocol):
    """A local correction of HTRANS: levelled LN02 = HTRANS's LN02 at 1993.0 + correction."""

    @property
    def name(self) -> str: ...

    @property
    def pack(self) -> str:
        """The identity of the model pack that it was made with."""

    @property
    def gnss_epoch(self) -> str:
        """Of the GNSS heights that it was made from: measurement or static."""

    def correction(self, east: Floats, north: Floats) -> Floats:
        """Metres at LV95 positions, NaN beyond the fit's points."""

    def sigma_at(self, east: Floats, north: Floats) -> Floats | float:
        """Metres; takes the place of HTRANS's own."""


class Site:
    def __init__(self, pack: ModelPack, fit: LocalFit | None, east: Floats, north: Floats, rough_h: Floats) -> None:
        """`rough_h` is the Bessel height within some metres, enough to find the ETRS89 position of a grid value."""
        self.pack, self.fit, self.east, self.north = pack, fit, east, north
        self._rough_h = rough_h
        self._values: dict[str, Floats] = {}
        self._stencils: dict[tuple[Lattice, Interpolation], Stencil] = {}

    def __getitem__(self, role: str) -> Floats:
        if role not in self._values:
            self._values[role] = self._read(role)
        return self._values[role]

    def _read(self, role: str) -> Floats:
        grid = self.pack.grids[role]
        if role in NATIONAL_GRIDS:
            return grid.read(self._national_stencil)
        if grid.lattice.crs == "lv95":
            key = grid.lattice, grid.interpolation
            if key not in self._stencils:
                self._stencils[key] = grid.lattice.stencil(self.east, self.north, grid.interpolation)
            return grid.read(self._stencils[key])
        point = self.etrs89 if grid.lattice.crs == "etrs89" else self._ch1903plus
        return grid.at(point.lon, point.lat)

    @property
    def on_grid(self) -> Flags:
        return self.pack.grids["geoid"].lattice.covers(self.east, self.north)

    @property
    def in_core(self) -> Flags:
        east, north = self.east, self.north
        return (east >= _CORE_EAST[0]) & (east <= _CORE_EAST[1]) & (north >= _CORE_NORTH[0]) & (north <= _CORE_NORTH[1])

    @cached_property
    def local_correction(self) -> Floats | float:
        return 0.0 if self.fit is None else self.fit.correction(self.east, self.north)

    @cached_property
    def _ch1903plus(self) -> Geodetic:
        return unproject(self.east, self.north, self._rough_h)

    @cached_property
    def etrs89(self) -> Geodetic:
        return GRS80.geodetic(ch1903plus_to_etrs89(BESSEL.geocentric(self._ch1903plus)))

    @property
    def grs80_less_bessel(self) -> Floats:
        """The difference of the two ellipsoidal heights."""
        return self.etrs89.h - self._rough_h

    @cached_property
    def _national_stencil(self) -> Stencil:
        return national_stencil(self.pack.grids["geoid"].lattice, self.east, self.north, self._at_lv03)

    def _at_lv03(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        east, north = self.pack.mesh.to_lv03(east, north)
        return east + LV95_LESS_LV03[0], north + LV95_LESS_LV03[1]


def national_stencil(
    lattice: Lattice, east: Floats, north: Floats, at_lv03: Callable[[Floats, Floats], tuple[Floats, Floats]]
) -> Stencil:
    """REFRAME reads the national grids at the LV03 position.

    That matters only near a seam, where it decides the side of the step; elsewhere LV95 is within 0.25 mm.
    """
    stencil = lattice.stencil(east, north, "biquadratic")
    near = stencil.near_seam(SEAM_REACH / lattice.step_x)
    if not anywhere(near):
        return stencil
    if not near.ndim:
        shifted = lattice.stencil(*at_lv03(east, north), "biquadratic")
        return shifted if shifted.inside and stencil.inside else stencil
    points = np.flatnonzero(near)
    shifted_east, shifted_north = at_lv03(east[points], north[points])
    usable = lattice.covers(shifted_east, shifted_north)
    stencil.overwrite(points[usable], lattice.stencil(shifted_east[usable], shifted_north[usable], "biquadratic"))
    return stencil
