"""gpsd, which is silent until asked, and takes nothing for its receiver."""

import json

from firmware_bridge.errors import LinkError
from firmware_bridge.links import tcp
from firmware_bridge.links.address import GpsdAddress
from firmware_bridge.links.link import Connection, Endpoint


class _Watching(Connection):
    def __init__(self, socket: tcp.TcpConnection) -> None:
        self._socket = socket

    async def read(self) -> bytes:
        return await self._socket.read()

    def write(self, data: bytes) -> bool:
        return False

    def close(self) -> None:
        self._socket.close()


class GpsdEndpoint(Endpoint):
    writable = False

    def __init__(self, address: GpsdAddress) -> None:
        self._address, self.name = address, str(address)

    async def open(self) -> Connection:
        socket = await tcp.connect(self._address.host, self._address.port)
        # The NMEA that gpsd makes of a binary protocol is coarse, so the receiver's own bytes are asked for as well.
        watch = {"enable": True, "nmea": True, "raw": 2} | (
            {"device": device} if (device := self._address.device) else {}
        )
        socket.write(b"?WATCH=%s\n" % json.dumps(watch, separators=(",", ":")).encode())
        return _Watching(socket)

    def silence(self, got_bytes: bool) -> LinkError:
        return LinkError("gpsd_silent", f"{self.name} answers, but has no receiver that sends. Check it with cgps.")
