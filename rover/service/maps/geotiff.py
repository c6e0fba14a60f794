"""Cuts a GeoTIFF in LV95 into tiles, each level half as fine as the one before."""

import json
import math
import sqlite3
from collections.abc import Callable
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import tifffile
from numpy.typing import NDArray

from rover.geodesy.errors import RoverError
from rover.service.maps.pictures import SCHEMA
from rover.service.maps.png import png_of
from rover.service.maps.tiles import EAST, NORTH, SOUTH, TILE, WEST

MOST_PIXELS = 400_000_000

Pixels: TypeAlias = NDArray[np.uint8]

_WARP = "Convert it with: gdalwarp -t_srs EPSG:2056 -co COMPRESS=DEFLATE in.tif out.tif"
_LV95, _USER_DEFINED, _PIXEL_IS_POINT = 2056, 32767, 2


def cut_into_tiles(source: Path, target: Path, name: str) -> None:
    """It needs room beside `source` for the unpacked picture, and little memory."""
    try:
        with tifffile.TiffFile(source) as tiff:
            page = tiff.pages.first
            west, north, step = _placing(page)
            colours = _colouring(page)
            pixels = page.asarray(out=f"memmap:{source.parent}", maxworkers=1)
            pixels = pixels[:, :, None] if pixels.ndim == 2 else pixels
            pixels = np.moveaxis(pixels, 0, 2) if page.axes.startswith("S") else pixels
    except RoverError:
        raise
    except Exception as error:  # tifffile and its codecs raise whatever a damaged file leads them to
        if "imagecodecs" in str(error):
            advice = "Install swiss-rover[geotiff]."
            raise RoverError(f"This GeoTIFF's compression needs a decoder. {advice} {_WARP}") from None
        raise RoverError("This is no TIFF file, or a damaged one.") from None
    height, width = pixels.shape[:2]
    coarsest = max(0, math.ceil(math.log2(max(height, width) / TILE)))
    about = {
        "name": name,
        "bounds": [west, north - height * step, west + width * step, north],
        "levels": [[level, step * 2**level] for level in range(coarsest, -1, -1)],
    }
    partial = source.with_suffix(".tiles")
    try:
        with closing(sqlite3.connect(partial)) as database, database:
            database.executescript(SCHEMA)
            database.execute("INSERT INTO about VALUES (?)", (json.dumps(about),))
            _store_tile(database, pixels, colours, coarsest, 0, 0)
    except sqlite3.Error as error:
        raise RoverError(f"The picture could not be kept ({error}). Check the space on the disk.") from None
    target.parent.mkdir(parents=True, exist_ok=True)
    partial.replace(target)


def _placing(page: tifffile.TiffPage) -> tuple[float, float, float]:
    """The top left corner, and the metres to a pixel."""
    keys: dict[str, Any] = page.geotiff_tags or {}
    if "ModelTransformation" in keys:
        (step, turn_e, _, west), (turn_n, down, _, north) = keys["ModelTransformation"][:2]
        step_n, is_turned = -down, bool(turn_e or turn_n)
    elif "ModelPixelScale" in keys and "ModelTiepoint" in keys:
        (step, step_n, _), (column, row, _, e, n, _) = keys["ModelPixelScale"], keys["ModelTiepoint"]
        west, north, is_turned = e - column * step, n + row * step_n, False
    else:
        raise RoverError("This TIFF does not say where it lies. A world file beside it is not read: use a GeoTIFF.")
    stated = int(keys.get("ProjectedCSTypeGeoKey", _USER_DEFINED))
    if stated not in (_LV95, _USER_DEFINED) or not (WEST <= west <= EAST and SOUTH <= north <= NORTH):
        raise RoverError(f"This GeoTIFF is not in LV95. {_WARP}")
    # Over the whole picture, pixels that are not quite square may add up to a tenth of one.
    if is_turned or not 0 < step < 1e4 or not abs(step - step_n) * page.imagelength <= step / 10:
        raise RoverError(f"This GeoTIFF is turned, or its pixels are not square. {_WARP}")
    if not 0 < page.imagewidth * page.imagelength <= MOST_PIXELS:
        raise RoverError(f"A picture may have {MOST_PIXELS // 10**6} million pixels. Cut it down to the site.")
    half = step / 2 if keys.get("GTRasterTypeGeoKey") == _PIXEL_IS_POINT else 0.0
    return west - half, north + half, step


def _colouring(page: tifffile.TiffPage) -> Callable[[Pixels], Pixels]:
    """From the file's samples to red, green, blue and alpha."""
    kinds, kind = tifffile.PHOTOMETRIC, page.photometric
    is_colour = kind == kinds.RGB or (kind == kinds.YCBCR and page.compression == tifffile.COMPRESSION.JPEG)
    readable = is_colour or kind in (kinds.MINISBLACK, kinds.MINISWHITE, kinds.PALETTE)
    if page.dtype not in (np.uint8, np.bool_) or not readable or page.samplesperpixel > 4 or page.imagedepth > 1:
        raise RoverError("This GeoTIFF is no picture in 8-bit colour or grey. A terrain model comes in as LandXML.")
    bands = 3 if is_colour else 1
    if page.samplesperpixel < bands:
        raise RoverError("This TIFF is damaged: it lacks a colour.")
    has_alpha = page.samplesperpixel > bands and any(page.extrasamples[:1])  # a fourth band may be infrared
    no_data = page.nodata if "GDAL_NODATA" in page.tags else None
    table = np.repeat(np.linspace(0, 255, 2**page.bitspersample)[:, None], 3, axis=1).astype(np.uint8)
    if kind == kinds.PALETTE:
        table = (np.asarray(page.colormap).T >> 8).astype(np.uint8)
    elif kind == kinds.MINISWHITE:
        table = table[::-1]

    def colours(samples: Pixels) -> Pixels:
        rgb = samples[:, :, :3] if is_colour else table.take(samples[:, :, 0].astype(np.uint8), axis=0, mode="clip")
        alpha = samples[:, :, bands] if has_alpha else np.full(samples.shape[:2], 255, np.uint8)
        if no_data is not None:
            alpha = np.where((samples[:, :, :bands] == no_data).all(axis=2), np.uint8(0), alpha)
        return np.dstack([rgb, alpha])

    return colours


def _store_tile(
    database: sqlite3.Connection, pixels: Pixels, colours: Callable[[Pixels], Pixels], level: int, column: int, row: int
) -> Pixels:
    """With all the finer tiles below it."""
    top, left = (row * TILE) << level, (column * TILE) << level
    tile = np.zeros((TILE, TILE, 4), np.uint8)
    if top >= pixels.shape[0] or left >= pixels.shape[1]:
        return tile
    if level == 0:
        part = colours(pixels[top : top + TILE, left : left + TILE])
        tile[: part.shape[0], : part.shape[1]] = part
    else:
        half = TILE // 2
        for down, right in (0, 0), (0, 1), (1, 0), (1, 1):
            finer = _store_tile(database, pixels, colours, level - 1, 2 * column + right, 2 * row + down)
            total = finer[::2, ::2].astype(np.uint16) + finer[1::2, ::2] + finer[::2, 1::2] + finer[1::2, 1::2]
            tile[down * half : (down + 1) * half, right * half : (right + 1) * half] = (total + 2) >> 2
    database.execute("INSERT INTO tiles VALUES (?, ?, ?, ?)", (level, column, row, _encoded(tile)))
    return tile


def _encoded(tile: Pixels) -> bytes:
    """Plans pack well as PNG, and stay sharp. A photo would take six times the room of a JPEG."""
    if tile[:, :, 3].min() < 255:
        return png_of(tile)
    rgb = np.ascontiguousarray(tile[:, :, :3])
    if (rgb[::8, 1:] == rgb[::8, :-1]).mean() > 0.6 or not find_spec("imagecodecs"):
        return png_of(rgb)
    from imagecodecs import jpeg8_encode

    return bytes(jpeg8_encode(rgb, level=88))
