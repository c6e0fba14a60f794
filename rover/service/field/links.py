"""The receiver's link and the corrections' link, the bytes between them, and the set-up that they imply."""

import asyncio
import logging
import math
import time
from dataclasses import replace
from pathlib import Path

from firmware_bridge.links.address import Address, NtripAddress, SerialAddress, parse_address
from firmware_bridge.links.attendant import Attendant
from firmware_bridge.links.link import Endpoint, Expect, Link, Listener
from firmware_bridge.messages import nmea
from firmware_bridge.messages.corrections import CorrectionMonitor
from firmware_bridge.messages.fix import DAY, Fix, Quality
from firmware_bridge.messages.framer import is_rtcm
from firmware_bridge.messages.rtcm import Xyz
from rover.formats.logs.recording import Kind, RecordedSettings
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack
from rover.service.field.correction_source import HELD_NAME, Handover, source_at
from rover.service.field.endpoints import ReplayOptions, endpoint_for
from rover.service.field.live import Live
from rover.service.field.recorder import Recorder
from rover.service.settings import Settings, with_environment_password
from rover.survey.setup import Setup, Unsettled
from rover.survey.stretch import Stretch

_log = logging.getLogger(__name__)

_CORRECTED = (Quality.FIXED, Quality.FLOAT, Quality.DIFFERENTIAL)


class FieldLinks:
    def __init__(
        self,
        settings: Settings,
        pack: ModelPack,
        replay: ReplayOptions,
        recorder: Recorder | None,
        data_dir: Path | None = None,
    ) -> None:
        self._settings, self._pack, self._replay, self.recorder = settings, pack, replay, recorder
        self.live = Live()
        self.receiver: Link | None = None
        self.corrections: Link | None = None
        self.monitor = CorrectionMonitor()
        self.source, self.bases = source_at(None, {})
        """What the correction source means, and on whose word."""
        self.source_since = -math.inf
        """When, by the receiver's time, the source was last changed."""
        self._handover = Handover(data_dir and data_dir / HELD_NAME, time.monotonic())
        self.origin = "live"
        self.simulated_address: Address | None = None
        self._receiver_address: Address | None = None
        self._corrections_address: Address | None = None
        self._caster: Endpoint | None = None
        """Or whatever else the corrections come from."""
        self._position_sent = False
        self.attendant: Attendant | None = None
        self._recorded: RecordedSettings | None = None
        self._clock = 0.0
        # The password in the environment is meant for the caster that the service was started with.
        self._trusted_hosts = {
            address.host for address in self._addresses(settings) if isinstance(address, NtripAddress)
        }

    @staticmethod
    def _addresses(settings: Settings) -> tuple[Address | None, Address | None]:
        receiver = parse_address(settings.receiver.source) if settings.receiver.source else None
        if isinstance(receiver, SerialAddress) and settings.receiver.baud:
            receiver = replace(receiver, baud=settings.receiver.baud)
        return receiver, parse_address(settings.corrections.url) if settings.corrections.url else None

    def with_password(self, address: NtripAddress) -> NtripAddress:
        trusted = not self._trusted_hosts or address.host in self._trusted_hosts
        return with_environment_password(address) if trusted else address

    @property
    def base_monitor(self) -> CorrectionMonitor:
        """Our own corrections, or else those that pass through the receiver's port."""
        return self.monitor if self.monitor.last_arrival is not None else self.live.monitor

    async def apply(self, settings: Settings, redial: bool = False) -> None:
        """Restarts only the links whose settings changed. `redial` also revives one that had given up."""
        receiver, caster = self._addresses(settings)
        receiver = self.with_password(receiver) if isinstance(receiver, NtripAddress) else receiver
        caster = self.with_password(caster) if isinstance(caster, NtripAddress) else caster
        moved, wanted = caster != self._corrections_address, settings.corrections
        # A network keeps its virtual base where the first position put it.
        anew = moved or (receiver != self._receiver_address and self._position_sent)
        anew |= wanted.pass_through != self._settings.corrections.pass_through
        if self.corrections and (anew or not wanted.enabled or (redial and self.corrections.problem)):
            await self.corrections.stop()
            self.corrections, self._position_sent = None, False
        # From here the settings are the new source's, and must never be read beside the old one.
        self._settings = settings
        if moved:
            self._corrections_address, self.monitor = caster, CorrectionMonitor()
            self._caster = endpoint_for(caster, self._replay, self._gga) if caster else None
        problem = self.receiver.problem if redial and self.receiver and self.origin != "replay" else None
        gave_up = problem and (problem.final or problem.code == "other_sender")
        if receiver != self._receiver_address or gave_up:
            await self._connect_receiver(receiver)
            if settings.receiver.configure and self.receiver:
                try:
                    self.configure_receiver(settings.receiver.raw)
                except RoverError as error:  # its positions are still of use, and carry their doubts
                    _log.warning("%s", error)
        if self._caster and settings.corrections.enabled and not self.corrections:
            listener = Listener(self._forward, self._take_corrections, lambda: self._refresh(declared=False))
            self.corrections = Link(self._caster, listener, Expect.BYTES if wanted.pass_through else Expect.CORRECTIONS)
            self.corrections.start()
        self._refresh(declared=not moved)

    def configure_receiver(self, raw: bool) -> None:
        if self.receiver is None or not self.receiver.endpoint.writable:
            raise RoverError("Only a receiver on its own serial port, tcp:// or udp:// address can be set up.")
        self.leave_receiver_alone()
        self.attendant = Attendant(self.receiver, self.live.health, configure=True, raw=raw)

    def leave_receiver_alone(self) -> None:
        if self.attendant:
            self.attendant.dismiss()
        self.attendant = None

    async def stop(self) -> None:
        for link in self.receiver, self.corrections:
            if link:
                await link.stop()
        if self.recorder:
            await asyncio.to_thread(self.recorder.close)

    async def _connect_receiver(self, address: Address | None) -> None:
        endpoint = address and endpoint_for(address, self._replay, self._gga, self._adopt_recorded)
        self.leave_receiver_alone()
        if self.receiver:
            await self.receiver.stop()
        self._receiver_address, self._recorded, self.receiver = address, None, None
        simulated = address is not None and address == self.simulated_address
        self.origin = "replay" if isinstance(address, Path) else "simulated" if simulated else "live"
        self.live.new_source(self.origin == "replay", self._replay.first_day)
        if endpoint:
            listener = Listener(
                on_frames=lambda frames: self.live.feed(frames, self._clock),
                on_bytes=self._record_receiver,
                on_connect=self._receiver_connected,
                on_skip=lambda: self._record(Kind.STALL_SKIPPED),
            )
            self.receiver = Link(endpoint, listener)
            self.receiver.start()

    def _gga(self) -> bytes | None:
        """With a real receiver, nothing stands in for its position."""
        fix, near = self.live.last_gga, self._settings.corrections.near
        if fix is None and near and isinstance(self._receiver_address, NtripAddress | Path | None):
            fix = Fix(time.time() % DAY, None, Quality.SINGLE, *near, 500.0, 50.0, satellites=10, hdop=1.0)
        elif fix and self.origin == "replay":
            fix = replace(fix, quality=Quality.SINGLE, correction_age=None)
        self._position_sent |= fix is not None
        return nmea.write_gga(fix) if fix else None

    def _record(self, kind: Kind, payload: bytes = b"") -> None:
        if self.recorder and self.origin != "replay":
            self.recorder.record(kind, self._clock, payload)

    def _record_receiver(self, data: bytes) -> None:
        self._clock = time.time()
        context = self.live.context
        if context.base != self._base() or context.setup.unsettled != self._unsettled():
            self._refresh()
        self._record(Kind.RECEIVER, data)

    def _take_corrections(self, data: bytes) -> None:
        if self._settings.corrections.pass_through and self._write_to_receiver(data):
            self._handover.forwarded_unread(time.monotonic())
        if self.recorder and self.origin != "replay":
            self.recorder.record(Kind.CORRECTIONS, time.time(), data)

    def _receiver_connected(self) -> None:
        self._clock = time.time()
        self.live.restart()
        self._refresh()
        self._record(Kind.RECEIVER_CONNECTED)

    def _adopt_recorded(self, recorded: RecordedSettings | None) -> None:
        self._recorded = recorded
        self._refresh()

    def _forward(self, frames: list[bytes]) -> None:
        """Only whole RTCM frames reach the receiver: never a login page, and never half a frame after a dead spot."""
        now, rtcm = time.monotonic(), [frame for frame in frames if is_rtcm(frame)]
        for frame in rtcm:
            self.monitor.feed(frame, now)
        if rtcm and not self._settings.corrections.pass_through and self._write_to_receiver(b"".join(rtcm)):
            self._handover.forwarded(rtcm, self.monitor.physical_base, now)

    def _write_to_receiver(self, data: bytes) -> bool:
        if self.receiver is None or not self.receiver.endpoint.writable:
            return False
        self.receiver.write(data)
        return True

    def _base(self) -> Xyz | None:
        if self._recorded:
            return self._recorded.base
        monitor = self.base_monitor
        return monitor.physical_base if monitor.base or self.origin == "replay" else self._handover.base

    def _unsettled(self) -> Unsettled:
        if self.origin == "replay":
            return self._recorded.setup.unsettled if self._recorded else ""
        fix, age = self.live.fix, None
        if fix and fix.correction_age is not None and fix.quality in _CORRECTED:
            age = fix.correction_age + self.live.age
        return self._handover.unsettled(time.monotonic(), age)

    def _refresh(self, declared: bool = False) -> None:
        settings, before = self._settings, self.source
        endpoint = self._caster or (self.receiver.endpoint if self.receiver else None)
        name = str(self._corrections_address or "")
        self.source, self.bases = source_at(endpoint, settings.corrections.claims, name)
        if (before.name, before.meaning) != (self.source.name, self.source.meaning) and self.live.fix:
            self.source_since = self.live.fix.seconds or self.source_since
        source = self.source.pinned(self._pack.reference_epoch)
        self._handover.choose(source, declared and before.name == source.name)
        setup = Setup(**settings.antenna.model_dump(), source=source, unsettled=self._unsettled())
        if self._recorded:
            recorded = self._recorded.setup
            setup = recorded if recorded.reaches_ground else replace(recorded, pole=setup.pole)
        self.live.context = context = Stretch((), setup, self.origin, self._base())
        if self.recorder:
            addresses = str(self._receiver_address or ""), self._caster.name if self._caster else ""
            self.recorder.set_settings(
                RecordedSettings(
                    setup, settings.display.choice, self._pack.identity, self.origin, *addresses, context.base
                )
            )
