"""Puts grids and their manifest entries into a pack's folder."""

import hashlib
from pathlib import Path

from rover.geodesy.geotiff import write_grid
from rover.geodesy.grid import Grid
from rover.geodesy.manifest import PackFile


def add_grid(folder: Path, role: str, grid: Grid, source: str) -> PackFile:
    path = folder / f"{role}.tif"
    write_grid(path, grid, source)
    return PackFile(path.name, _sha256(path), source, grid.lattice.crs, grid.interpolation)


def add_file(path: Path, source: str) -> PackFile:
    """The entry for a file that is no grid and already lies in the pack's folder."""
    return PackFile(path.name, _sha256(path), source)


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
