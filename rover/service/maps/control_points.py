"""The official control points around a place, with their LN02 heights."""

import json
import math
import re
import time
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from rover.geodesy.errors import RoverError
from rover.service.maps.cache import Kept
from rover.service.maps.hosts import MapHosts, UnavailableError
from rover.service.maps.tiles import EAST, NORTH, SOUTH, WEST
from rover.survey.known_points import ROUGH_POSITION
from rover.survey.records import LONGEST_NAME, KnownPoint

REACH = 2000
"""Points are found at least this far around, in metres."""
KINDS = ("LFP1", "LFP2", "HFP1", "HFP2")

_LAYER = "ch.swisstopo.fixpunkte-"
_CELL = 1000
_PAGE, _MOST_PAGES = 200, 10
_LONGEST_KEPT = 86400.0
_LOWEST, _HIGHEST = 150.0, 4900.0
_GONE = re.compile(r"zerst|d[ée]truit|distrutt|destroy|aufgehoben|supprim|soppress|unbrauchbar", re.IGNORECASE)


async def control_points_near(hosts: MapHosts, e: float, n: float) -> list[KnownPoint]:
    """The nearest first.

    The host is asked about a whole square, so it learns the rover's place only to a kilometre.
    """
    if not (WEST <= e <= EAST and SOUTH <= n <= NORTH):
        raise RoverError("There are no Swiss control points here.")
    column, row = int(e // _CELL), int(n // _CELL)

    async def fetched(path: str) -> Kept | None:
        return await hosts.get("api", path, lambda content: _results(content) is not None, time.time() - _LONGEST_KEPT)

    try:
        results = await _around(column, row, fetched)
    except UnavailableError:  # what was fetched for a neighbouring square covers this one too
        kept, results = partial(hosts.kept, "api"), []
        for east, north in product((-1, 0, 1), repeat=2):
            results += await _around(column + east, row + north, kept)
        if not results:
            raise
    points = _named_apart(list(dict.fromkeys(filter(None, map(control_point, results)))))
    return sorted(points, key=lambda point: math.hypot(point.e - e, point.n - n))


async def _around(column: int, row: int, get: Callable[[str], Awaitable[Kept | None]]) -> list[Any]:
    west, south, side = column * _CELL - REACH, row * _CELL - REACH, _CELL + 2 * REACH
    path = (
        "/rest/services/ech/MapServer/identify?geometryType=esriGeometryEnvelope"
        f"&geometry={west},{south},{west + side},{south + side}&tolerance=0&sr=2056&geometryFormat=geojson"
        f"&limit={_PAGE}&layers=all:{','.join(_LAYER + kind.lower() for kind in KINDS)}"
    )
    results: list[Any] = []
    for page in range(_MOST_PAGES):
        answer = await get(f"{path}&offset={page * _PAGE}")
        results += (found := (answer and _results(answer.content)) or [])
        if len(found) < _PAGE:
            break
    return results


def _results(content: bytes) -> list[Any] | None:
    try:
        results = json.loads(content)["results"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    return results if isinstance(results, list) else None


def control_point(result: object) -> KnownPoint | None:
    """None for a point that is destroyed, or has no LV95 coordinates. A height that is not Swiss is no height."""
    if not isinstance(result, dict) or not isinstance(said := result.get("properties"), dict):
        return None
    kind = str(result.get("layerBodId")).removeprefix(_LAYER).upper()
    place = _text(said, "koordinate").split("/") if "koordinate" in said else [said.get("e95"), said.get("n95")]
    if kind not in KINDS or len(place) != 2 or _GONE.search(_text(said, "status")):
        return None
    e, n, h = _number(place[0], WEST, EAST), _number(place[1], SOUTH, NORTH), said.get("h02", said.get("hoehe_geom_m"))
    number = _text(said, "nummer") or _text(result, "featureId") or _text(result, "id")
    if e is None or n is None or not number:
        return None
    remarks = (_text(said, key) for key in ("punktname", "kennzeichnung", "punktzeichen", "status"))
    name, note = f"{kind} {number}"[: LONGEST_NAME - 5], ", ".join(filter(None, remarks))
    doubts = (ROUGH_POSITION,) if kind.startswith("HFP") else ()
    return KnownPoint(name, e, n, _number(h, _LOWEST, _HIGHEST), "ln02", None, "LN02", kind, note, doubts=doubts)


def _text(said: Mapping[str, Any], key: str) -> str:
    value = said.get(key)
    return "".join(filter(str.isprintable, str(value)[:200])).strip() if isinstance(value, str | int) else ""


def _number(value: object, least: float, most: float) -> float | None:
    try:
        number = float(re.sub(r"['’\s]", "", str(value)))
    except ValueError:
        return None
    return number if least <= number <= most else None


def _named_apart(points: list[KnownPoint]) -> list[KnownPoint]:
    """A number is unique only within its district."""
    seen: dict[str, int] = {}
    named = []
    for point in sorted(points, key=lambda point: (point.e, point.n)):
        seen[point.name] = count = seen.get(point.name, 0) + 1
        named.append(point if count == 1 else replace(point, name=f"{point.name}/{count}"))
    return named
