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

# Transformation parameters (1021 to 1027) were fitted to the unmoved base, and 1032 repeats a base's position.
CONTRADICTING = frozenset((*range(1021, 1028), 1032))


class Relay:
    def __init__(self, name: str, move: MoveBase | None, withheld: Counter[int]) -> None:
        """With no `move`, every RTCM frame passes. `withheld` counts the messages that do not."""
        self._name, self._move, self._withheld = name, move, withheld

    def convert(self, frames: list[bytes]) -> bytes:
        """Raises LinkError rather than pass on a base that is not at the mountpoint's epoch."""
        return b"".join(self._converted(frame) for frame in frames if is_rtcm(frame))

    def _converted(self, frame: bytes) -> bytes:
        number = rtcm.message_number(frame)
        if self._move is None or not (number in CONTRADICTING or number in rtcm.BASE_MESSAGES):
            return frame
        if base := rtcm.base_position(frame):
            return rtcm.with_base_position(frame, self._move(base))
        if number in rtcm.BASE_MESSAGES:
            raise LinkError("base_unreadable", f"The upstream's message {number} is too short to hold a base position.")
        if number not in self._withheld:
            _log.warning("Message %d is withheld on %s: it would contradict the moved base.", number, self._name)
        self._withheld[number] += 1
        return b""
