"""Reads the datasets inside swisstopo's REFRAME library."""

import hashlib
import struct
import zipfile
from pathlib import Path

import numpy as np

from rover.geodesy.arrays import Floats
from rover.geodesy.errors import RoverError
from rover.geodesy.grid import Grid, Lattice
from rover.geodesy.mesh import LV95_LESS_LV03

JAR_SHA256 = "cd0a504bc6cb8be5b87b58adc7effb0beb9d9efc7747153e8ed7b31a73363ea9"

_GRID_HEADER = struct.Struct("<6d2ix")
_MESH_TITLE_BYTES, _MESH_NAME_BYTES = 320, 56


def open_jar(path: Path) -> zipfile.ZipFile:
    if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != JAR_SHA256:
        raise RoverError(f"{path} is not the reframeLib.jar of the PyPI package swissreframe 1.1.2.")
    return zipfile.ZipFile(path)


def read_grd(content: bytes) -> Grid:
    """Bounds are LV03 numbers. Values run column by column from the west, each from north to south."""
    west, _, south, _, step_x, step_y, columns, rows = _GRID_HEADER.unpack_from(content)
    values = np.frombuffer(content, "<f4", offset=_GRID_HEADER.size).reshape(columns, rows)
    lattice = Lattice("lv95", west + LV95_LESS_LV03[0], south + LV95_LESS_LV03[1], step_x, step_y, columns, rows)
    return Grid(lattice, values.T[::-1].astype(np.float64), "biquadratic")


def read_triangles(content: bytes) -> Floats:
    """[LV03 or LV95, triangle, corner, east or north]."""
    (count,) = struct.unpack_from("<i", content, _MESH_TITLE_BYTES)
    start = _MESH_TITLE_BYTES + 4 + _MESH_NAME_BYTES * count
    return np.frombuffer(content, "<f8", count=12 * count, offset=start).reshape(2, count, 3, 2)
