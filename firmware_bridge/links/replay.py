"""Plays a log at the pace of the times in it."""

import asyncio
import math
import time
from collections.abc import Callable, Generator, Iterator

from firmware_bridge.errors import LinkError
from firmware_bridge.links.link import Connection, Endpoint
from firmware_bridge.messages import rtcm
from firmware_bridge.messages.fix import DAY
from firmware_bridge.messages.framer import Framer, is_nmea, is_rtcm
from firmware_bridge.messages.joiner import FixJoiner

_LONGEST_GAP = 60.0
_LARGEST_PIECE = 16_384


def _pieces(chunks: Iterator[bytes]) -> Iterator[tuple[float, bytes]]:
    """Each instant's bytes, with the seconds since the instant before. A rover's times outrank RTCM's."""
    framer, joiner, piece, gap = Framer(), FixJoiner(), bytearray(), 0.0
    previous: float | None = None
    timed_by_rover = False
    ended = False
    while not ended:
        chunk = next(chunks, None)
        ended = chunk is None
        for frame in framer.finish() if chunk is None else framer.feed(chunk):
            joiner.feed((frame,))
            second = joiner.epochs.open[-1].second_of_day if joiner.epochs.open else None
            if second is not None and not timed_by_rover:
                timed_by_rover, previous = True, None
            elif is_rtcm(frame) and not timed_by_rover:
                second = rtcm.second_of_week(frame)
            step = 0.0 if second is None or previous is None else (second - previous) % DAY
            if step > DAY - _LONGEST_GAP:  # a straggler
                step, second = 0.0, None
            previous = previous if second is None else second
            if piece and (step or len(piece) > _LARGEST_PIECE):
                yield gap, bytes(piece)
                piece, gap = bytearray(), 0.0
            gap += min(step, _LONGEST_GAP)
            piece += frame + b"\r\n" if is_nmea(frame) else frame
        # Handing on what each chunk gave keeps the reader's side effects, such as recorded settings, in step.
        if piece:
            yield gap, bytes(piece)
            piece, gap = bytearray(), 0.0


class _Replay(Connection):
    def __init__(self, chunks: Generator[bytes, None, None], speed: float) -> None:
        self._chunks, self._pieces, self._speed = chunks, _pieces(chunks), speed
        self._due, self._next = time.monotonic(), b""

    async def read(self) -> bytes:
        if not self._next:
            gap, self._next = next(self._pieces, (0.0, b""))
            self._due += gap / self._speed
        await asyncio.sleep(self._due - time.monotonic())
        data, self._next = self._next, b""
        return data

    def write(self, data: bytes) -> bool:
        return True

    def close(self) -> None:
        self._chunks.close()


class ReplayEndpoint(Endpoint):
    writable = False

    def __init__(self, name: str, chunks: Callable[[], Generator[bytes, None, None]], speed: float, loop: bool) -> None:
        self.name, self._chunks, self._speed, self._loop = name, chunks, speed, loop

    async def open(self) -> Connection:
        return _Replay(self._chunks(), self._speed)

    def patience(self, got_bytes: bool) -> float:
        return math.inf

    def closed(self) -> LinkError:
        if self._loop:
            return LinkError("replay_looping", f"{self.name} starts again.", retry_after=1.0 / self._speed)
        return LinkError("replay_ended", f"The replay of {self.name} has ended. Use --loop to repeat it.", final=True)
