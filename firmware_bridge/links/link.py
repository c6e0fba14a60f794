"""Keeps one connection alive. Health means recent valid frames: links die without a word."""

import asyncio
import contextlib
import logging
import random
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from firmware_bridge.errors import LinkError
from firmware_bridge.messages.framer import Framer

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
            return LinkError("garbage", f"{self.name} sends bytes but no NMEA or RTCM. Check what that port puts out.")
        return LinkError("silent", f"{self.name} sends nothing. Check that the receiver is on and its output enabled.")

    def closed(self) -> LinkError:
        return LinkError("closed", f"{self.name} closed the connection. Reconnecting.")


class State(StrEnum):
    CONNECTING = "connecting"
    RECEIVING = "receiving"
    RETRYING = "retrying"
    STOPPED = "stopped"


@dataclass
class Listener:
    on_frames: Callable[[list[bytes]], None]
    on_bytes: Callable[[bytes], None] = lambda data: None
    on_connect: Callable[[], None] = lambda: None
    on_skip: Callable[[], None] = lambda: None
    """The framer gave up on a false start. A recording notes it, so that its replay frames the same."""


class Link:
    def __init__(self, endpoint: Endpoint, listener: Listener) -> None:
        self.endpoint, self._listener = endpoint, listener
        self.state = State.CONNECTING
        self.problem: LinkError | None = None
        """Stays through the following attempts, until frames come again."""
        self.last_frame: float | None = None
        self.dropped_bytes = 0
        self._connection: Connection | None = None
        self._connected_at = self._connected_before = 0.0
        self._first_frame: float | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def connected_seconds(self) -> float:
        """Over all connections, as a service that bills by the minute counts it."""
        return self._connected_before + (time.monotonic() - self._connected_at if self._connection else 0.0)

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
            self._connection = connection = await self.endpoint.open()
            self._connected_at = time.monotonic()
            try:
                self._listener.on_connect()
                return await self._receive(connection)
            finally:
                self._connected_before, self._connection = self.connected_seconds, None
                connection.close()
        except LinkError as problem:
            return problem
        except OSError:
            return self.endpoint.closed()
        except Exception:  # a fault of ours must not end a field day
            _log.exception("Unexpected fault on %s", self.endpoint.name)
            return LinkError("fault", f"A fault in swiss-rover interrupted {self.endpoint.name}. Reconnecting.")

    async def _receive(self, connection: Connection) -> LinkError:
        framer, quiet_since, got_bytes = Framer(), time.monotonic(), False
        while True:
            data = None
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_TICK):
                    data = await connection.read()
            now = time.monotonic()
            if data:
                if not got_bytes and self._first_frame is None:
                    quiet_since = now
                got_bytes = True
                self._listener.on_bytes(data)
            frames = framer.finish() if data == b"" else framer.feed(data) if data else []
            if not frames and now - quiet_since > _STALL and (frames := framer.skip_stall()):
                self._listener.on_skip()
            if frames:
                quiet_since, got_bytes = now, False
                self._deliver(frames, now)
            if data == b"":
                return self.endpoint.closed()
            if now - quiet_since > self.endpoint.patience(got_bytes):
                return self.endpoint.silence(got_bytes)
            await asyncio.sleep(0)  # a flood of bytes must not starve the other tasks

    def _deliver(self, frames: list[bytes], now: float) -> None:
        if self._first_frame is None:
            self._first_frame = now
            self.endpoint.on_frames()
            _log.info("Receiving from %s.", self.endpoint.name)
        self.state, self.problem, self.last_frame = State.RECEIVING, None, now
        self._listener.on_frames(frames)
