"""The whole product on the simulator: base -> our caster -> our NTRIP client -> receiver -> service."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from pathlib import Path

from firmware_bridge.links.address import TcpAddress
from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.service.demo.simulator import POLE, START, Simulator, ground
from rover.service.field.endpoints import ReplayOptions
from rover.service.outputs.mountpoints import CasterPlan, start_caster
from rover.service.service import Service
from rover.service.settings import SETTINGS_NAME, Changes, SettingsFile
from rover.survey.records import JobSettings, KnownPoint
from rover.survey.store import JobStore

# Name, code, metres east and north of the start, metres above the ground, and height system.
_KNOWN = (
    ("PFP-1", "bolt", -14.0, 9.0, 0.0, "ln02"),
    ("PFP-2", "stone", 31.0, -12.0, 0.0, "chvrf"),
    ("A1", "corner", 8.0, 6.0, -0.45, "chvrf"),
    ("A2", "corner", 22.0, 11.0, -0.3, "chvrf"),
    ("A3", "corner", 18.6, 20.4, 0.25, "chvrf"),
    ("A4", "corner", 4.6, 15.4, 0.1, "chvrf"),
)


def _add_demo_job(store: JobStore, pack: ModelPack) -> None:
    job = store.create_job("demo", "Brig (simulated)", JobSettings(seconds=5, equipment="Simulated receiver"))
    points = []
    for name, code, east, north, above, height in _KNOWN:
        e, n = START[0] + east, START[1] + north
        target = Frame("lv95", height)
        result = Transformer("lv95+chvrf", target, models=pack).transform(e=e, n=n, h=ground(e, n) + above)
        points.append(KnownPoint(name, e, n, round(result.h, 3), height, result.epoch, result.frame, code))
    if not store.known_points(job.id):
        store.add_known(job.id, points)


@contextlib.asynccontextmanager
async def demo_service(data_dir: Path, pack: ModelPack, flags: Changes) -> AsyncIterator[Service]:
    simulator = Simulator(pack)
    await simulator.start()
    caster = await start_caster(
        CasterPlan(TcpAddress("127.0.0.1", 0), simulator.base.address, {"permanent": True}), pack
    )
    try:
        wiring: Changes = {
            "receiver": {"source": str(simulator.receiver.address)},
            "antenna": {"pole": POLE},
            "corrections": {"url": f"{caster.url}/MEASUREMENT"},
        }
        # Its own file, so that a demo in the real data folder cannot change the real set-up.
        service = Service(
            data_dir, SettingsFile(data_dir / f"demo-{SETTINGS_NAME}", {**flags, **wiring}), ReplayOptions()
        )
        service.simulator, service.caster = simulator, caster
        service.links.simulated_address = simulator.receiver.address
        await asyncio.to_thread(_add_demo_job, service.store, pack)
        async with service:
            yield service
    finally:
        await caster.stop()
        await simulator.stop()
