"""UDP, on which phones and bridges send their NMEA. We listen."""

import asyncio
from collections import deque
from typing import Any

from firmware_bridge.errors import LinkError
from firmware_bridge.links.address import UdpAddress
from firmware_bridge.links.link import Connection, Endpoint

_MOST_UNREAD = 1024
_LARGEST_DATAGRAM = 1400


class _Listening(Connection, asyncio.DatagramProtocol):
    """Keeps to the first sender, so that two receivers are never mixed. Its silence ends the connection."""

    def __init__(self) -> None:
        self._unread: deque[bytes] = deque(maxlen=_MOST_UNREAD)
        self._readable = asyncio.Event()
        self._sender: tuple[Any, ...] | None = None
        self.transport: asyncio.DatagramTransport

    def datagram_received(self, data: bytes, addr: tuple[Any, ...]) -> None:
        # By its host alone: some senders take a new port for each datagram.
        if data and (self._sender is None or addr[0] == self._sender[0]):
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
    def __init__(self, address: UdpAddress) -> None:
        self._address, self.name = address, str(address)

    async def open(self) -> Connection:
        place = self._address.host, self._address.port
        try:
            transport, listening = await asyncio.get_running_loop().create_datagram_endpoint(_Listening, place)
        except (OSError, UnicodeError):
            remedy = "Name an address of this computer, or 0.0.0.0 for all, and a port that is free."
            raise LinkError("cannot_listen", f"Cannot listen on {self.name}. {remedy}") from None
        listening.transport = transport
        return listening
