"""The whole product on the simulator: base -> our caster -> our NTRIP client -> receiver -> service."""

import asyncio
import contextlib
import tempfile
from collections.abc import AsyncIterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from firmware_bridge.links.address import TcpAddress
from rover.formats.drawings.frames import reference_of
from rover.geodesy.epochs import decimal_year
from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.office.features.drawings import add_drawing
from rover.service.demo import village
from rover.service.demo.map_host import MapHost
from rover.service.demo.simulator import POLE, START, Simulator, ground
from rover.service.field.endpoints import ReplayOptions
from rover.service.maps.maps import Maps
from rover.service.outputs.mountpoints import CasterPlan, start_caster
from rover.service.service import Service
from rover.service.settings import SETTINGS_NAME, Changes, SettingsFile
from rover.survey.features.stored import Features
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
    job = store.create_job(
        "demo", "Brig (simulated)", JobSettings(category="detail", seconds=3, equipment="Simulated receiver")
    )
    points = []
    for name, code, east, north, above, height in _KNOWN:
        e, n = START[0] + east, START[1] + north
        target = Frame("lv95", height)
        result = Transformer("lv95+chvrf", target, models=pack).transform(e=e, n=n, h=ground(e, n) + above)
        points.append(KnownPoint(name, e, n, round(result.h, 3), height, result.epoch, result.frame, code))
    if not store.known_points(job.id):
        features, chvrf = Features(store, job.id), (pack.name, pack.reference_epoch)
        design = replace(village.design(), reference=reference_of(Frame("lv95", "chvrf"), pack.name))
        with store.change("import"):
            store.add_known(job.id, points)
            add_drawing(features, "cadastre", "Cadastre (simulated)", village.cadastre(), None, chvrf)
            add_drawing(features, "design", "Design (simulated)", design, None, chvrf)


def _control_points(pack: ModelPack) -> list[dict[str, Any]]:
    today = Frame("lv95", "ln02", decimal_year(datetime.now(UTC)))  # as the simulated base's coordinates are
    to_ln02, listed = Transformer("lv95+chvrf", today, models=pack), []
    for number, at in enumerate((village.place(-3, 2.2), village.place(100, 2.4)), 1):
        e, n = round(at.real, 3), round(at.imag, 3)
        said = {"koordinate": f"{e}/{n}", "hoehe_geom_m": round(to_ln02.transform(e=e, n=n, h=ground(e, n)).h, 3)}
        layer = {"layerBodId": "ch.swisstopo.fixpunkte-lfp2", "featureId": f"SIM-{number}"}
        listed.append(layer | {"properties": said | {"punktzeichen": "simulated"}})
    return listed


@contextlib.asynccontextmanager
async def demo_service(data_dir: Path, pack: ModelPack, flags: Changes) -> AsyncIterator[Service]:
    simulator = Simulator(pack)
    await simulator.start()
    caster = await start_caster(
        CasterPlan(TcpAddress("127.0.0.1", 0), simulator.base.address, {"permanent": True}), pack
    )
    map_host, tiles = MapHost(_control_points(pack)), tempfile.TemporaryDirectory(prefix="rover-demo-tiles-")
    try:
        wiring: Changes = {
            "receiver": {"source": str(simulator.receiver.address)},
            "antenna": {"pole": POLE},
            "corrections": {"url": f"{caster.url}/MEASUREMENT"},
            "maps": {"enabled": True, "tiles": map_host.url, "api": map_host.url},
        }
        # Its own file, so that a demo in the real data folder cannot change the real set-up.
        service = Service(
            data_dir, SettingsFile(data_dir / f"demo-{SETTINGS_NAME}", {**flags, **wiring}), ReplayOptions()
        )
        service.simulator, service.caster = simulator, caster
        service.maps = Maps(data_dir / "maps", lambda: service.settings.maps, cache=Path(tiles.name))
        service.links.simulated_address = simulator.receiver.address
        await asyncio.to_thread(_add_demo_job, service.store, pack)
        async with service:
            yield service
    finally:
        await asyncio.to_thread(map_host.close)
        tiles.cleanup()
        await caster.stop()
        await simulator.stop()
