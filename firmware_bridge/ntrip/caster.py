"""An NTRIP caster that offers one upstream on several mountpoints, each with its own base position."""

import asyncio
import contextlib
import logging
import secrets
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from firmware_bridge.errors import BridgeError, LinkError
from firmware_bridge.links.address import TcpAddress, is_loopback
from firmware_bridge.links.link import Connection, Endpoint, Expect, Link, Listener
from firmware_bridge.links.outlet import Outlet
from firmware_bridge.messages import rtcm
from firmware_bridge.messages.framer import is_rtcm
from firmware_bridge.ntrip import protocol
from firmware_bridge.ntrip.account import Account
from firmware_bridge.ntrip.relay import MoveBase, Relay
from firmware_bridge.ntrip.sourcetable import Mountpoint, write_table
from firmware_bridge.ntrip.uplink import Uplink

_log = logging.getLogger(__name__)

MOST_CLIENTS = 256
_REQUEST_SECONDS = 10.0


class Offer(Protocol):
    """The mountpoints, from someone who knows what an epoch is."""

    def listed(self) -> list[Mountpoint]: ...

    def mover(self, name: str) -> MoveBase | None:
        """None for a mountpoint that leaves the base where it is. Raises KeyError for an unknown name."""


@dataclass(frozen=True)
class Upstream:
    endpoint: Callable[[Callable[[], bytes | None]], Endpoint]
    """Given where to get a client's GGA."""
    per_client: bool = False
    """Network RTK: each client gets a connection of its own."""
    on_demand: bool = False
    """Start with the first client, as a replay should."""


class _Client:
    def __init__(self, connection: Connection, request: protocol.Request, relay: Relay) -> None:
        self.connection, self.mountpoint, self.relay = connection, request.mountpoint, relay
        self._chunked = request.version_2
        self.uplink = Uplink()

    def send(self, data: bytes) -> None:
        if data and not self.connection.write(protocol.chunk(data) if self._chunked else data):
            self.drop("it does not keep up")

    def drop(self, reason: object) -> None:
        _log.warning("A client of %s is dropped: %s", self.mountpoint, reason)
        self.connection.close()


class Caster:
    def __init__(
        self, address: TcpAddress, upstream: Upstream, offer: Offer, login: str = "", most_clients: int = MOST_CLIENTS
    ) -> None:
        """`login` is the user:password that clients must give."""
        if not is_loopback(address.host) and not login.partition(":")[2]:
            raise BridgeError(f"A caster on {address.host} is open to the network: give it a user and a password.")
        self.upstream, self._offer, self._login = upstream, offer, login.encode()
        self.withheld: Counter[int] = Counter()
        self.base: rtcm.Xyz | None = None
        """The shared upstream's, as it came."""
        self.shared: Link | None = None
        self.refusal: LinkError | None = None
        """Why the last client that was turned away or dropped could not be served."""
        self._clients: set[_Client] = set()
        self._sharing: set[_Client] = set()
        self._account = Account()
        busy = protocol.refusal("503 Service Unavailable", f"This caster serves at most {most_clients} clients.")
        self.outlet = Outlet(address, self._serve, most_clients, busy)

    @property
    def url(self) -> str:
        return str(self.outlet.address).replace("tcp:", "ntrip:", 1)

    @property
    def clients(self) -> Counter[str]:
        return Counter(client.mountpoint for client in self._clients)

    async def start(self) -> None:
        await self.outlet.start()
        if not (self.upstream.per_client or self.upstream.on_demand):
            self._share()

    async def stop(self) -> None:
        await self.outlet.stop()
        if self.shared:
            await self.shared.stop()

    def _share(self) -> None:
        if self.shared is None:
            self.shared = Link(self.upstream.endpoint(lambda: None), Listener(self._distribute), Expect.CORRECTIONS)
        self.shared.start()

    def _distribute(self, frames: list[bytes]) -> None:
        for frame in frames:
            self.base = (is_rtcm(frame) and rtcm.base_position(frame)) or self.base
        converted: dict[str, bytes | LinkError] = {}
        for client in self._sharing:
            if not client.relay.open:  # it waits for its own first base, whatever the others have had
                self._deliver(client, _converted(client, frames))
                continue
            if client.mountpoint not in converted:
                converted[client.mountpoint] = _converted(client, frames)
            self._deliver(client, converted[client.mountpoint])

    def _deliver(self, client: _Client, outcome: bytes | LinkError) -> None:
        if isinstance(outcome, LinkError):
            self.refusal = outcome
            client.drop(outcome)
        else:
            client.send(outcome)

    async def _serve(self, connection: Connection) -> None:
        try:
            request = await _read_request(connection)
        except LinkError as error:
            status = "431 Request Header Fields Too Large" if error.code == "header_too_long" else "400 Bad Request"
            connection.write(protocol.refusal(status, str(error)))
            return
        answer = self._admit(request)
        if isinstance(answer, bytes):
            connection.write(answer)
            return
        connection.write(protocol.stream_reply(request.version_2))
        client = _Client(connection, request, answer)
        client.uplink.feed(request.rest)
        self._clients.add(client)
        try:
            await (self._serve_alone(client) if self.upstream.per_client else self._serve_shared(client))
        finally:
            self._clients.discard(client)
            self._sharing.discard(client)

    def _admit(self, request: protocol.Request) -> Relay | bytes:
        """The client's relay, or the whole answer to a request that opens no stream."""
        if request.method != "GET":
            return protocol.refusal("405 Method Not Allowed", "This caster only gives streams out.")
        try:
            move = self._offer.mover(request.mountpoint)
        except KeyError:
            if request.mountpoint and request.version_2:
                return protocol.refusal("404 Not Found", "No such mountpoint. GET / lists them.")
            flags = {"needs_position": self.upstream.per_client, "needs_login": bool(self._login)}
            table = write_table([replace(entry, **flags) for entry in self._offer.listed()])  # type: ignore[arg-type]
            return protocol.table_reply(table, request.version_2)
        if self._login and not secrets.compare_digest(request.login, self._login):
            return protocol.refusal("401 Unauthorized", "Wrong user name or password.")
        try:
            if self.shared and self.shared.problem and self.shared.problem.final:
                raise self.shared.problem
            self._account.check()
            if move and self.base:
                move(self.base)
        except LinkError as error:
            self.refusal = error.with_traceback(None)
            return protocol.refusal("503 Service Unavailable", str(error))
        return Relay(request.mountpoint, move, self.withheld)

    async def _serve_shared(self, client: _Client) -> None:
        self._sharing.add(client)
        self._share()
        await _listen(client)

    async def _serve_alone(self, client: _Client) -> None:
        listener = Listener(lambda frames: self._deliver(client, _converted(client, frames)))
        link = Link(self.upstream.endpoint(lambda: client.uplink.gga), listener, Expect.CORRECTIONS)
        link.open = lambda: self._account.open(link.endpoint)

        async def run_upstream() -> None:
            await link.run()
            self.refusal = link.problem
            client.drop(link.problem)

        upstream = asyncio.create_task(run_upstream())
        try:
            await _listen(client)
        finally:
            upstream.cancel()


def _converted(client: _Client, frames: list[bytes]) -> bytes | LinkError:
    try:
        return client.relay.convert(frames)
    except LinkError as error:
        return error


async def _listen(client: _Client) -> None:
    while data := await client.connection.read():
        client.uplink.feed(data)
        await asyncio.sleep(0.05)  # a client that floods us waits, not the others


async def _read_request(connection: Connection) -> protocol.Request:
    head = b""
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_REQUEST_SECONDS):
            while data := await connection.read():
                head += data
                if request := protocol.read_request(head):
                    return request
    raise LinkError("bad_request", "The request did not end with an empty line.")
