"""Fixes, with the circumstances in which they came."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from firmware_bridge.messages.fix import Fix
from firmware_bridge.messages.rtcm import Xyz
from rover.survey.doubts import Doubt, warning
from rover.survey.setup import HeightChoice, Setup


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive fixes under one set-up. An empty one is the `context` of each fix, live and in a log alike."""

    fixes: Sequence[Fix]
    setup: Setup
    origin: str = "live"
    """live, replay, simulated, or the name of a file."""
    base: Xyz | None = None
    """A physical base, if one is known."""
    choice: HeightChoice = field(default_factory=HeightChoice)
    """The height that was shown live."""
    doubts: tuple[Doubt, ...] = ()
    """Of all its fixes. They go into each row and each occupation."""

    def with_pole(self, pole: float | None) -> "Stretch":
        """With a length that was given afterwards, which cannot correct what a receiver has compensated itself."""
        setup = self.setup
        if pole is None:
            return self
        if setup.tilt_compensated and setup.pole not in (None, pole):
            return replace(self, doubts=(*self.doubts, warning("pole_unused", pole=f"{pole:.3f}")))
        return replace(self, setup=replace(setup, pole=pole))
