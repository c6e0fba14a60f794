"""How a network is to be adjusted, and on which points."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from rover.geodesy.errors import RoverError
from rover.survey.doubts import Doubt

SessionModel: TypeAlias = Literal["shift", "similarity", "none"]


@dataclass(frozen=True)
class GivenPoint:
    """A control point, or a new point's rough place. NaN for what is not given."""

    name: str
    e: float = math.nan
    n: float = math.nan
    h: float = math.nan
    sigma_position: float = math.nan
    sigma_h: float = math.nan
    doubts: tuple[Doubt, ...] = ()
    plumb: tuple[float, float, float] | None = None
    """The geoid in metres, and ξ and η in radians."""
    epoch: float = math.nan
    g: float = math.nan
    """Measured gravity, in mGal."""
    velocity: float = math.nan
    sigma_velocity: float = math.nan
    """In metres a year."""
    moves_alone: bool = False
    unfitted: bool = False
    """Its LN02 height is from GNSS, through HTRANS alone."""

    def coordinates(self) -> dict[str, float]:
        return {
            axis: value for axis, value in zip("enh", (self.e, self.n, self.h), strict=True) if not math.isnan(value)
        }


@dataclass(frozen=True)
class HeightFrame:
    system: str | None
    """None for a local grid, where the earth is flat."""
    name: str
    epoch: float = math.nan
    provisional: bool = False
    fit: str | None = None
    """The local fit that a job's LN02 heights went through."""


@dataclass(frozen=True)
class Settings:
    datum: Literal["fixed", "soft", "free"] = "fixed"
    sessions: SessionModel = "shift"
    grade: str = "precise"
    control_sigma: float = 0.03
    """The middle of what 2.6.5.1 allows."""
    refraction: float = 0.13
    category: str = "PFP3"
    level: int = 3
    planned: bool = False
    spatial: bool = False
    epoch: float | None = None
    """The reference epoch of a kinematic adjustment."""
    released: tuple[str, ...] = ()
    """Known points that are adjusted as new ones."""
    excluded: tuple[str, ...] = ()
    """Observations, by their origins or as SESSION/POINT or FROM/TO."""

    def __post_init__(self) -> None:
        if not 1e-5 <= self.control_sigma <= 10:
            raise RoverError("--control-sigma is in metres, from 0.00001 to 10.")
        if not abs(self.refraction) <= 5:
            raise RoverError("--refraction is a coefficient between -5 and 5, usually 0.13.")
