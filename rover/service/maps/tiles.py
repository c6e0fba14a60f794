"""swisstopo's tiles in LV95. Only what is looked at is fetched: the terms allow no bulk download."""

import asyncio
import contextlib
import json
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from rover.geodesy.errors import NotFoundError, RoverError
from rover.service.maps.hosts import MapHosts

TILE = 256
WEST, SOUTH, EAST, NORTH = 2_420_000.0, 1_030_000.0, 2_900_000.0, 1_350_000.0
RESOLUTIONS = {
    **{14: 650.0, 15: 500.0, 16: 250.0, 17: 100.0, 18: 50.0, 19: 20.0, 20: 10.0},
    **{21: 5.0, 22: 2.5, 23: 2.0, 25: 1.0, 26: 0.5, 27: 0.25, 28: 0.1},
}
"""Metres to the pixel, by level. Level 24 is not offered."""

_LONGEST_KEPT = 90 * 86400.0
_ASK_FOR_NEWS_EVERY = 6 * 3600.0


@dataclass(frozen=True)
class BaseMap:
    layer: str
    ending: str
    finest: int
    credit: str

    def as_json(self) -> dict[str, Any]:
        levels = [[level, metres] for level, metres in RESOLUTIONS.items() if level <= self.finest]
        return {"credit": self.credit, "bounds": [WEST, SOUTH, EAST, NORTH], "levels": levels}


BASE_MAPS = {
    "map": BaseMap("ch.swisstopo.pixelkarte-farbe", "jpeg", 26, "© swisstopo"),
    "grey": BaseMap("ch.swisstopo.pixelkarte-grau", "jpeg", 26, "© swisstopo"),
    "photo": BaseMap("ch.swisstopo.swissimage", "jpeg", 28, "© swisstopo"),
    "cadastre": BaseMap("ch.kantone.cadastralwebmap-farbe", "png", 28, "© swisstopo, cantons"),
}


def picture_type(content: bytes) -> str | None:
    """The media type, by the first bytes."""
    if content.startswith(b"\x89PNG\r\n\x1a\n"):
        return "image/png"
    return "image/jpeg" if content.startswith(b"\xff\xd8\xff") else None


class Tiles:
    def __init__(self, hosts: MapHosts) -> None:
        self._hosts = hosts
        self._renewed: dict[str, float] = {}
        self._asking: dict[str, tuple[float, asyncio.Task[None]]] = {}

    async def tile(self, name: str, level: int, column: int, row: int) -> bytes:
        base = BASE_MAPS.get(name)
        if base is None or level not in RESOLUTIONS or level > base.finest:
            raise NotFoundError("There is no such map or level.")
        side = TILE * RESOLUTIONS[level]
        if not (0 <= column * side < EAST - WEST and 0 <= row * side < NORTH - SOUTH):
            raise NotFoundError("The map does not reach this far.")
        self._ask_for_news(base.layer)
        path = f"/1.0.0/{base.layer}/default/current/2056/{level}/{column}/{row}.{base.ending}"
        since = max(self._renewed.get(base.layer, 0.0), time.time() - _LONGEST_KEPT)
        return (await self._hosts.get("tiles", path, lambda content: bool(picture_type(content)), since)).content

    def _ask_for_news(self, layer: str) -> None:
        """Aside, so that a kept tile never waits for it. A question that got no answer is put again after a minute."""
        pause = _ASK_FOR_NEWS_EVERY if layer in self._renewed else 60.0
        if layer not in self._asking or time.monotonic() > self._asking[layer][0] + pause:
            self._asking[layer] = time.monotonic(), asyncio.create_task(self._learn_renewal(layer))

    async def _learn_renewal(self, layer: str) -> None:
        path = f"/rest/services/ech/MapServer/{layer}/cacheUpdate"
        with contextlib.suppress(RoverError):
            answer = await self._hosts.get("api", path, lambda content: _renewal(content) is not None, time.time())
            self._renewed[layer] = min(_renewal(answer.content) or 0.0, answer.fetched)

    def close(self) -> None:
        for _, task in self._asking.values():
            task.cancel()


def _renewal(content: bytes) -> float | None:
    try:
        moment = datetime.fromisoformat(json.loads(content)["cache_update"])
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return None
