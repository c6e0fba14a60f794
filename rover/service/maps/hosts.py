"""Asks the map hosts of the settings file, and nobody else: no redirect is followed, and no proxy is used."""

import asyncio
import contextlib
import socket
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Literal, TypeAlias
from urllib.parse import SplitResult, urlsplit

import h11

from firmware_bridge.links.tcp import tls_context
from rover.geodesy.errors import NotFoundError, RoverError
from rover.service.maps.cache import Cache, Kept
from rover.service.maps.settings import MapSettings

Host: TypeAlias = Literal["tiles", "api"]

_LARGEST_ANSWER = 2 * 2**20
_PATIENCE = 12.0
_REST_AFTER_SILENCE = 10.0
_AT_ONCE = 3
# A name server that hangs must not hold the loop's own threads, which also store the points.
_LOOKING_UP = ThreadPoolExecutor(1, "map-names")


class UnavailableError(RoverError):
    """The host is turned off, out of reach, or answered something else."""


class MapHosts:
    def __init__(self, settings: Callable[[], MapSettings], cache: Cache) -> None:
        self._settings, self._cache = settings, cache
        self._turns = {host: asyncio.Semaphore(_AT_ONCE) for host in ("tiles", "api")}
        self._silent_until: dict[str, float] = {}

    def _address(self, host: Host) -> str:
        settings = self._settings()
        if not settings.enabled:
            raise UnavailableError("The online maps are turned off. Turn them on under Layers.")
        return settings.tiles if host == "tiles" else settings.api

    async def get(self, host: Host, path: str, is_sound: Callable[[bytes], bool], kept_since: float) -> Kept:
        """From the cache if it was fetched after `kept_since`; an older copy serves while the host is out of reach."""
        address, kept = self._address(host) + path, await self.kept(host, path)
        if kept and kept.fetched >= kept_since:
            return kept
        try:
            content = await self._ask(host, path)
            if not is_sound(content):  # such as a hotel's login page
                raise UnavailableError("The map host's answer is not what was asked for.")
        except UnavailableError:
            if kept:
                return kept
            raise
        await asyncio.to_thread(self._cache.put, address, content)
        return Kept(content, time.time())

    async def kept(self, host: Host, path: str) -> Kept | None:
        return await asyncio.to_thread(self._cache.get, self._address(host) + path)

    async def _ask(self, host: Host, path: str) -> bytes:
        async with self._turns[host]:
            address = self._address(host)  # the user may have turned it off during the wait
            silent = UnavailableError(f"{address} does not answer. Check the internet connection.")
            if time.monotonic() < self._silent_until.get(address, 0.0):
                raise silent
            try:
                async with asyncio.timeout(_PATIENCE):
                    status, content = await _http_get(address + path)
            except (OSError, UnicodeError, h11.ProtocolError):
                self._silent_until[address] = time.monotonic() + _REST_AFTER_SILENCE
                raise silent from None
        if status in (204, 400, 404):
            raise NotFoundError("The map host has nothing for this place and scale.")
        if status != 200:
            raise UnavailableError(f"{address} answered with the status {status}.")
        return content


_tls = cache(tls_context)


async def _connected(parts: SplitResult) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    tls = await asyncio.to_thread(_tls) if parts.scheme == "https" else None
    name, port = parts.hostname, parts.port or (443 if tls else 80)
    look_up = partial(socket.getaddrinfo, name, port, type=socket.SOCK_STREAM)
    for *_, address in await asyncio.get_running_loop().run_in_executor(_LOOKING_UP, look_up):
        with contextlib.suppress(OSError):
            async with asyncio.timeout(_PATIENCE / 3):
                return await asyncio.open_connection(str(address[0]), port, ssl=tls, server_hostname=tls and name)
    raise ConnectionRefusedError


async def _http_get(address: str) -> tuple[int, bytes]:
    parts = urlsplit(address)
    reader, writer = await _connected(parts)
    with contextlib.closing(writer):
        http, status, content = h11.Connection(h11.CLIENT), 0, bytearray()
        headers = [("Host", parts.netloc), ("User-Agent", "swiss-rover"), ("Connection", "close")]
        target = f"{parts.path}?{parts.query}".rstrip("?")
        writer.write(http.send(h11.Request(method="GET", target=target, headers=headers)))
        while not isinstance(event := http.next_event(), h11.EndOfMessage):
            if event is h11.NEED_DATA:
                http.receive_data(await reader.read(2**16))
            elif isinstance(event, h11.Response):
                status = event.status_code
            elif isinstance(event, h11.Data):
                content += event.data
            elif not isinstance(event, h11.InformationalResponse):
                raise ConnectionResetError
            if len(content) > _LARGEST_ANSWER:
                raise UnavailableError("The map host's answer is far too large.")
        return status, bytes(content)
