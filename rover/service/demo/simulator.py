"""A simulated base and RTK receiver in the Valais, which speak RTCM and NMEA over TCP as real ones do.

The receiver computes nothing from observations. It reports its true position, plus noise, plus however far the base
that it hears has been moved, which is what a real one does in effect.
"""

import asyncio
import math
import random
import time
from collections.abc import Callable
from datetime import UTC, datetime

from firmware_bridge.links.address import TcpAddress
from firmware_bridge.links.link import Connection
from firmware_bridge.links.outlet import Outlet
from firmware_bridge.messages import nmea, rtcm
from firmware_bridge.messages.fix import DAY, Fix, Quality
from firmware_bridge.messages.framer import Framer
from rover.geodesy.epochs import decimal_year
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.survey.position import place

START = (2_642_200.0, 1_129_600.0)
"""Near Brig, where the ground rises by 1.4 mm a year."""
POLE = 2.0

_BASE = (2_641_350.0, 1_129_050.0, 702.0)
_INTERVAL = 0.2
_REACH = 3000.0
_RECEIVER_GEOID = 51.2
_CORRECTIONS_LAST = 8.0
_SYSTEMS = (("GP", 1, (2, 5, 12, 13, 15, 18, 24, 29)), ("GA", 3, (3, 8, 11, 25, 30, 36)), ("GB", 4, (19, 22, 34, 44)))


def ground(e: float, n: float) -> float:
    """The simulated terrain, in CHVRF at the reference epoch."""
    return 678.4 + 0.012 * (e - START[0]) - 0.02 * (n - START[1])


class Receiver:
    """One of several on the same antenna, each with corrections of its own."""

    def __init__(self, send: Callable[[bytes], None]) -> None:
        self.send = send
        self._heard, self._base = -math.inf, rtcm.Xyz(0, 0, 0)

    def hear(self, frames: list[bytes]) -> None:
        for frame in frames:
            if base := rtcm.base_position(frame):
                self._heard, self._base = time.monotonic(), base

    @property
    def age(self) -> float:
        return time.monotonic() - self._heard

    @property
    def base(self) -> rtcm.Xyz | None:
        return self._base if self.age < _CORRECTIONS_LAST else None


class Simulator:
    def __init__(self, pack: ModelPack) -> None:
        self._to_xyz = Transformer("lv95+chvrf", "etrs89-xyz", models=pack)
        self._random = random.Random(1)
        self._here = self._goal = START
        self._skipped = 0.0
        self._noise = [0.0, 0.0, 0.0]
        self._base = self._xyz(*_BASE)
        self._carried = Receiver(self._send)
        self.receivers = {self._carried}
        self.obstructed = False
        self.receiver = Outlet(TcpAddress("127.0.0.1", 0), self._hear_corrections)
        self.base = Outlet(TcpAddress("127.0.0.1", 0), self._hear_corrections)
        self._task: asyncio.Task[None] | None = None

    async def start(self) -> None:
        await self.receiver.start()
        await self.base.start()
        self._task = asyncio.create_task(self._run())

    async def stop(self) -> None:
        if self._task:
            self._task.cancel()
        await self.receiver.stop()
        await self.base.stop()

    def walk_to(self, e: float, n: float) -> None:
        if not math.dist((e, n), START) <= _REACH:
            raise RoverError(f"The simulated rover stays within {_REACH:g} m of its start.")
        self._goal = e, n

    def skip_an_hour(self) -> None:
        """A little more, so that a second occupation counts."""
        self._skipped += 3660

    def _xyz(self, e: float, n: float, h: float) -> rtcm.Xyz:
        point = self._to_xyz.transform(e=e, n=n, h=h, to_epoch=decimal_year(datetime.now(UTC)))
        return rtcm.Xyz(point.x, point.y, point.z)

    async def _hear_corrections(self, connection: Connection) -> None:
        framer = Framer()
        while data := await connection.read():
            self._carried.hear(framer.feed(data))

    def _send(self, data: bytes) -> None:
        for connection in self.receiver.connections:
            connection.write(data)

    async def _run(self) -> None:
        while True:
            await asyncio.sleep(_INTERVAL - time.time() % _INTERVAL + 0.002)
            ticks = round(time.time() / _INTERVAL)
            seconds, whole_second = ticks * _INTERVAL + self._skipped, ticks % round(1 / _INTERVAL) == 0
            self._step()
            sky = _sky(seconds) if whole_second else b""
            for receiver in self.receivers:
                receiver.send(self._sentences(seconds, receiver) + sky)
            for connection in self.base.connections if whole_second else ():
                connection.write(_base_frames(self._base))

    def _step(self) -> None:
        """Briskly from afar, and slowly for the last metre."""
        far = math.dist(self._here, self._goal)
        part = 1.0 if far < 0.02 else min(1.0, max(0.3, 0.02 / far))
        (e, n), (goal_e, goal_n) = self._here, self._goal
        self._here = e + part * (goal_e - e), n + part * (goal_n - n)
        self._noise = [0.95 * value + 0.31 * self._random.gauss(0, 1) for value in self._noise]

    def _sentences(self, seconds: float, receiver: Receiver) -> bytes:
        heard = receiver.base
        corrected, age = heard is not None, receiver.age
        quality, sigma = (
            (Quality.SINGLE, 2.4)
            if not corrected
            else (Quality.FLOAT, 0.35)
            if self.obstructed
            else (Quality.FIXED, 0.014)
        )
        (e, n), (east, north, up) = self._here, (0.3 * sigma * value for value in self._noise)
        true = self._xyz(e + east / 2, n + north / 2, ground(e, n) + POLE + up)
        moved = rtcm.Xyz(
            *(at + to - start for at, to, start in zip(true, heard or self._base, self._base, strict=True))
        )
        fix = place(
            Fix(seconds % DAY, None, quality, satellites=18, hdop=0.7, correction_age=age if corrected else None), moved
        )
        assert fix.altitude is not None and fix.lat is not None and fix.lon is not None
        fix.altitude, fix.separation = fix.altitude - _RECEIVER_GEOID, _RECEIVER_GEOID
        clock, day = nmea.time_field(seconds % DAY), time.strftime("%d%m%y", time.gmtime(seconds))
        sigmas = (f"{value:.3f}" for value in (sigma / 2, sigma / 2, sigma))
        return (
            nmea.write_sentence(
                "GNRMC", clock, "A", *nmea.position_fields(fix.lat, fix.lon), "0.0", "", day, "", "", "R"
            )
            + (nmea.write_gga(fix) or b"")
            + nmea.write_sentence("GNGST", clock, "", "", "", "", *sigmas)
        )


def _sky(seconds: float) -> bytes:
    data = b""
    for talker, system, numbers in _SYSTEMS:
        used = [f"{number:02}" for number in numbers]
        data += nmea.write_sentence(
            "GNGSA", "A", "3", *used, *[""] * (12 - len(used)), "1.3", "0.7", "1.1", str(system)
        )
        pages = [numbers[at : at + 4] for at in range(0, len(numbers), 4)]
        for page, shown in enumerate(pages, 1):
            fields = []
            for number in shown:
                elevation = 12 + 68 * (0.5 + 0.5 * math.sin(number * 2.1 + system + seconds / 7000)) ** 2
                azimuth = 25 + (number * 83 + system * 40 + seconds / 120) % 310
                fields += [f"{number:02}", f"{elevation:02.0f}", f"{azimuth:03.0f}", f"{33 + elevation / 5:.0f}"]
            data += nmea.write_sentence(f"{talker}GSV", str(len(pages)), str(page), f"{len(numbers):02}", *fields, "1")
    return data


def _base_frames(position: rtcm.Xyz) -> bytes:
    """Its position (1005) and its antenna's name (1007), as station 1."""
    antenna = b"SIMULATED"
    blank = rtcm.frame_of((1005 << 12 | 1).to_bytes(3, "big") + bytes(16))
    descriptor = (1007 << 12 | 1).to_bytes(3, "big") + bytes([len(antenna)]) + antenna + b"\0"
    return rtcm.with_base_position(blank, position) + rtcm.frame_of(descriptor)
