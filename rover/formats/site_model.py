"""A site model: the whole chain for one small area, in a few kB that need only multiplication and addition.

The smooth part (datum shift and projection) is a polynomial. The height is not: it comes from the grid nodes
themselves, read as the Transformer reads them, seams included.
"""

import json
from dataclasses import asdict, dataclass
from itertools import product

import numpy as np

from rover.geodesy.arrays import Floats
from rover.geodesy.grid import Grid, Lattice
from rover.geodesy.mesh import Mesh
from rover.geodesy.site import national_stencil

FORMAT, FORMAT_VERSION = "swiss-rover site model", 1
EPOCH_SPAN = 100.0
"""Years either side of the reference epoch."""

POWERS = [powers for powers in product(range(4), range(4), range(2)) if sum(powers) <= 3]
"""Of latitude, longitude and height in each of the polynomial's terms."""


@dataclass(frozen=True)
class SiteModel:
    frame: str
    epoch: float | None
    """Of the resulting heights; None where they stay at the epoch of the input."""
    pack: str
    centre: list[float]
    """East and north. All other LV95 values here are relative to it."""
    radius: float
    height_range: list[float]
    """Ellipsoidal."""
    reference_epoch: float
    origin: list[float]
    scale: list[float]
    """The polynomial's variables are (latitude, longitude, height) less the origin, times the scale."""
    powers: list[tuple[int, int, int]]
    polynomial: list[list[float]]
    """For each term: east, north, and the Bessel height less the ellipsoidal one."""
    first_node: list[float]
    node_step: float
    nodes: list[list[list[float]]]
    """[row from the south][column]: H = hb + a + b hb + c (epoch - reference epoch), with hb the Bessel height."""
    triangles: list[list[list[float]]]
    """FINELTRA's corners: east, north, and the shift of both toward LV03."""
    worst_position_error: float = 0.0
    worst_height_error: float = 0.0

    @property
    def data_bytes(self) -> int:
        """In the C header."""
        return 8 * 3 * len(self.powers) + 3 * len(self.powers) + 4 * (np.size(self.nodes) + np.size(self.triangles))

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, **asdict(self)}) + "\n"

    def convert(self, lat: Floats, lon: Floats, h: Floats, epoch: Floats) -> tuple[Floats, Floats, Floats]:
        """What a device computes from the model."""
        east, north, lift = (terms(np.column_stack([lat, lon, h]), self.origin, self.scale) @ self.polynomial).T
        nodes, corners = np.array(self.nodes), np.array(self.triangles).reshape(-1, 3, 4)
        lattice = Lattice(
            "lv95", self.first_node[0], self.first_node[1], self.node_step, self.node_step, nodes.shape[1], len(nodes)
        )
        stencil = lattice.stencil(east, north, "biquadratic")
        if len(corners):
            stencil = national_stencil(
                lattice, east, north, Mesh(corners[..., :2] + corners[..., 2:], corners[..., :2]).to_lv03
            )
        a, b, c = (Grid(lattice, nodes[..., part]).read(stencil) for part in range(3))
        h_bessel = h + lift
        return (
            east + self.centre[0],
            north + self.centre[1],
            h_bessel + a + b * h_bessel + c * (epoch - self.reference_epoch),
        )


def terms(points: Floats, origin: list[float], scale: list[float]) -> Floats:
    variables = (points - origin) * scale
    return np.column_stack([np.prod(variables**powers, axis=1) for powers in POWERS])
