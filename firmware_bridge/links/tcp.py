"""TCP, to a receiver and underneath NTRIP."""

import asyncio
import socket
import ssl

from firmware_bridge.errors import BridgeError, LinkError
from firmware_bridge.links.address import TcpAddress, host_and_port
from firmware_bridge.links.link import Connection, Endpoint

_CONNECT_SECONDS = 10.0
# The system's own buffer is a queue too; left alone it would hold minutes of old corrections.
_SYSTEM_BUFFER = 16_384


class TcpConnection(Connection):
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, backlog: int = 0) -> None:
        """`backlog` is how many bytes may wait for a slow peer, beyond the system's buffer."""
        self.reader, self._writer, self._backlog = reader, writer, backlog
        if not writer.is_closing():
            writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SYSTEM_BUFFER)

    async def read(self) -> bytes:
        return await self.reader.read(16_384)

    def write(self, data: bytes) -> bool:
        if self._writer.is_closing() or self._writer.transport.get_write_buffer_size() > self._backlog:
            return False
        self._writer.write(data)
        return True

    def close(self) -> None:
        """What the system has accepted is still delivered; what waits behind it is dropped."""
        self._writer.transport.abort()


def tls_context() -> ssl.SSLContext:
    context = ssl.create_default_context()
    if not context.cert_store_stats()["x509_ca"]:  # python.org's builds for macOS come with no authorities
        import certifi

        context.load_verify_locations(certifi.where())
    return context


async def connect(host: str, port: int, tls: bool = False) -> TcpConnection:
    place = host_and_port(host, port)
    try:
        async with asyncio.timeout(_CONNECT_SECONDS):
            return TcpConnection(*await asyncio.open_connection(host, port, ssl=tls_context() if tls else None))
    except ssl.SSLCertVerificationError as error:
        raise LinkError(
            "certificate",
            f"The certificate of {place} cannot be trusted ({error.verify_message}). Check the host name and the date.",
        ) from None
    except ssl.SSLError:
        raise LinkError("tls", f"{place} does not speak TLS. Check the port, or turn TLS off.") from None
    except (socket.gaierror, UnicodeError):
        raise LinkError("no_network", f"{host} cannot be found. Check the internet connection and the name.") from None
    except OSError:
        raise LinkError("unreachable", f"{place} does not answer. Check the network, the host and the port.") from None


def cannot_listen(host: str, port: int, error: Exception) -> BridgeError:
    reason = getattr(error, "strerror", None) or error
    return BridgeError(f"Cannot listen on {host_and_port(host, port)}: {reason}. Choose another port or address.")


class TcpEndpoint(Endpoint):
    def __init__(self, address: TcpAddress) -> None:
        self._address, self.name = address, str(address)

    async def open(self) -> Connection:
        return await connect(self._address.host, self._address.port)
