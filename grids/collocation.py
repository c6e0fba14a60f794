"""The provisional velocity field: least-squares collocation of GNSS stations' vertical rates, all in mm/yr."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rover.adjustment.collocation import Collocation, Markov
from rover.geodesy.arrays import Floats
from rover.geodesy.ellipsoid import BESSEL, GRS80, Geodetic, etrs89_to_ch1903plus
from rover.geodesy.grid import Grid, Lattice
from rover.geodesy.projection import project

MEAN = 0.3
SIGNAL_SIGMA = 0.6
CORRELATION_LENGTH = 30_000.0
# The stations' formal errors are too small, and so are the collocation's.
EXTRA_STATION_SIGMA = 0.15
LEAST_SIGMA = 0.25
# The zero of LHN95's own velocities.
AARBURG = (2_634_800.0, 1_241_200.0)


@dataclass(frozen=True)
class Stations:
    east: Floats
    north: Floats
    rate: Floats
    sigma: Floats


def read_stations(path: Path) -> Stations:
    with path.open(newline="", encoding="utf-8") as file:
        rows = [[row[name] for name in ("lat", "lon", "up_mm_yr", "sigma_mm_yr")] for row in csv.DictReader(file)]
    lat, lon, rate, sigma = np.array(rows, dtype=np.float64).T
    # Some stations lie beyond the grids, where the Transformer refuses.
    etrs89 = GRS80.geocentric(Geodetic.from_degrees(lat, lon, np.zeros_like(lat)))
    return Stations(*project(BESSEL.geodetic(etrs89_to_ch1903plus(etrs89))), rate, sigma)


def velocity_grids(stations: Stations, lattice: Lattice) -> tuple[Grid, Grid]:
    """The velocity relative to Aarburg, and its sigma."""
    covariance = Markov(SIGNAL_SIGMA, CORRELATION_LENGTH, EXTRA_STATION_SIGMA)
    places = np.column_stack([stations.east, stations.north])
    field = Collocation(places, stations.rate, stations.sigma, covariance, MEAN)
    nodes, shape = np.column_stack([axis.ravel() for axis in lattice.nodes()]), (lattice.rows, lattice.columns)
    velocity, sigma = field.signal(nodes) - field.signal(np.array([AARBURG])), field.sigma(nodes).clip(LEAST_SIGMA)
    # Rounded, so that the last bits of a machine's linear algebra do not reach the files' checksums.
    return Grid(lattice, velocity.round(4).reshape(shape)), Grid(lattice, sigma.round(4).reshape(shape))
