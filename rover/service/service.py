"""Everything that `rover serve` runs, put together."""

import asyncio
import contextlib
import os
from functools import partial
from pathlib import Path
from typing import Self

from firmware_bridge.links.address import NtripAddress, SerialAddress, TcpAddress, is_loopback, parse_address
from firmware_bridge.links.outlet import Outlet
from firmware_bridge.ntrip.caster import Caster
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import load_pack
from rover.office.features.targets import Designs
from rover.service.access import load_token
from rover.service.demo.simulator import Simulator
from rover.service.field.endpoints import ReplayOptions
from rover.service.field.links import FieldLinks
from rover.service.field.occupying import Occupier
from rover.service.field.recorder import Recorder
from rover.service.keeper import Keeper, lock_folder
from rover.service.maps.maps import Maps
from rover.service.mountpoint_watch import MountpointWatch
from rover.service.office_tasks import OfficeTasks
from rover.service.outputs.device import Device
from rover.service.outputs.device_lines import serve_lines
from rover.service.outputs.mountpoints import CasterPlan, start_caster
from rover.service.outputs.nmea_out import NmeaOut
from rover.service.settings import Changes, Declared, Settings, SettingsFile, with_environment_password
from rover.survey.features.stored import Features
from rover.survey.job_view import JobView, models_of
from rover.survey.marks import Models
from rover.survey.rules import load_rules
from rover.survey.store import JobStore

CASTER_LOGIN_VARIABLE = "ROVER_CASTER_LOGIN"


class Service:
    """Enter it within a running event loop."""

    def __init__(self, data_dir: Path, settings_file: SettingsFile, replay: ReplayOptions) -> None:
        self.data_dir, self.settings_file, self._replay = data_dir, settings_file, replay
        settings = settings_file.current
        self.pack = load_pack(settings.service.models or None)
        self.models = Models(self.pack)
        self.rules = load_rules(data_dir)
        self._only_service = lock_folder(data_dir)
        self.store = JobStore(data_dir)
        self.keeper = Keeper(self.store)
        self.token = None if is_loopback(settings.service.host) else load_token(data_dir)
        recorder = Recorder(data_dir / "recordings") if settings.service.record else None
        self.links = FieldLinks(settings, self.pack, replay, recorder, data_dir)
        self.live = self.links.live
        self.occupier = Occupier(self.links, self.store, self.pack.identity)
        self.office = OfficeTasks(self.store, self.pack)
        self.device = Device(self.links, self.models, lambda: self.settings.display.choice)
        self.maps = Maps(data_dir / "maps", lambda: self.settings.maps)
        self.caster: Caster | None = None
        self.watch: MountpointWatch | None = None
        self.simulator: Simulator | None = None
        self.outlets: dict[str, list[Outlet]] = {}
        self._running = contextlib.AsyncExitStack()
        self._changing = asyncio.Lock()

    @property
    def settings(self) -> Settings:
        return self.settings_file.current

    def view(self, job_id: int) -> JobView:
        return JobView.load(self.store, self.store.job(job_id), self.pack, self.rules)

    def view_of_checks(self, job_id: int) -> JobView:
        """Without its measured points, which is far less work."""
        job, store = self.store.job(job_id), self.store
        return JobView(job, store.checks(job_id), store.known_points(job_id), models_of(job, self.pack), self.rules)

    def features(self, job_id: int) -> Features:
        return Features(self.store, self.store.job(job_id).id)

    def designs(self, job_id: int) -> Designs:
        return Designs(self.features(job_id), self.pack, self.rules)

    async def change_settings(self, changes: Changes) -> None:
        async with self._changing:
            await asyncio.to_thread(self.settings_file.update, changes)
            await self.links.apply(self.settings, redial="corrections" in changes or "receiver" in changes)
            self.live.announce()

    async def __aenter__(self) -> Self:
        async with contextlib.AsyncExitStack() as running:
            running.callback(self._only_service.release)
            running.enter_context(self.store)
            self.keeper.start()
            running.push_async_callback(self.keeper.stop)
            running.callback(self.office.close)
            running.callback(self.maps.close)
            self.maps.clear_scratch()
            running.push_async_callback(self.occupier.stop)
            running.push_async_callback(self.links.stop)
            self.outlets = {"nmea": self._nmea_outlets(), "device": self._device_outlets()}
            for outlet in (*self.outlets["nmea"], *self.outlets["device"]):
                await outlet.start()
                running.push_async_callback(outlet.stop)
            await self.links.apply(self.settings)
            login = ""
            if self.settings.caster.port is not None:
                plan = self._caster_plan(self.settings.caster.port)
                self.caster, login = await start_caster(plan, self.pack), plan.login
                running.push_async_callback(self.caster.stop)
            # On a network, each of our own connections would count against the user's account.
            if self.caster and not self.caster.upstream.per_client:
                self.watch = MountpointWatch(self.caster, login, self._replay.first_day, self.simulator)
                running.push_async_callback(self.watch.stop)
            self._running = running.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._running.aclose()

    def _nmea_outlets(self) -> list[Outlet]:
        addresses = [_outlet_address(text) for text in self.settings.outputs.nmea]
        out = NmeaOut(
            addresses, self.live, lambda fix: self.live.position(self.settings.display.choice, self.models, fix)
        )
        if addresses:
            self.live.observers.on_sentences.append(out.relay)
        return out.outlets

    def _device_outlets(self) -> list[Outlet]:
        outlets = []
        for address in map(_outlet_address, self.settings.outputs.device):
            exposed = isinstance(address, TcpAddress) and not is_loopback(address.host)
            token = self.token or (load_token(self.data_dir) if exposed else None)
            outlets.append(Outlet(address, partial(serve_lines, device=self.device, token=token)))
        return outlets

    def _caster_plan(self, port: int) -> CasterPlan:
        caster, corrections = self.settings.caster, self.settings.corrections
        if not (caster.upstream or corrections.url):
            raise RoverError("The caster needs corrections to pass on: give --caster-upstream or --ntrip.")
        upstream = parse_address(caster.upstream or corrections.url)
        if isinstance(upstream, SerialAddress) and not caster.upstream:
            raise RoverError(
                "The caster cannot share the radio's port with the corrections. Give it a --caster-upstream."
            )
        inherits = not caster.upstream
        return CasterPlan(
            listen=TcpAddress(caster.host, port),
            upstream=with_environment_password(upstream) if isinstance(upstream, NtripAddress) else upstream,
            declared={**(corrections.claims if inherits else {}), **Declared(epoch=caster.upstream_epoch).claims},
            network_rtk=caster.network_rtk,
            login=caster.login or os.environ.get(CASTER_LOGIN_VARIABLE, ""),
            replay=self._replay,
        )


def _outlet_address(text: str) -> SerialAddress | TcpAddress:
    address = parse_address(text)
    if not isinstance(address, SerialAddress | TcpAddress):
        raise RoverError(
            f"{address} cannot be an output. Write tcp://127.0.0.1:10110, or a port such as /dev/ttyUSB1@9600."
        )
    return address
