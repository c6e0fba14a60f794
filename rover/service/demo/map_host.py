"""Stands in for swisstopo's hosts, on loopback: it paints the simulated village and lists its control points."""

import contextlib
import json
import re
import threading
from collections.abc import Sequence
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rover.service.demo import village
from rover.service.maps.png import png_of
from rover.service.maps.tiles import NORTH, RESOLUTIONS, TILE, WEST

_TILE_PATH = re.compile(r"/1\.0\.0/([\w.-]+)/default/current/2056/(\d+)/(\d+)/(\d+)\.\w+")
# Field, garden, plot, street, tree, and the roofs from one colour to the other.
_PHOTO = (
    (148, 164, 96),
    (112, 150, 84),
    (168, 152, 116),
    (142, 143, 146),
    (58, 102, 56),
    (188, 110, 80),
    (128, 120, 120),
)
_MAP = (244, 245, 232), (234, 241, 220), (234, 241, 220), (255, 255, 255), (196, 222, 176), (120, 116, 116), (120,) * 3
_CADASTRE = (255,) * 3, (255,) * 3, (255,) * 3, (226,) * 3, (255,) * 3, (255, 205, 205), (255, 205, 205)


def _painted(layer: str, metres: float, column: int, row: int) -> NDArray[np.uint8]:
    is_photo = "swissimage" in layer
    field, garden, plot, street, tree, roof, other_roof = np.array(
        _PHOTO if is_photo else _CADASTRE if "cadastral" in layer else _MAP, np.float32
    )
    steps = np.arange(TILE) + 0.5
    places = WEST + (column * TILE + steps) * metres + 1j * (NORTH - (row * TILE + steps[:, None]) * metres)
    pixels = np.full((TILE, TILE, 3), field)

    def cover(inside: NDArray[Any], colour: NDArray[Any]) -> None:
        """`inside` is how far within the shape each pixel lies, which smooths its edge."""
        where = inside > -metres / 2
        part = np.minimum(inside[where] / metres + 0.5, 1)[:, None]
        pixels[where] += part * (np.broadcast_to(colour, pixels.shape)[where] - pixels[where])

    def between(values: NDArray[Any], low: float, high: float) -> NDArray[Any]:
        return np.asarray(np.minimum(values - low, high - values))

    def shows(centre: complex) -> bool:
        return bool(abs(centre - places[TILE // 2, TILE // 2]) < 0.71 * TILE * metres + 12)

    chainage, left = village.along_street(places)
    settled = between(chainage, village.BOUNDARIES[0], village.BOUNDARIES[-1])
    tones = is_photo * 0.07 * np.sin(np.searchsorted(village.BOUNDARIES, chainage) * 2.4 + np.sign(left))[..., None]
    cover(np.minimum(settled, village.PARCEL_DEPTH - abs(left)), garden * (1 + tones))
    cover(np.minimum(between(chainage, *village.PLOT), between(left, 0, village.PARCEL_DEPTH)), plot)
    cover(np.minimum(village.HALF_STREET - abs(left), settled + 60), street)
    shadow = 1.1j - 0.9
    for house in (house for house in village.HOUSES if shows(house.centre)):
        for shift in (shadow, 0) if is_photo else (0,):
            seen = (places - house.centre - shift) / house.direction
            lit = 1 - is_photo * 0.13 * np.sign(seen.imag)[..., None]
            colour = 0.62 * pixels if shift else (roof + house.shade * (other_roof - roof)) * lit
            cover(np.minimum(house.half_length - abs(seen.real), house.half_width - abs(seen.imag)), colour)
    for centre, radius in (each for each in village.TREES if shows(each[0])):
        seen = places - centre
        crown = radius * (1 + is_photo * 0.07 * np.sin(7 * np.angle(seen) + radius * 9))
        if is_photo:
            cover(crown - abs(seen - shadow), 0.66 * pixels)
        cover(crown - abs(seen), tree * (1 + is_photo * 0.25 * (seen.real - seen.imag)[..., None] / radius))
    if is_photo:
        pixels += np.random.default_rng([column, row]).normal(0, 3, (TILE, TILE, 1)).astype(np.float32)
    if "grau" in layer:
        pixels[:] = pixels.mean(axis=2, keepdims=True)
    return np.asarray(pixels.clip(0, 255), np.uint8)


class MapHost:
    """`control_points` are in the form of swisstopo's answers."""

    def __init__(self, control_points: Sequence[dict[str, Any]]) -> None:
        listed = json.dumps({"results": control_points}).encode()

        class Handler(BaseHTTPRequestHandler):
            timeout = 5

            def do_GET(self) -> None:
                content = listed if "/identify?" in self.path else b""
                if (tile := _TILE_PATH.fullmatch(self.path)) and int(tile[2]) in RESOLUTIONS:
                    content = png_of(_painted(tile[1], RESOLUTIONS[int(tile[2])], int(tile[3]), int(tile[4])))
                with contextlib.suppress(OSError):  # the service has stopped waiting
                    self.send_response(200 if content else 404)
                    self.end_headers()
                    self.wfile.write(content)

            def log_message(self, *_: object) -> None:
                """The terminal is the service's."""

        self._server = HTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.2,), daemon=True).start()

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()
