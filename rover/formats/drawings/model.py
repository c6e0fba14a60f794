"""A drawing, whatever file it came from or goes to.

Coordinates are in the drawing's own frame: `e` is east or the longitude, `n` is north or the latitude. Lengths are in
metres. Every text is the file's, and is no markup.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from rover.formats.frame_names import WGS84
from rover.geodesy.frames import POSITION_COLUMNS
from rover.survey.doubts import Doubt
from rover.survey.geometry import Polyline

Attributes = Mapping[str, str | int | float]

LARGEST_DRAWING = 128 * 2**20
"""In bytes, of a KMZ once unpacked."""


@dataclass(frozen=True)
class Reference:
    """What a file says of its coordinates. None: it does not say, and the user must."""

    position: str | None = None
    """As in `Frame.position`, or WGS84, or the file's name for a frame that we do not have."""
    height: str | None = None
    """As in `Frame.height`."""
    height_name: str | None = None
    """Such as LN02 or CHVRF2030-prov. With no `height`, it names a system that we do not have."""
    epoch: float | None = None
    """Of every height that has none of its own."""
    fit: str | None = None
    unit: str | None = None
    """The file's unit of length, from which the coordinates were brought to metres."""

    @property
    def in_degrees(self) -> bool:
        return self.position == WGS84 or "lat" in POSITION_COLUMNS.get(self.position or "", ())


@dataclass(frozen=True, slots=True, kw_only=True)
class Feature:
    layer: str = ""
    name: str = ""
    code: str = ""
    attributes: Attributes = field(default_factory=dict)
    epoch: float | None = None
    sigma_h: float | None = None
    status: str | None = None
    """The word ok, or why a number is missing, as in a CSV. None if the file has no status."""
    warning: str | None = None


@dataclass(frozen=True, slots=True)
class Point(Feature):
    e: float
    n: float
    h: float | None = None


@dataclass(frozen=True, slots=True)
class Line(Feature):
    vertices: Polyline
    start_chainage: float = 0.0


@dataclass(frozen=True, slots=True)
class Area(Feature):
    rings: tuple[Polyline, ...]
    """The outline, then its holes. Each is closed."""


@dataclass(frozen=True, slots=True)
class Text:
    e: float
    n: float
    text: str
    layer: str = ""
    size: float | None = None
    """The height of its letters on the ground."""
    rotation: float = 0.0
    """In degrees, anticlockwise from east."""


@dataclass(frozen=True, eq=False)
class Surface:
    vertices: NDArray[np.float64]
    """Rows of e, n, h."""
    triangles: NDArray[np.int32]
    """Rows of three places in `vertices`. Holes have no triangles."""
    name: str = ""
    layer: str = ""


@dataclass(frozen=True)
class Layer:
    kind: str | None = None
    """What the cadastre keeps on it, out of `cadastre.KINDS`. Its words are the text `layer.<kind>`."""
    colour: str | None = None
    """As #rrggbb."""
    visible: bool = True


@dataclass
class Drawing:
    reference: Reference = field(default_factory=Reference)
    points: list[Point] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    surfaces: list[Surface] = field(default_factory=list)
    layers: dict[str, Layer] = field(default_factory=dict)
    """By name. A reader lists every layer that holds something; a writer needs none."""
    notes: list[Doubt] = field(default_factory=list)
    """What was read and left out, or changed on the way."""


@dataclass(frozen=True)
class Export:
    """A drawing on its way out. Its points are gone through once, so they may be a stream."""

    reference: Reference
    points: Iterable[Point] = ()
    lines: Iterable[Line] = ()
    areas: Iterable[Area] = ()
    title: str = ""
