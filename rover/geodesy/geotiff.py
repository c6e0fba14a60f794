"""Grids as GeoTIFF files, in the plain form that model packs hold and QGIS opens."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
import tifffile

from rover.geodesy.grid import Grid, GridCrs, Interpolation, Lattice

GDAL_METADATA, GDAL_NO_DATA = 42112, 42113
_PIXEL_SCALE, _TIE_POINT, _GEO_KEYS = 33550, 33922, 34735
_MODEL_TYPE, _RASTER_TYPE, _GEOGRAPHIC_CRS, _PROJECTED_CRS = 1024, 1025, 2048, 3072
_PIXEL_IS_POINT = 2

EPSG_OF_CRS: dict[GridCrs, int] = {"lv95": 2056, "ch1903+": 4150, "etrs89": 4258}


def georeference_tags(lattice: Lattice) -> list[tuple[int, str, int, tuple[float, ...], bool]]:
    """The TIFF tags that put an image, north row first, on this lattice."""
    projected = lattice.crs == "lv95"
    keys = (
        *(1, 1, 0, 3),
        *(_MODEL_TYPE, 0, 1, 1 if projected else 2),
        *(_RASTER_TYPE, 0, 1, _PIXEL_IS_POINT),
        *(_PROJECTED_CRS if projected else _GEOGRAPHIC_CRS, 0, 1, EPSG_OF_CRS[lattice.crs]),
    )
    return [
        (_PIXEL_SCALE, "d", 3, (lattice.step_x, lattice.step_y, 0.0), True),
        (_TIE_POINT, "d", 6, (0.0, 0.0, 0.0, lattice.west, lattice.north, 0.0), True),
        (_GEO_KEYS, "H", len(keys), keys, True),
    ]


def write_grid(path: Path, grid: Grid, description: str) -> None:
    tifffile.imwrite(
        path,
        grid.values[::-1].astype(np.float32),
        compression="zlib",
        description=description.encode("ascii", "replace").decode(),
        metadata=None,
        software=False,
        extratags=[*georeference_tags(grid.lattice), (GDAL_NO_DATA, "s", 0, "nan", True)],
    )


def read_grid(file: BinaryIO, crs: GridCrs, interpolation: Interpolation) -> Grid:
    """Read what `write_grid` wrote."""
    with tifffile.TiffFile(file) as tiff:
        page = tiff.pages.first
        step_x, step_y, _ = page.tags[_PIXEL_SCALE].value
        west, north = page.tags[_TIE_POINT].value[3:5]
        values = np.ascontiguousarray(page.asarray()[::-1], dtype=np.float64)
    values.flags.writeable = False
    rows, columns = values.shape
    return Grid(Lattice(crs, west, north - step_y * (rows - 1), step_x, step_y, columns, rows), values, interpolation)
