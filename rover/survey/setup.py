"""What must be known, beyond the fix itself, to put a height on the ground."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from rover.geodesy.epochs import checked_epoch
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import parse_height
from rover.survey.source import Source

EpochChoice: TypeAlias = Literal["measurement", "reference"] | float
Unsettled: TypeAlias = Literal["", "height", "position"]

_LONGEST_POLE = 30.0
_SOURCE = "source_"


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


@dataclass(frozen=True)
class Setup:
    pole: float | None = None
    """None until somebody enters it."""
    antenna_offset: float = 0.0
    """From the top of the pole to the point whose height the receiver reports."""
    tilt_compensated: bool = False
    """The receiver reports the pole's tip itself, so nothing is subtracted."""
    altitude_is_ellipsoidal: bool = False
    """Applies where the geoid separation is empty."""
    source: Source = field(default_factory=Source)
    unsettled: Unsettled = ""
    """What is unknown while the receiver may still be using the base of the source before."""

    def __post_init__(self) -> None:
        if self.pole is not None and not 0 <= self.pole <= _LONGEST_POLE:
            raise RoverError(
                f"A pole of {self.pole:g} is not possible: give it in metres, from 0 to {_LONGEST_POLE:g}."
            )
        if not -1 <= self.antenna_offset <= 1:
            raise RoverError(f"An antenna offset of {self.antenna_offset:g} is not possible: give it in metres.")
        if isinstance(self.unsettled, bool):  # as version 1 stored it
            object.__setattr__(self, "unsettled", "height" if self.unsettled else "")

    @property
    def reaches_ground(self) -> bool:
        """Otherwise a position is the antenna's, and a mark's height is unknown."""
        return self.tilt_compensated or self.pole is not None

    @property
    def drop(self) -> float:
        """From the reported height down to the mark, as far as that is known."""
        return 0.0 if self.tilt_compensated else (self.pole or 0.0) + self.antenna_offset

    def flat(self) -> dict[str, Any]:
        """As it is stored and as options name it, with `source_epoch` and the like."""
        own = {name: value for name, value in vars(self).items() if name != "source"}
        return own | {_SOURCE + name: value for name, value in vars(self.source).items()}

    def changed(self, flat: Mapping[str, Any]) -> "Setup":
        source = {name.removeprefix(_SOURCE): value for name, value in flat.items() if name.startswith(_SOURCE)}
        own = {name: value for name, value in flat.items() if not name.startswith(_SOURCE)}
        return replace(self, source=replace(self.source, **source), **own)

    def mended(self, flat: Mapping[str, Any]) -> "Setup":
        """Changed after the measurement, which is refused where it would only seem to mend the height."""
        new = self.changed(flat)
        if self.tilt_compensated and new.tilt_compensated and new._lengths != self._lengths:
            raise RoverError(
                "The receiver compensated tilt with the pole length that was set in it, so a length entered here "
                "cannot change the height. Correct it in the receiver, and measure again."
            )
        return new

    @property
    def _lengths(self) -> tuple[float | None, float]:
        return self.pole, self.antenna_offset


SETUP_FIELDS = frozenset(Setup().flat())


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
