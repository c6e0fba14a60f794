"""A user's grids in, as GeoTIFF or ESRI ASCII, and our velocity grid out, for PROJ."""

import re
from pathlib import Path
from typing import BinaryIO

import numpy as np
import tifffile

from rover.formats.drawings.recognition import marked_encoding
from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError
from rover.geodesy.geotiff import EPSG_OF_CRS, GDAL_METADATA, GDAL_NO_DATA, georeference_tags
from rover.geodesy.grid import Grid, GridCrs, Interpolation, Lattice
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer

_MOST_NODES = 25_000_000
_CRS_OF_EPSG: dict[int, GridCrs] = {code: crs for crs, code in EPSG_OF_CRS.items()}
_CRS_OF_EPSG |= dict.fromkeys((4937, 4151, 4933), "etrs89")
# About 800 m: finer than the velocities' own grid, so that reading ours bilinearly twice loses nothing.
_PROJ_LATTICE = Lattice("etrs89", 5.85, 45.65, 0.01, 0.0075, 476, 305)


def read_user_grid(path: Path, crs: GridCrs | None, interpolation: Interpolation) -> Grid:
    """`crs` is needed where the file does not say whether its degrees are ETRS89 or CH1903+."""
    try:
        with path.open("rb") as file:
            is_tiff = file.read(2) in (b"II", b"MM")
        values, west, north, step_x, step_y, stated = _read_geotiff(path) if is_tiff else _read_ascii(path)
    except RoverError:
        raise
    except OSError as error:
        raise RoverError(f"{path} cannot be read ({error.strerror}).") from None
    except Exception as error:  # tifffile raises many kinds
        extra = ' Its compression needs `pip install ".[geotiff]"`.' if "imagecodecs" in str(error) else ""
        raise RoverError(f"{path} is not a readable GeoTIFF or ESRI ASCII grid ({error}).{extra}") from None
    rows, columns = values.shape
    if min(rows, columns) < 3 or not (0 < step_x < 1e6 and 0 < step_y < 1e6) or not np.isfinite(values).any():
        raise RoverError(f"{path} needs at least 3 by 3 nodes, north up, with values.")
    if 1.5e6 < west < 3e6:
        stated = "lv95"
    elif not -180 <= west <= 180:
        raise RoverError(f"{path} is neither in LV95 nor in degrees. Reproject it to one of them.")
    if stated and crs and stated != crs and stated != "lv95":
        raise RoverError(f"{path} says that it is in {stated}, not {crs}.")
    chosen = stated or crs
    if chosen is None or (chosen == "lv95") != (west > 180):
        raise RoverError(f"{path} is in degrees. Say of which datum, with --crs etrs89 or --crs ch1903+.")
    lattice = Lattice(chosen, west, north - step_y * (rows - 1), step_x, step_y, columns, rows)
    return Grid(lattice, np.ascontiguousarray(values[::-1]), interpolation)


def _read_geotiff(path: Path) -> tuple[Floats, float, float, float, float, GridCrs | None]:
    with tifffile.TiffFile(path) as tiff:
        page, keys = tiff.pages.first, tiff.geotiff_metadata or {}
        if len(page.shape) != 2 or page.size > _MOST_NODES:
            raise RoverError(f"{path} must have one band of up to {_MOST_NODES} nodes.")
        metadata = page.tags.valueof(GDAL_METADATA, "")
        if re.search(r'role="(scale">(?!1<)|offset">(?!0<))', metadata):
            raise RoverError(f"{path} holds scaled values. Unscale it first: gdal_translate -unscale -ot Float32.")
        raw = page.asarray()
        no_data = page.tags.valueof(GDAL_NO_DATA)
    values = raw.astype(np.float64)
    if no_data is not None:
        values[np.isclose(values, float(no_data), rtol=1e-6, atol=0)] = np.nan
    code = keys.get("ProjectedCSTypeGeoKey") or keys.get("GeographicTypeGeoKey")
    if code is not None and int(code) not in _CRS_OF_EPSG:
        raise RoverError(f"{path} is in EPSG:{int(code)}. It must be in LV95, CH1903+ or ETRS89.")
    step_x, step_y = keys["ModelPixelScale"][:2]
    column, row, _, x, y, _ = keys["ModelTiepoint"]
    # An "area" image is tied at its pixel's corner, half a step from the node.
    half = 0.0 if int(keys.get("GTRasterTypeGeoKey", 1)) == 2 else 0.5
    crs = None if code is None else _CRS_OF_EPSG[int(code)]
    return values, x + (half - column) * step_x, y - (half - row) * step_y, step_x, step_y, crs


def _read_ascii(path: Path) -> tuple[Floats, float, float, float, float, GridCrs | None]:
    if path.stat().st_size > 16 * _MOST_NODES:
        raise RoverError(f"{path} is too large: a grid may have up to {_MOST_NODES} nodes.")
    content = path.read_bytes()
    words = content.decode(marked_encoding(content)).replace(",", ".").lower().split()
    header, at = {}, 0
    while words[at][0].isalpha() and words[at] != "nan":
        header[words[at]], at = float(words[at + 1]), at + 2
    values = np.array(words[at:], np.float64).reshape(int(header["nrows"]), int(header["ncols"]))
    values[values == header.get("nodata_value", -9999.0)] = np.nan
    step_x, step_y = (header[name] if name in header else header["cellsize"] for name in ("dx", "dy"))
    west = header["xllcenter"] if "xllcenter" in header else header["xllcorner"] + step_x / 2
    south = header["yllcenter"] if "yllcenter" in header else header["yllcorner"] + step_y / 2
    return values, west, south + step_y * (len(values) - 1), step_x, step_y, None


def write_proj_velocity(pack: ModelPack, file: BinaryIO) -> None:
    """The rate of the ellipsoidal height in PROJ's "Geodetic TIFF grid" form, for +proj=deformation."""
    lon, lat = _PROJ_LATTICE.nodes()
    epoch, h = pack.reference_epoch, 1000.0
    moved = Transformer(f"etrs89@{epoch - 5}", f"etrs89@{epoch + 5}", models=pack).transform(lat=lat, lon=lon, h=h)
    up = (moved.h - h)[::-1] * 100
    items = ['<Item name="TYPE">VELOCITY</Item>']
    for band, axis in enumerate(("east", "north", "up")):
        items.append(f'<Item name="DESCRIPTION" sample="{band}" role="description">{axis}_velocity</Item>')
        items.append(f'<Item name="UNITTYPE" sample="{band}" role="unittype">millimetres per year</Item>')
    tifffile.imwrite(
        file,
        np.stack([up * 0, up * 0, up]).astype(np.float32),
        photometric="minisblack",
        planarconfig="separate",
        compression="zlib",
        description=f"Vertical velocities of {pack.identity}".encode("ascii", "replace").decode(),
        metadata=None,
        extratags=[
            *georeference_tags(_PROJ_LATTICE),
            (GDAL_METADATA, "s", 0, f"<GDALMetadata>{''.join(items)}</GDALMetadata>", True),
            (GDAL_NO_DATA, "s", 0, "nan", True),
        ],
    )
