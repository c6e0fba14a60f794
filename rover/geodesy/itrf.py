"""ITRF <-> ETRF2000 at the coordinates' epoch, by EUREF's parameters as PROJ carries them.

ETRF2000 stands in for CHTRS95. The nominal frame is ETRF93, but its drift puts Zimmerwald 7.5 cm too low in 2020.
"""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from rover.geodesy.arrays import Floats
from rover.geodesy.ellipsoid import Geocentric

if TYPE_CHECKING:
    import pyproj

SIGMA = 0.02
"""How well ETRF2000 agrees with CHTRS95, in metres."""

# Named operations, so that PROJ cannot settle for a rough one.
_OPERATIONS = {"itrf2014": "EPSG:8405", "itrf2020": "EPSG:10586"}


@cache
def _operation(datum: str) -> "pyproj.Transformer":
    import pyproj

    return pyproj.Transformer.from_pipeline(_OPERATIONS[datum])


def _apply(datum: str, point: Geocentric, epoch: Floats, direction: str) -> Geocentric:
    x, y, z, _ = _operation(datum).transform(point.x, point.y, point.z, epoch, direction=direction)
    return Geocentric(*(np.reshape(axis, point.x.shape)[()] for axis in (x, y, z)))


def to_etrs89(datum: str, point: Geocentric, epoch: Floats) -> Geocentric:
    return _apply(datum, point, epoch, "FORWARD")


def from_etrs89(datum: str, point: Geocentric, epoch: Floats) -> Geocentric:
    return _apply(datum, point, epoch, "INVERSE")
