"""A simulated village near Brig with known marks, and a caster and a receiver that behave as real ones do.

The truth comes from the Transformer, which other tests hold to REFRAME. Nothing here uses the survey code.
"""

import asyncio
import math
from datetime import timedelta
from functools import cache

from firmware_bridge.messages import rtcm
from firmware_bridge.messages.framer import Framer
from rover import Transformer
from tests.support import sentences
from tests.support.levelling import CENTRE, tilt

NOW = 2026.5
MARKS = {f"M{number}": (CENTRE[0] + 40 * number, CENTRE[1] - 25 * (number % 3)) for number in range(5)}
_FAR_BASE = 2_642_200.0, 1_149_000.0

route = cache(Transformer)


def ground(e, n):
    """In CHVRF at the reference epoch."""
    return 678.4 + 0.01 * (e - CENTRE[0])


def true_height(e, n, frame, epoch, fitted):
    """In a frame as results name it."""
    height = {"LN02": "ln02", "LHN95": "lhn95", "CHVRF2030-prov": "chvrf", "Bessel ellipsoid": "ellipsoid"}[frame]
    result = route("lv95+chvrf", f"lv95+{height}").transform(
        e=e, n=n, h=ground(e, n), to_epoch=1993 if fitted else epoch
    )
    return result.h + fitted * tilt(e, n)


def _antenna(e, n, h, epoch, frame="etrs89"):
    result = route("lv95+chvrf", frame).transform(e=e, n=n, h=h, to_epoch=epoch)
    return {"lat": result.lat, "lon": result.lon, "h": result.h}


def _bent_to_ln02(e, n, h, epoch):
    """So that the geoid alone gives LN02."""
    ln02, lhn95 = (
        route("lv95+chvrf", f"lv95+{to}").transform(e=e, n=n, h=h, to_epoch=epoch).h for to in ("ln02", "lhn95")
    )
    return _antenna(e, n, h + ln02 - lhn95, epoch)


def _from_a_moved_base(e, n, h):
    then, now = (_antenna(*_FAR_BASE, 1500.0, epoch)["h"] for epoch in (2100.0, NOW))
    return _antenna(e, n, h + then - now, NOW)


REPORTS = {
    "MEASUREMENT": lambda *place: _antenna(*place, NOW),
    "EPOCH_2100": _from_a_moved_base,
    "VRS_LV95LHN95": lambda *place: _antenna(*place, 1993.0),
    "VRS_LV95LN02": lambda *place: _bent_to_ln02(*place, 1993.0),
    "VRS_LV03LN02": lambda e, n, h: _bent_to_ln02(e + 0.1, n - 0.4, h, 1993.0),
    "RTK_ITRF2020": lambda *place: _antenna(*place, NOW, "itrf2020"),
    "NAMELESS": lambda *place: _bent_to_ln02(*place, 2030.0),
}
"""What a receiver reports for its antenna, by the mountpoint whose base it holds."""
DECLARED = {"NAMELESS": {"epoch": "reference", "heights": "ln02"}}
"""What the user must say once, since the name does not."""


def _base_message(number, mountpoint):
    single = mountpoint == "EPOCH_2100"
    e, n = _FAR_BASE if single else (CENTRE[0] + number, CENTRE[1])
    base = route("lv95+chvrf", "etrs89-xyz").transform(e=e, n=n, h=900.0, to_epoch=NOW)
    return sentences.base_message((base.x, base.y, base.z), virtual=not single)


class World:
    def __init__(self, chance):
        self.chance, self.second = chance, 0
        self.place, self.pole, self.obstructed = MARKS["M0"], 2.0, False
        self._bases = {name: _base_message(number, name) for number, name in enumerate(REPORTS)}
        self._streams, self._ports = {}, []
        self._held = self._next_held = None
        self._heard = -math.inf

    async def __aenter__(self):
        self._servers = [await asyncio.start_server(serve, "127.0.0.1", 0) for serve in (self._receiver, self._caster)]
        self.receiver_port, self.caster_port = (server.sockets[0].getsockname()[1] for server in self._servers)
        return self

    async def __aexit__(self, *_):
        for closing in (*self._servers, *self._streams, *self._ports):
            closing.close()

    @property
    def connected(self):
        return bool(self._ports)

    @property
    def moment(self):
        return sentences.NOON + timedelta(seconds=self.second)

    async def _caster(self, reader, writer):
        mountpoint = (await reader.readuntil(b"\r\n\r\n")).split()[1][1:].decode()
        if mountpoint in REPORTS:
            writer.write(b"ICY 200 OK\r\n")
            self._streams[writer] = mountpoint
            await _until_closed(reader, lambda data: None)
            del self._streams[writer]
        writer.close()

    async def _receiver(self, reader, writer):
        framer = Framer()

        def hear(data):
            for frame in framer.feed(data):
                self._heard = self.second
                if rtcm.base_position(frame):
                    self._next_held = next(name for name, base in self._bases.items() if base == frame)

        self._ports.append(writer)
        await _until_closed(reader, hear)
        self._ports.remove(writer)
        writer.close()

    def send_corrections(self):
        """The base comes only every fifth second, and the receiver needs a second to take it up."""
        self.second += 1
        self._held = self._next_held
        for writer, mountpoint in self._streams.items():
            writer.write(sentences.message(1077) + (self._bases[mountpoint] if self.second % 5 == 0 else b""))

    def send_position(self):
        age = self.second - self._heard
        corrected = self._held and age <= 20
        quality, sigma = (1, 3.0) if not corrected else (5, 0.4) if self.obstructed else (4, 0.012)
        east, north, up = (self.chance.uniform(-1, 1) * sigma / 4 for _ in range(3))
        e, n = self.place
        place = REPORTS[self._held if corrected else "MEASUREMENT"](e + east, n + north, ground(e, n) + self.pole + up)
        for writer in self._ports:
            writer.write(sentences.epoch(self.moment, sigma, quality=quality, age=age if corrected else "", **place))


async def _until_closed(reader, hear):
    try:
        while data := await reader.read(4096):
            hear(data)
    except ConnectionError:
        pass
