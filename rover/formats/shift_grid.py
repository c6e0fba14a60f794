"""The shift from LN02 to CHVRF as a grid for PROJ, with which GDAL converts terrain models."""

import shlex
from pathlib import Path
from typing import BinaryIO

import numpy as np
import tifffile

from rover.geodesy.arrays import Floats
from rover.geodesy.geotiff import GDAL_METADATA, georeference_tags
from rover.geodesy.grid import Lattice

# PROJ reads only grids in degrees, and only bilinearly, so HTRANS's steps spread over one cell: about 80 m.
SHIFT_LATTICE = Lattice("ch1903+", 5.85, 45.65, 0.001, 0.00075, 4751, 3041)

_ALL_AROUND = Lattice("ch1903+", -10.0, 35.0, 40.0, 25.0, 2, 2)
_STEP = 2.0**-14
"""0.06 mm. Rounded to it, the values pack to a tenth."""
_LV95 = "+proj=somerc +lat_0=46.9524055555556 +lon_0=7.43958333333333 +x_0=2600000 +y_0=1200000 +ellps=bessel"


def write_proj_shift(shift: Floats, description: str, file: BinaryIO) -> None:
    """`shift` is in metres at the nodes of SHIFT_LATTICE, NaN where there is none."""
    items = (
        '<Item name="TYPE">VERTICAL_OFFSET_VERTICAL_TO_VERTICAL</Item>'
        '<Item name="DESCRIPTION" sample="0" role="description">vertical_offset</Item>'
        '<Item name="UNITTYPE" sample="0" role="unittype">metre</Item>'
    )
    # Where PROJ finds no value, gdalwarp loses the raster's extent and resamples it onto other pixels. Where it finds
    # an infinite one, the pixels stay and come out as no data.
    rounded = np.nan_to_num(np.round(shift[::-1] / _STEP) * _STEP, nan=-np.inf)
    with tifffile.TiffWriter(file) as tiff:
        for lattice, values in (SHIFT_LATTICE, rounded), (_ALL_AROUND, np.full((2, 2), -np.inf)):
            tiff.write(
                values.astype(np.float32),
                tile=(256, 256),
                compression="zlib",
                description=description.encode("ascii", "replace").decode(),
                metadata=None,
                extratags=[
                    *georeference_tags(lattice),
                    (GDAL_METADATA, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>", True),
                ],
            )


def gdalwarp_command(grid: Path) -> str:
    """Without its multiplier PROJ would subtract the shift, and without -et 0 GDAL would compute it for few pixels."""
    name = f'"{grid}"' if " " in str(grid) else grid
    steps = f"+proj=pipeline +step +inv {_LV95} +step +proj=vgridshift +grids={name} +multiplier=1 +step {_LV95}"
    options = "-s_srs EPSG:2056 -t_srs EPSG:2056 -vshift -et 0 -ot Float32 -dstnodata -9999"
    return f"gdalwarp {options} -ct {shlex.quote(steps)} ln02.tif chvrf.tif"
