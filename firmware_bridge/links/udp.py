"""UDP, on which phones and bridges send their NMEA. We listen."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from firmware_bridge.errors import LinkError
from firmware_bridge.links.address import UdpAddress
from firmware_bridge.links.link import Connection, Endpoint

_MOST_UNREAD = 1024
_LARGEST_DATAGRAM = 1400
# Seconds after which a sender that has restarted is heard on its new port.
_PORT_KEPT = 3.0


class _Listening(Connection, asyncio.DatagramProtocol):
    def __init__(self, is_ours: Callable[[str, int], bool]) -> None:
        self._is_ours = is_ours
        self._unread: deque[bytes] = deque(maxlen=_MOST_UNREAD)
        self._readable = asyncio.Event()
        self._sender: tuple[Any, ...] | None = None
        self.transport: asyncio.DatagramTransport

    def datagram_received(self, data: bytes, addr: tuple[Any, ...]) -> None:
        if data and self._is_ours(addr[0], addr[1]):
            self._sender = addr
            self._unread.append(data)
            self._readable.set()

    async def read(self) -> bytes:
        while not self._unread:
            self._readable.clear()
            await self._readable.wait()
        return self._unread.popleft()

    def write(self, data: bytes) -> bool:
        """Back to the sender, which a bridge passes on to its receiver."""
        if self._sender is None:
            return False
        for start in range(0, len(data), _LARGEST_DATAGRAM):
            self.transport.sendto(data[start : start + _LARGEST_DATAGRAM], self._sender)
        return True

    def close(self) -> None:
        self.transport.abort()


class UdpEndpoint(Endpoint):
    """Keeps to the first sender, so that two receivers are never mixed, nor one served for the other."""

    def __init__(self, address: UdpAddress) -> None:
        self._address, self.name = address, str(address)
        self._sender: tuple[str, int] | None = None
        self._port_kept_until = 0.0
        self._stranger: str | None = None

    def _is_ours(self, host: str, port: int) -> bool:
        """Some senders take a new port for each datagram, so a port only counts once it has been used twice."""
        now, (our_host, our_port) = time.monotonic(), self._sender or (host, None)
        if host != our_host or (port != our_port and now < self._port_kept_until):
            self._stranger = host
            return False
        self._sender, self._stranger = (host, port), None
        self._port_kept_until = now + _PORT_KEPT * (port == our_port)
        return True

    def silence(self, got_bytes: bool) -> LinkError:
        if got_bytes or self._stranger is None:
            return super().silence(got_bytes)
        message = f"Only another sender, {self._stranger}, is heard on {self.name}. If it is yours, choose it again."
        return LinkError("other_sender", message)

    async def open(self) -> Connection:
        loop, place = asyncio.get_running_loop(), (self._address.host, self._address.port)
        try:
            transport, listening = await loop.create_datagram_endpoint(lambda: _Listening(self._is_ours), place)
        except (OSError, UnicodeError):
            remedy = "Name an address of this computer, or 0.0.0.0 for all, and a port that is free."
            raise LinkError("cannot_listen", f"Cannot listen on {self.name}. {remedy}") from None
        listening.transport = transport
        return listening
