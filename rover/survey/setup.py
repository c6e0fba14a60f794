"""What must be known, beyond the fix itself, to put a height on the ground."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from rover.geodesy.epochs import checked_epoch
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import parse_height

EpochChoice: TypeAlias = Literal["measurement", "reference"] | float
SourceHeights: TypeAlias = Literal["ellipsoidal", "ln02"]
SourceFrame: TypeAlias = Literal["etrs89", "itrf2020", "itrf2014"]

_LONGEST_POLE = 30.0


def parse_epoch_choice(text: str | float) -> EpochChoice:
    word = str(text).strip().lower()
    if word == "measurement":
        return "measurement"
    if word == "reference":
        return "reference"
    try:
        return checked_epoch(word)
    except RoverError:
        raise RoverError(f"{text!r} is not an epoch: write reference, measurement, or a year such as 2026.5.") from None


def pinned(epoch: EpochChoice, reference_epoch: float) -> Literal["measurement"] | float:
    """What is stored names the year, since "reference" would mean another one under a later model pack."""
    return reference_epoch if epoch == "reference" else epoch


@dataclass(frozen=True)
class Setup:
    pole: float = 0.0
    antenna_offset: float = 0.0
    """From the top of the pole to the point whose height the receiver reports."""
    tilt_compensated: bool = False
    """The receiver reports the pole's tip itself, so nothing is subtracted."""
    altitude_is_ellipsoidal: bool = False
    """Applies where the geoid separation is empty."""
    source_epoch: EpochChoice = "measurement"
    """The epoch of the base's coordinates, and so of every RTK position."""
    source_heights: SourceHeights = "ellipsoidal"
    """ln02 for a service that applies HTRANS on its side."""
    source_frame: SourceFrame | None = None
    """Undeclared, positions count as ETRS89 and PPP solutions are refused."""
    unsettled: bool = False
    """The correction source has just changed, and the receiver may still be using the old one."""

    def __post_init__(self) -> None:
        if not 0 <= self.pole <= _LONGEST_POLE:
            raise RoverError(
                f"A pole of {self.pole:g} is not possible: give it in metres, from 0 to {_LONGEST_POLE:g}."
            )
        if not -1 <= self.antenna_offset <= 1:
            raise RoverError(f"An antenna offset of {self.antenna_offset:g} is not possible: give it in metres.")
        object.__setattr__(self, "source_epoch", parse_epoch_choice(self.source_epoch))
        if self.source_heights not in ("ellipsoidal", "ln02"):
            raise RoverError(f"The source's heights are ellipsoidal or ln02, not {self.source_heights!r}.")
        if self.source_frame not in (None, "etrs89", "itrf2020", "itrf2014"):
            raise RoverError(f"The source's frame is etrs89, itrf2020 or itrf2014, not {self.source_frame!r}.")

    @property
    def drop(self) -> float:
        """From the reported height down to the mark."""
        return 0.0 if self.tilt_compensated else self.pole + self.antenna_offset


@dataclass(frozen=True)
class HeightChoice:
    """The height that the user wants to see. The epoch acts on CHVRF alone."""

    height: str = "chvrf"
    epoch: EpochChoice = "reference"

    def __post_init__(self) -> None:
        object.__setattr__(self, "height", parse_height(self.height))
        object.__setattr__(self, "epoch", parse_epoch_choice(self.epoch))

    def overridden(self, height: str | None, epoch: str | float | None) -> "HeightChoice":
        return HeightChoice(height or self.height, parse_epoch_choice(epoch or self.epoch))


def epoch_of_mountpoint(name: str) -> EpochChoice | None:
    """MEASUREMENT, REFERENCE and EPOCH_<year> name their epoch."""
    found = re.fullmatch(r"(MEASUREMENT|REFERENCE)|EPOCH_(\d{4}(?:\.\d{1,4})?)", name.upper(), re.ASCII)
    try:
        return parse_epoch_choice(found[1] or found[2]) if found else None
    except RoverError:
        return None


def heights_of_mountpoint(name: str) -> SourceHeights:
    """According to Pix4D's ntrip-catalog, swipos applies HTRANS on the mountpoints that are named for LN02."""
    return "ln02" if re.search("LN02|NF02", name.upper()) else "ellipsoidal"
