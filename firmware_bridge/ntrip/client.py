"""The NTRIP client."""

import asyncio
import re
from collections.abc import Callable
from dataclasses import replace

from firmware_bridge.errors import LinkError
from firmware_bridge.links import tcp
from firmware_bridge.links.address import NtripAddress
from firmware_bridge.links.link import Connection, Endpoint
from firmware_bridge.ntrip import sourcetable
from firmware_bridge.ntrip.protocol import AGENT, REDIRECTS, Reply, ReplyReader, redirected, write_request
from firmware_bridge.ntrip.sourcetable import Mountpoint

_REPLY_SECONDS = 10.0
_TABLE_SECONDS = 20.0
_LARGEST_TABLE = 4_000_000
_GGA_SECONDS = 5.0
_MOST_REDIRECTS = 4
_TABLE_START = re.compile(rb"(?:^|\n)(?:STR;|CAS;|NET;|ENDSOURCETABLE)")
_TABLE_SHOWS_WITHIN = 512
# After a dead spot the caster may still count our last connection against the account.
_RETRIES_AFTER_REFUSAL, _REFUSAL_PAUSE = 4, 30.0


class _Stream(Connection):
    """A caster's reply, with its head and chunking taken off."""

    def __init__(self, socket: tcp.TcpConnection) -> None:
        self._socket, self._reader, self._body = socket, ReplyReader(), b""
        self._uploader: asyncio.Task[None] | None = None
        self.if_table: LinkError | None = None
        """Raised if the body turns out to be a source table, which some casters send as any other text."""
        self._start = b""

    async def read_head(self) -> Reply:
        while self._reader.reply is None:
            data = await self._socket.read()
            if not data:
                raise ConnectionResetError
            self._body = self._reader.feed(data)
        return self._reader.reply

    def upload(self, gga: Callable[[], bytes | None]) -> None:
        async def forever() -> None:
            while True:
                sentence = gga()
                await asyncio.sleep(_GGA_SECONDS if sentence and self.write(sentence) else 0.1)

        self._uploader = asyncio.create_task(forever())

    async def read(self) -> bytes:
        while not self._body and not self._reader.ended and (data := await self._socket.read()):
            self._body = self._reader.feed(data)
        body, self._body = self._body, b""
        if self.if_table and len(self._start) < _TABLE_SHOWS_WITHIN:
            self._start += body[:_TABLE_SHOWS_WITHIN]
            if _TABLE_START.search(self._start):
                raise self.if_table
        return body

    def write(self, data: bytes) -> bool:
        return self._socket.write(data)

    def close(self) -> None:
        if self._uploader:
            self._uploader.cancel()
        self._socket.close()


async def _request(address: NtripAddress) -> tuple[Reply, _Stream]:
    asked = address
    for _ in range(_MOST_REDIRECTS):
        reply, stream = await _request_once(asked)
        if reply.status in (401, 403) and address.user and not asked.user:
            stream.close()
            remedy = "It is not sent to another host: enter that host as the caster if you trust it."
            message = f"{address.host} refers to {asked.host}, which wants the login. {remedy}"
            raise LinkError("redirect_login", message, final=True)
        if reply.status not in REDIRECTS:
            return reply, stream
        stream.close()
        asked = redirected(asked, reply.headers.get("location", ""))
    raise LinkError("redirect", f"{address.host} refers on and on to other addresses. Ask its operator.")


async def _request_once(address: NtripAddress) -> tuple[Reply, _Stream]:
    stream = _Stream(await tcp.connect(address.host, address.port, address.tls))
    try:
        stream.write(write_request(address))
        async with asyncio.timeout(_REPLY_SECONDS):
            return await stream.read_head(), stream
    except BaseException as error:
        stream.close()
        if isinstance(error, TimeoutError):
            raise LinkError("no_reply", f"{address.host} does not reply. Check the port and the TLS setting.") from None
        if isinstance(error, OSError):
            raise LinkError("closed", f"{address.host} closed the connection at once. It may be overloaded.") from None
        raise


def _login_refused(address: NtripAddress) -> str:
    return f"{address.host} refuses the login. Check the user name and password, and that no other rover uses them."


async def fetch_table(address: NtripAddress) -> list[Mountpoint]:
    reply, stream = await _request(replace(address, mountpoint=""))
    body = bytearray()
    try:
        if reply.status in (401, 403):
            raise LinkError("login", _login_refused(address))
        async with asyncio.timeout(_TABLE_SECONDS):
            while reply.status == 200 and len(body) < _LARGEST_TABLE and (data := await stream.read()):
                body += data
                if sourcetable.END in body[-len(data) - len(sourcetable.END) :]:
                    return sourcetable.read_table(bytes(body))
                if b"\0" in data:  # a bare stream of corrections, which would never end
                    break
    except OSError:
        pass
    finally:
        stream.close()
    raise LinkError("no_table", f"{address.host} gave no whole list of mountpoints. Check the host and the port.")


class NtripEndpoint(Endpoint):
    first_pause, longest_pause = 1.0, 30.0
    writable = False

    def __init__(self, address: NtripAddress, gga: Callable[[], bytes | None] = lambda: None) -> None:
        """`gga` gives the rover's position for a network, or None while there is none."""
        self.address, self.name, self._gga = address, str(address), gga
        self.table: list[Mountpoint] = []
        """The source table of a swiss-rover caster, which states each mountpoint's epoch. Empty for other casters."""
        self._refusals_left = 0

    def for_rover(self, gga: Callable[[], bytes | None]) -> "NtripEndpoint":
        """Another connection to the same mountpoint. What either learns of the source table, both know."""
        other = NtripEndpoint(self.address, gga)
        other.table = self.table
        return other

    async def open(self) -> Connection:
        reply, stream = await _request(self.address)
        try:
            self._judge(reply)
            self.table[:] = await fetch_table(self.address) if reply.headers.get("server") == AGENT else []
        except BaseException:
            stream.close()
            raise
        stream.if_table = self._no_mountpoint()
        stream.upload(self._gga)
        return stream

    def _judge(self, reply: Reply) -> None:
        host, mountpoint = self.address.host, self.address.mountpoint
        if reply.status in (401, 403):
            self._refusals_left -= 1
            final = self._refusals_left < 0
            raise LinkError("login", _login_refused(self.address), final=final, retry_after=_REFUSAL_PAUSE)
        if reply.is_table or reply.status == 404:
            raise self._no_mountpoint()
        if reply.status != 200:
            raise LinkError("caster_error", f"{host} cannot serve {mountpoint!r} now (error {reply.status}). Retrying.")

    def _no_mountpoint(self) -> LinkError:
        remedy = "Choose one from its list, or wait if the base is only offline."
        return LinkError("mountpoint", f"{self.address.host} has no mountpoint {self.address.mountpoint!r}. {remedy}")

    def on_frames(self) -> None:
        self._refusals_left = _RETRIES_AFTER_REFUSAL

    def patience(self, got_bytes: bool) -> float:
        return 12.0

    def silence(self, got_bytes: bool) -> LinkError:
        if got_bytes:
            return LinkError("not_rtcm", f"{self.name} sends no RTCM 3. Choose a mountpoint that does.")
        if self._gga() is None:
            return LinkError(
                "needs_position", f"{self.name} is silent. A network waits for the rover's first position."
            )
        return LinkError("stalled", f"{self.name} has stopped sending. Check the mobile signal; reconnecting.")
