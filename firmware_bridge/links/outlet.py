"""Our side as the server: a TCP port or a serial port on which other programs and devices reach us."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable

from firmware_bridge.errors import LinkError
from firmware_bridge.links.address import SerialAddress, TcpAddress
from firmware_bridge.links.link import Connection
from firmware_bridge.links.serial_port import BAUD_RATES, open_port
from firmware_bridge.links.tcp import TcpConnection, cannot_listen

_log = logging.getLogger(__name__)

_BACKLOG_BYTES = 65_536
_REOPEN_SECONDS = 1.0


class Outlet:
    """Runs `serve` for each connection. A serial port is one connection, reopened whenever it is lost."""

    def __init__(
        self,
        address: SerialAddress | TcpAddress,
        serve: Callable[[Connection], Awaitable[None]],
        most_clients: int = 32,
        refusal: bytes = b"",
    ) -> None:
        self.address, self._serve, self._most_clients, self._refusal = address, serve, most_clients, refusal
        self.connections: set[Connection] = set()
        self.problem: LinkError | None = None
        self._server: asyncio.Server | None = None
        self._tasks: set[asyncio.Task[None]] = set()

    async def start(self) -> None:
        if isinstance(self.address, SerialAddress):
            self._spawn(self._keep_port(self.address))
            return
        host, port = self.address.host, self.address.port
        try:
            self._server = await asyncio.start_server(self._accept, host, port, backlog=512)
        except (OSError, UnicodeError) as error:
            raise cannot_listen(host, port, error) from None
        self.address = TcpAddress(host, self._server.sockets[0].getsockname()[1])

    async def stop(self) -> None:
        if self._server:
            self._server.close()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _spawn(self, work: Awaitable[None]) -> None:
        task = asyncio.ensure_future(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._tasks) >= self._most_clients:
            writer.write(self._refusal)
            # Closing before the request has been read would reset the connection and lose the refusal.
            asyncio.get_running_loop().call_later(0.2, writer.close)
        else:
            self._spawn(self._run(TcpConnection(reader, writer, _BACKLOG_BYTES)))

    async def _run(self, connection: Connection) -> None:
        self.connections.add(connection)
        try:
            with contextlib.suppress(OSError):
                await self._serve(connection)
        except Exception:
            _log.exception("Unexpected fault on %s", self.address)
        finally:
            self.connections.discard(connection)
            connection.close()

    async def _keep_port(self, address: SerialAddress) -> None:
        while True:
            try:
                connection = await open_port(address.port, address.baud or BAUD_RATES[0])
                self.problem = None
                await self._run(connection)
            except LinkError as problem:
                if self.problem is None:
                    _log.warning("%s", problem)
                self.problem = problem
            await asyncio.sleep(_REOPEN_SECONDS)
