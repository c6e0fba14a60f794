"""What one mountpoint does to the frames that pass through it, with no I/O."""

import logging
from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

from firmware_bridge.errors import LinkError
from firmware_bridge.messages import rtcm
from firmware_bridge.messages.framer import is_rtcm

_log = logging.getLogger(__name__)

MoveBase: TypeAlias = Callable[[rtcm.Xyz], rtcm.Xyz]
"""Raises LinkError for a base that it cannot move."""

# Transformation parameters (1021 to 1027) were fitted to the unmoved base, 1032 repeats a base's position, and 1300 to
# 1302 name the frame and the epoch that it had.
CONTRADICTING = frozenset((*range(1021, 1028), 1032, *range(1300, 1303)))


class Relay:
    def __init__(self, name: str, move: MoveBase | None, withheld: Counter[int]) -> None:
        """With no `move`, every RTCM frame passes. `withheld` counts the messages that do not."""
        self._name, self._move, self._withheld = name, move, withheld
        self.open = move is None
        """Until a moved base has passed, a receiver would use these observations with the base that it had."""

    def convert(self, frames: list[bytes]) -> bytes:
        """Raises LinkError rather than pass on a base that is not at the mountpoint's epoch."""
        return b"".join(self._converted(frame) for frame in frames if is_rtcm(frame))

    def _converted(self, frame: bytes) -> bytes:
        number = rtcm.message_number(frame)
        if self._move is None:
            return frame
        if base := rtcm.base_position(frame):
            moved = rtcm.with_base_position(frame, self._move(base))
            self.open = True
            return moved
        if number in rtcm.BASE_MESSAGES:
            raise LinkError("base_unreadable", f"The upstream's message {number} is too short to hold a base position.")
        if self.open and number not in CONTRADICTING:
            return frame
        if number not in self._withheld:
            why = "it would contradict the moved base" if number in CONTRADICTING else "no 1005 or 1006 has come yet"
            _log.warning("Message %d is withheld on %s: %s.", number, self._name, why)
        self._withheld[number] += 1
        return b""
