"""What must be known, beyond the fix itself, to put a height on the ground."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, get_args

from rover.geodesy.epochs import checked_epoch
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import parse_height
from rover.survey.source import Source

EpochChoice: TypeAlias = Literal["measurement", "reference"] | float
Unsettled: TypeAlias = Literal["", "height", "position"]

TiltKind: TypeAlias = Literal["", "tip", "tip-plus-pole", "sentence"]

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


def with_consequences(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Changes to a set-up, with those that they imply: of two fields on one matter, the one that is named decides."""
    implied: dict[str, Any] = {"tilt_kind": ""} if "tilt_compensated" in changes else {}
    if changes.get("altitude_is_sea_level") or changes.get("altitude_is_ellipsoidal"):
        implied |= {"altitude_is_sea_level": False, "altitude_is_ellipsoidal": False}
    kind = changes.get("tilt_kind")
    return implied | dict(changes) | ({"tilt_compensated": kind != "tip-plus-pole"} if kind else {})


@dataclass(frozen=True)
class Setup:
    pole: float | None = None
    """None until somebody enters it."""
    antenna_offset: float = 0.0
    """From the top of the pole to the point whose height the receiver reports."""
    tilt_compensated: bool = False
    """The receiver reports the pole's tip itself, so nothing is subtracted."""
    altitude_is_ellipsoidal: bool = False
    """Applies where the geoid separation is empty or 0."""
    source: Source = field(default_factory=Source)
    unsettled: Unsettled = ""
    """What is unknown while the receiver may still be using the base of the source before."""
    tilt_kind: TiltKind = ""
    """Empty leaves it to the stream. With tip-plus-pole the receiver adds the pole again, so it is subtracted here."""
    altitude_is_sea_level: bool = False
    """Where the geoid separation is empty or 0, the altitude is above a geoid that the receiver does not tell."""

    def __post_init__(self) -> None:
        if self.tilt_kind not in get_args(TiltKind):
            raise RoverError(
                f"The kind of tilt compensation is tip, tip-plus-pole or sentence, not {self.tilt_kind!r}."
            )
        if self.tilt_kind:
            object.__setattr__(self, "tilt_compensated", self.tilt_kind != "tip-plus-pole")
        if self.altitude_is_ellipsoidal and self.altitude_is_sea_level:
            raise RoverError("An altitude is either ellipsoidal or above sea level. Say only one.")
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
        own = {name: value for name, value in with_consequences(flat).items() if not name.startswith(_SOURCE)}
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
