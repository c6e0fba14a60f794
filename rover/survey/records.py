"""What a job holds."""

from dataclasses import dataclass, field
from typing import Literal

from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.errors import RoverError
from rover.survey.doubts import Doubt
from rover.survey.gate import Gate
from rover.survey.setup import EpochChoice, HeightChoice, Setup

LONGEST_NAME, LONGEST_NOTE = 80, 2000
LONGEST_OCCUPATION = 7200.0


def check_text(what: str, text: str, longest: int = LONGEST_NAME, required: bool = False) -> None:
    if required and not text.strip():
        raise RoverError(f"The {what} is empty: give one.")
    if len(text) > longest:
        raise RoverError(f"The {what} is longer than {longest} characters: shorten it.")
    allowed = "\t\n\r" if longest > LONGEST_NAME else ""
    if not text.isprintable() and any((c < " " and c not in allowed) or "\ud800" <= c <= "\udfff" for c in text):
        raise RoverError(f"The {what} holds a control character: remove it.")


def check_labels(name: str, code: str, note: str) -> None:
    check_text("point's name", name, required=True)
    check_text("code", code)
    check_text("note", note, LONGEST_NOTE)


@dataclass(frozen=True)
class JobSettings:
    height: str = "chvrf"
    epoch: EpochChoice = "reference"
    category: str = "PFP3"
    level: int = 3
    """The tolerance level."""
    seconds: float = 10.0
    """How long an occupation averages."""
    gate: Gate = field(default_factory=Gate)
    operator: str = ""
    equipment: str = ""

    def __post_init__(self) -> None:
        choice = self.choice
        object.__setattr__(self, "height", choice.height)
        object.__setattr__(self, "epoch", choice.epoch)
        if not 0 < self.seconds <= LONGEST_OCCUPATION:
            raise RoverError(f"An occupation lasts more than 0 and at most {LONGEST_OCCUPATION:g} seconds.")
        check_text("operator", self.operator)
        check_text("equipment", self.equipment)

    @property
    def choice(self) -> HeightChoice:
        return HeightChoice(self.height, self.epoch)


@dataclass(frozen=True)
class Job:
    id: int
    name: str
    settings: JobSettings
    fit: str | None
    """The text of a saved local fit."""
    created: float
    deleted: bool


@dataclass(slots=True)
class Occupation:
    """One stay on a mark. It keeps what was measured, never a result, so that any frame can be worked out again."""

    request: str
    """Chosen by whoever asks to store it: asking twice stores it once."""
    name: str
    start: float
    end: float
    """POSIX time."""
    lat: float
    lon: float
    h_reported: float
    """The mean ellipsoidal height as the receiver gave it, before the pole."""
    sigma_position: float
    sigma_h: float
    """Of the mean."""
    samples: int
    skipped: int
    fix: str
    setup: Setup
    pack: str
    origin: str
    """live, replay, simulated, or the name of a file."""
    purpose: Literal["measure", "check"] = "measure"
    """A check is made on the known point of the same name."""
    code: str = ""
    note: str = ""
    pdop: float | None = None
    satellites: int | None = None
    baseline: float | None = None
    base_height_difference: float | None = None
    """Both None for a network, or where the base is not known."""
    id: int = 0
    deleted: bool = False
    base: Xyz | None = None
    """A physical one."""
    method: Literal["rtk", "static"] = "rtk"
    dated: bool = True
    """By the receiver. Otherwise only its time of day is sure."""
    rounding_position: float = 0.0
    rounding_h: float = 0.0
    """The parts of the sigmas that come from a coarse output. Every occupation of a point has the same error."""
    doubts: tuple[Doubt, ...] = ()
    """Those that arose as it was measured. What follows from its set-up is worked out with its result."""


@dataclass(frozen=True, slots=True)
class KnownPoint:
    """In LV95, with its height in the design's own system."""

    name: str
    e: float
    n: float
    h: float | None
    height: str
    epoch: float | None
    frame: str
    """The height frame's proper name when it was imported."""
    code: str = ""
    note: str = ""
    id: int = 0
    deleted: bool = False
    sigma_h: float | None = None
    fit: str | None = None
    """For LN02 from GNSS: the local fit that it went through, or "" for none. None for a levelled or designed one."""
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True)
class InputFile:
    name: str
    size: int
    sha256: str
    remark: str = ""


@dataclass(frozen=True, slots=True)
class TracePoint:
    """For the report's plots."""

    time: float
    h_reported: float | None
    fix: str
