"""What a make's profile consists of."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum


class Need(StrEnum):
    """What surveying needs of a receiver."""

    POSITION = "position"
    PRECISION = "precision"
    DATE = "date"
    SIGMA = "sigma"
    SKY = "sky"
    RAW = "raw"


@dataclass(frozen=True)
class Identity:
    make: str
    model: str | None = None
    firmware: str | None = None
    port: str | None = None
    """The receiver's own name for the port that we are on."""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.make, self.model)))


@dataclass(frozen=True)
class Command:
    need: Need
    text: str
    """As the maker's manual would name it."""
    data: bytes
    accepted: re.Pattern[bytes]
    refused: re.Pattern[bytes]
    """Its first group, if it has one, is the receiver's reason."""
    instead: "Command | None" = None
    """For a firmware that refuses this one."""
    optional: bool = False
    """Some models lack it, and only the stream can tell whether it is missed."""


@dataclass(frozen=True)
class Profile:
    questions: tuple[bytes, ...]
    """They change nothing, and end their line, so that another make can skip them."""
    identify: Callable[[bytes], Identity | None]
    """From everything that has been heard since."""
    commands: Callable[[Identity, bool], list[Command]]
    """With or without raw observations."""
    further_question: bytes = b""
    """Only for a receiver that is known to be of this make."""


def found(pattern: bytes, heard: bytes) -> str | None:
    """The pattern's group, as text that is safe to show."""
    match = re.search(pattern, heard)
    text = re.sub(rb"[^ -~]", b"", match[1]).decode().strip()[:80] if match else ""
    return text or None
