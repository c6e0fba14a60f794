"""Listens to each mountpoint of our own caster as any rover would, for as long as somebody looks."""

import asyncio
import time
from dataclasses import replace

from firmware_bridge.links.address import NtripAddress, SerialAddress
from firmware_bridge.links.link import Expect, Link, Listener
from firmware_bridge.messages.calendar import clock_is_set
from firmware_bridge.messages.fix import DAY
from firmware_bridge.messages.framer import Framer
from firmware_bridge.ntrip.caster import Caster
from firmware_bridge.ntrip.client import NtripEndpoint
from rover.service.demo.simulator import POLE, Receiver, Simulator
from rover.service.field.correction_source import source_at
from rover.service.field.live import Live
from rover.service.outputs.mountpoints import LISTED_YEARS
from rover.survey.marks import Models
from rover.survey.position import Positions
from rover.survey.setup import HeightChoice, Setup
from rover.survey.stretch import Stretch

CHOICES = {"MEASUREMENT": HeightChoice("chvrf", "measurement"), "REFERENCE": HeightChoice()}
CHOICES |= {f"EPOCH_{year}": HeightChoice("chvrf", float(year)) for year in LISTED_YEARS}
"""Each listed mountpoint's own epoch, at which a height needs no kinematic model."""

_LINGER = 5.0
_OWN_HOST = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class Reading:
    """One NTRIP connection. It feeds a simulated receiver if there is one, and otherwise shows its base."""

    def __init__(self, address: NtripAddress, is_simulated: bool, day: int | None) -> None:
        self._endpoint, self._live, self._framer = NtripEndpoint(address), Live(), Framer()
        self._live.new_source(is_replay=False, first_day=day)
        self.receiver = Receiver(lambda data: self._read(self._framer.feed(data))) if is_simulated else None
        listener = Listener(self.receiver.hear if self.receiver else self._read, on_connect=self._connected)
        self.link = Link(self._endpoint, listener, Expect.CORRECTIONS)

    def _connected(self) -> None:
        source, _ = source_at(self._endpoint, {})
        self._live.context = Stretch((), Setup(POLE if self.receiver else None, source=source))

    def _read(self, frames: list[bytes]) -> None:
        # Without its corrections a receiver says nothing about this mountpoint.
        if self.receiver is None or self.receiver.base:
            self._live.feed(frames, time.time())

    def position(self, models: Models) -> Positions | None:
        return None if self._live.stale else self._live.position(CHOICES[self._endpoint.address.mountpoint], models)


class MountpointWatch:
    def __init__(self, caster: Caster, login: str, day: int | None, simulator: Simulator | None) -> None:
        """`day` dates a replayed upstream, as it does for the caster."""
        self._caster, self._login, self._day, self._simulator = caster, login, day, simulator
        self._readings: dict[str, Reading] = {}
        self._looked = 0.0
        self._task: asyncio.Task[None] | None = None

    def look(self) -> dict[str, Reading]:
        self._looked = time.monotonic()
        if not self._readings:
            own, (user, _, password) = self._caster.outlet.address, self._login.partition(":")
            assert not isinstance(own, SerialAddress)
            address = NtripAddress(_OWN_HOST.get(own.host, own.host), own.port, user=user, password=password)
            today = int(time.time() // DAY) if clock_is_set(time.time()) else None
            self._readings = {
                name: Reading(replace(address, mountpoint=name), self._simulator is not None, self._day or today)
                for name in CHOICES
            }
            self._task = asyncio.create_task(self._listen(list(self._readings.values())))
        return self._readings

    async def _listen(self, readings: list[Reading]) -> None:
        receivers = {reading.receiver for reading in readings if reading.receiver}
        on_antenna = self._simulator.receivers if self._simulator else set()
        on_antenna |= receivers
        for reading in readings:
            reading.link.start()
        try:
            while (left := self._looked + _LINGER - time.monotonic()) > 0:
                await asyncio.sleep(left)
        finally:
            self._readings = {}
            on_antenna -= receivers
            await asyncio.gather(*(reading.link.stop() for reading in readings))

    async def stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])
