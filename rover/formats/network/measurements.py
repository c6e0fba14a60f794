"""What files or a job give to an adjustment."""

import math
from dataclasses import dataclass, field, replace

from rover.adjustment.observations import Observation
from rover.formats.levelling.line import LevelledLine
from rover.survey.doubts import Doubt


@dataclass
class Measurements:
    observations: list[Observation] = field(default_factory=list)
    """A sigma is NaN where none was stated."""
    lines: list[LevelledLine] = field(default_factory=list)
    """They become observations once their grade is known."""
    doubts: dict[str, list[Doubt]] = field(default_factory=dict)
    """By origin, like the next two."""
    unusable: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """What has no number, and the points that it concerns."""
    epochs: dict[str, float] = field(default_factory=dict)
    frames: dict[str, str] = field(default_factory=dict)
    """The height frames that rows state, each with the first origin that does."""

    def dated(self, epoch: float) -> "Measurements":
        """What states an epoch of its own keeps it."""
        own = {origin: stated for origin, stated in self.epochs.items() if not math.isnan(stated)}
        lines = [replace(line, epoch=epoch) if math.isnan(line.epoch) else line for line in self.lines]
        return replace(self, lines=lines, epochs={o.origin: epoch for o in self.observations} | own)

    def add(self, other: "Measurements") -> None:
        self.observations += other.observations
        self.lines += other.lines
        self.doubts |= other.doubts
        self.unusable |= other.unusable
        self.epochs |= other.epochs
        self.frames |= other.frames
