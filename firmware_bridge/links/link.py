"""Keeps one connection alive. Health means recent valid frames: links die without a word."""

import asyncio
import contextlib
import logging
import math
import random
import time
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Protocol

from firmware_bridge.errors import LinkError
from firmware_bridge.messages.framer import Framer
from firmware_bridge.messages.rtcm import is_correction

_log = logging.getLogger(__name__)

_TICK = 0.5
_STALL = 1.0
# Casters ban a client that redials quickly, so one good frame does not earn that.
_SUSTAINED = 30.0


class Connection(ABC):
    @abstractmethod
    async def read(self) -> bytes:
        """The next bytes; none when the peer has closed. May be cancelled without loss."""

    @abstractmethod
    def write(self, data: bytes) -> bool:
        """Never waits. Drops the whole of `data`, and says False, rather than queue it behind old bytes."""

    @abstractmethod
    def close(self) -> None: ...


class Endpoint(ABC):
    """Knows how to reach one peer, and what it means when that fails."""

    name: str
    first_pause, longest_pause = 0.25, 2.0
    writable = True

    @property
    def searching(self) -> bool:
        """Whether a silent connection is followed by one at another baud rate."""
        return False

    @abstractmethod
    async def open(self) -> Connection:
        """Raises LinkError."""

    def patience(self, got_bytes: bool) -> float:
        """Seconds without a valid frame before the connection counts as dead."""
        return 10.0

    def on_frames(self) -> None:  # noqa: B027 - most endpoints have nothing to learn from it
        """The connection has given its first valid frame."""

    def silence(self, got_bytes: bool) -> LinkError:
        if got_bytes:
            return LinkError("garbage", f"{self.name} sends bytes but no NMEA, UBX, SBF or RTCM. Check its output.")
        return LinkError("silent", f"{self.name} sends nothing. Check that the receiver is on and its output enabled.")

    def no_corrections(self) -> LinkError:
        remedy = "It sends only other data. Its base may be offline; choose another source."
        return LinkError("no_corrections", f"No corrections are arriving from {self.name}. {remedy}")

    def closed(self) -> LinkError:
        return LinkError("closed", f"{self.name} closed the connection. Reconnecting.")


class State(StrEnum):
    CONNECTING = "connecting"
    RECEIVING = "receiving"
    RETRYING = "retrying"
    STOPPED = "stopped"


class Expect(Enum):
    """What shows that the peer is alive and of use."""

    FRAMES = auto()
    CORRECTIONS = auto()
    BYTES = auto()
    """Of a format that we only pass on."""


class Guest(Protocol):
    """Someone who talks to the peer for a while, beside the listener."""

    def connected(self) -> None: ...

    def hear(self, data: bytes) -> None: ...

    def disconnected(self) -> None: ...


@dataclass
class Listener:
    on_frames: Callable[[list[bytes]], None]
    on_bytes: Callable[[bytes], None] = lambda data: None
    on_connect: Callable[[], None] = lambda: None
    on_skip: Callable[[], None] = lambda: None
    """The framer gave up on a false start. A recording notes it, so that its replay frames the same."""


class Link:
    def __init__(self, endpoint: Endpoint, listener: Listener, expect: Expect = Expect.FRAMES) -> None:
        self.endpoint, self._listener, self._expect = endpoint, listener, expect
        self.open: Callable[[], Awaitable[Connection]] = endpoint.open
        """Its owner may put conditions on connecting."""
        self.guest: Guest | None = None
        self._quiet_since = 0.0
        self.state = State.CONNECTING
        self.problem: LinkError | None = None
        """Stays through the following attempts, until frames come again."""
        self.last_frame: float | None = None
        self.last_unchecked = -math.inf
        """When a sentence with no checksum last came."""
        self.dropped_bytes = 0
        self._connection: Connection | None = None
        self._connected_at = self._connected_before = 0.0
        self._first_frame: float | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def connected_seconds(self) -> float:
        """Over all connections, as a service that bills by the minute counts it."""
        return self._connected_before + (time.monotonic() - self._connected_at if self._connection else 0.0)

    @property
    def connected(self) -> bool:
        return self._connection is not None

    def vouch(self) -> None:
        """The peer has answered, though not with a frame."""
        self._quiet_since = time.monotonic()
        self.endpoint.on_frames()

    def try_next_rate(self) -> None:
        """A question went unanswered, so there is no need to sit out the silence."""
        if self.endpoint.searching:
            self._quiet_since = -math.inf

    def write(self, data: bytes) -> None:
        if self._connection is None or not self._connection.write(data):
            self.dropped_bytes += len(data)

    def start(self) -> None:
        self._task = self._task or asyncio.create_task(self.run())

    async def stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def run(self) -> None:
        """Returns only after a final problem."""
        pause = self.endpoint.first_pause
        while True:
            self._first_frame = None
            problem = await self._attempt()
            if self.problem is None or self.problem.code != problem.code:
                _log.warning("%s", problem)
            self.problem = problem
            if problem.final:
                self.state = State.STOPPED
                return
            self.state = State.RETRYING
            if self._first_frame is not None and (self.last_frame or 0.0) - self._first_frame >= _SUSTAINED:
                pause = self.endpoint.first_pause
            await asyncio.sleep(
                pause * random.uniform(0.8, 1.0) if problem.retry_after is None else problem.retry_after
            )
            pause = min(2 * pause, self.endpoint.longest_pause)

    async def _attempt(self) -> LinkError:
        try:
            self._connection = connection = await self.open()
            self._connected_at = time.monotonic()
            try:
                self._listener.on_connect()
                if self.guest:
                    self.guest.connected()
                return await self._receive(connection)
            finally:
                self._connected_before, self._connection = self.connected_seconds, None
                connection.close()
                if self.guest:
                    self.guest.disconnected()
        except LinkError as problem:
            return problem
        except OSError:
            return self.endpoint.closed()
        except Exception:  # a fault of ours must not end a field day
            _log.exception("Unexpected fault on %s", self.endpoint.name)
            return LinkError("fault", f"A fault in swiss-rover interrupted {self.endpoint.name}. Reconnecting.")

    async def _receive(self, connection: Connection) -> LinkError:
        framer, self._quiet_since = Framer(), time.monotonic()
        got_bytes = got_frames = False
        while True:
            data = None
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_TICK):
                    data = await connection.read()
            now = time.monotonic()
            if data:
                if not got_bytes and self._first_frame is None:
                    self._quiet_since = now
                got_bytes = True
                self._listener.on_bytes(data)
                if self.guest:
                    self.guest.hear(data)
            frames = framer.finish() if data == b"" else framer.feed(data) if data else []
            if not frames and now - self._quiet_since > _STALL and (frames := framer.skip_stall()):
                self._listener.on_skip()
            got_frames |= bool(frames)
            if framer.damage.unchecked_sentences:
                self.last_unchecked = now
            if self._is_alive(data, frames):
                self._note_life(now)
                got_bytes, got_frames, framer.damage.unchecked_sentences = False, False, 0
            elif framer.damage.unchecked_sentences > 1 and self._first_frame is None and self._expect is Expect.FRAMES:
                self.problem = self.no_checksums()
            if frames:
                self._listener.on_frames(frames)
            if data == b"":
                return self.endpoint.closed()
            if now - self._quiet_since > self.endpoint.patience(got_bytes and not got_frames):
                if framer.damage.unchecked_sentences and self._expect is Expect.FRAMES:
                    return self.no_checksums()
                return self.endpoint.no_corrections() if got_frames else self.endpoint.silence(got_bytes)
            await asyncio.sleep(0)  # a flood of bytes must not starve the other tasks

    def _is_alive(self, data: bytes | None, frames: list[bytes]) -> bool:
        if self._expect is Expect.CORRECTIONS:
            return any(map(is_correction, frames))
        return bool(data and data.strip() if self._expect is Expect.BYTES else frames)

    def _note_life(self, now: float) -> None:
        if self._first_frame is None:
            self._first_frame = now
            self.endpoint.on_frames()
            _log.info("Receiving from %s.", self.endpoint.name)
        self.state, self.problem, self.last_frame, self._quiet_since = State.RECEIVING, None, now, now

    def no_checksums(self) -> LinkError:
        remedy = "A damaged one could not be told from a good one. Turn checksums on in the receiver."
        return LinkError("no_checksum", f"The sentences from {self.endpoint.name} have no checksum. {remedy}")
