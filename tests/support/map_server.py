"""A mock of geo.admin.ch's tile and identify services, on loopback."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import imagecodecs
import numpy as np

TILE_PATH = re.compile(r"/1\.0\.0/([\w.-]+)/default/current/2056/(\d+)/(\d+)/(\d+)\.(jpeg|png)")


def lfp1(number, e, n, h, **more):
    said = {"punktname": f"Point {number}", "nummer": number, "e95": e, "n95": n, "h02": h, "kennzeichnung": "Bolzen"}
    return {"layerBodId": "ch.swisstopo.fixpunkte-lfp1", "featureId": f"CH{number}", "properties": said | more}


def second_order(kind, number, e, n, h, **more):
    said = {"koordinate": f"{e}/{n}", "hoehe_geom_m": h, "punktzeichen": "Stein"}
    return {"layerBodId": f"ch.swisstopo.fixpunkte-{kind}", "featureId": number, "properties": said | more}


class MapServer:
    """Every tile has the one `colour`. `answer` replaces all answers, and a cleared `flowing` holds them back."""

    def __init__(self, points=(), tls=None):
        self.points, self.asked, self.colour = list(points), [], (200, 230, 200)
        self.renewed, self.answer, self.flowing = "2020-01-01T00:00:00", None, threading.Event()
        self.flowing.set()
        mock = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                mock.asked.append(self.path)
                mock.flowing.wait()
                status, headers, body = mock.answer or mock._answer(urlsplit(self.path))
                self.send_response(status)
                for name, value in (headers | {"Content-Length": len(body)}).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self._server.handle_error = lambda *_: None
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    @property
    def tiles_asked(self):
        return [path for path in self.asked if TILE_PATH.fullmatch(path)]

    def _answer(self, address):
        if tile := TILE_PATH.fullmatch(address.path):
            encode = imagecodecs.png_encode if tile[5] == "png" else imagecodecs.jpeg8_encode
            return 200, {}, bytes(encode(np.full((256, 256, 3), self.colour, np.uint8)))
        if address.path.endswith("/cacheUpdate"):
            return 200, {}, json.dumps({"cache_type": "wmts", "cache_update": self.renewed}).encode()
        if address.path == "/rest/services/ech/MapServer/identify":
            query = {name: values[0] for name, values in parse_qs(address.query).items()}
            start = int(query.get("offset", 0))
            return 200, {}, json.dumps({"results": self.points[start : start + min(int(query["limit"]), 200)]}).encode()
        return 404, {}, b""

    def write_settings(self, data_dir):
        """Points a service that is yet to start at this mock. The maps stay turned off."""
        data_dir.mkdir(parents=True, exist_ok=True)
        (data_dir / "settings.toml").write_text(f'[maps]\ntiles = "{self.url}"\napi = "{self.url}"\n')

    def close(self):
        self.flowing.set()
        self._server.shutdown()
        self._server.server_close()
