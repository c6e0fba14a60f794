"""A surveyor who does things at random in the simulated village, with the real service and commands.

The law: a number that is `ok` with no warning lies within four of its own sigmas of the truth, and live equals the
processed recording. A fixed solution's noise is 3 mm here, so such a number is also held to 15 mm.
"""

import asyncio
import contextlib
import math
import random
import time
from collections import Counter

import httpx

from rover import Transformer
from rover.service.app import create_app
from rover.service.field.endpoints import ReplayOptions
from rover.service.service import Service
from rover.service.settings import SettingsFile
from tests.support.levelling import CENTRE
from tests.support.tables import rows_of
from tests.truth.world import DECLARED, MARKS, NOW, REPORTS, World, ground, true_height

_COLUMNS = "lat", "lon", "h_ellipsoid", "e", "n", "h", "frame", "epoch", "sigma_h", "fix", "status", "warning"
_FRAMES = {"LN02": "ln02", "LHN95": "lhn95", "CHVRF2030-prov": "chvrf"}
_FIXED_WITHIN = 0.015


class Day:
    def __init__(self, seed, folder, rover, monkeypatch):
        self.chance, self.folder, self.rover = random.Random(seed), folder, rover
        self.judged, self.done = Counter(), []
        self.world = World(self.chance)
        self.live, self.declared, self.mark, self.fit = {}, set(), "M0", None
        self._ahead, real = 0.0, time.monotonic
        monkeypatch.setattr(time, "monotonic", lambda: real() + self._ahead)  # so that a second takes none

    async def run(self, steps):
        actions = {
            self.measure: 8,
            self.change_source: 4,
            self.wait: 2,
            self.change_pole: 2,
            self.come_back_later: 2,
            self.restart: 1,
            self.make_fit: 1,
            self.round_trip: 3,
        }
        async with self.world, contextlib.AsyncExitStack() as self._running:
            await self.start()
            await self.call(
                "PATCH", "settings", json={"receiver": {"source": f"tcp://127.0.0.1:{self.world.receiver_port}"}}
            )
            settings = {"height": self.chance.choice(["ln02", "ln02", "chvrf"]), "seconds": 3}
            await self.call("POST", "jobs", json={"request": "job", "name": "Day", "settings": settings})
            await self.change_source()
            for _ in range(steps):
                (action,) = self.chance.choices(list(actions), list(actions.values()))
                self.done.append(action.__name__)
                await action()
        self.compare_recording()

    async def start(self):
        data = self.folder / "data"
        service = Service(data, SettingsFile(data / "settings.toml", {}), ReplayOptions())
        transport = httpx.ASGITransport(create_app(await self._running.enter_async_context(service)))
        self.http = httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1/api/v1/")

    async def call(self, method, path, **options):
        response = await self.http.request(method, path, **options)
        assert response.status_code == 200, response.text
        return response.json()

    def judge(self, kind, row, place=None, fixed=True):
        if row["status"] != "ok" or row["warning"]:
            self.judged[f"{kind} with a doubt"] += 1
            return
        (e, n), story = place or MARKS[row["name"]], (kind, row, self.done[-8:])
        truth = true_height(e, n, row["frame"], float(row["epoch"]), row["frame"] == "LN02" and bool(row.get("fit")))
        limit = min(4 * float(row["sigma_h"]), _FIXED_WITHIN if fixed else math.inf)
        assert abs(float(row["h"]) - truth) <= limit, (truth, *story)
        assert math.dist((float(row["e"]), float(row["n"])), (e, n)) <= limit, story
        self.judged[kind] += 1

    async def tick(self, seconds=1, truthful=True):
        for _ in range(seconds):
            await until(lambda: self.world.connected)
            self._ahead += 1
            self.world.send_corrections()
            for _ in range(20):
                await asyncio.sleep(0)
            self.world.send_position()
            moment = f"{self.world.moment:%Y-%m-%dT%H:%M:%S}.000Z"
            for _ in range(2000):
                if (position := await self.call("GET", "position"))["time"] == moment:
                    break
                await asyncio.sleep(0.001)
            assert position["time"] == moment
            self.live[moment] = position
            wish = {"height": self.chance.choice(["ln02", "lhn95", "chvrf"]), "job": 1}
            shown = await self.call("GET", "position", params=wish)
            if truthful and all(doubt["code"] != "no_pole" for doubt in shown["doubts"]):
                self.judge("position", shown, self.world.place, shown["fix"] == "fixed")

    async def wait(self):
        self.world.obstructed = self.chance.random() < 0.5
        await self.tick(self.chance.choice([1, 4, 25]))
        self.world.obstructed = False

    async def come_back_later(self):
        self.world.second += 3700
        await self.tick()

    async def change_source(self):
        name = self.chance.choice([*REPORTS, *REPORTS, "DOWN"])
        caster = {"host": "127.0.0.1", "port": self.world.caster_port, "mountpoint": name}
        said = {} if name in self.declared else DECLARED.get(name, {})
        self.declared.add(name)
        self.done.append(name)
        await self.call("PATCH", "settings", json={"corrections": {"caster": caster, **said}})
        await self.tick(self.chance.choice([0, 1, 3, 7, 12, 12]))

    async def change_pole(self):
        self.world.pole = self.chance.choice([0.0, 1.5, 1.8, 2.0, 2.15])
        await self.call("PATCH", "settings", json={"antenna": {"pole": self.world.pole}})

    async def restart(self):
        await self._running.aclose()
        await until(lambda: not self.world.connected)
        await self.start()
        await self.tick()

    async def walk(self, mark):
        start, self.mark = self.world.place, mark
        for step in range(1, 4):
            self.world.place = tuple(a + (b - a) * step / 3 for a, b in zip(start, MARKS[mark], strict=True))
            await self.tick()

    async def measure(self):
        await self.walk(name := self.chance.choice(list(MARKS)))
        mishap = self.chance.choice([None, None, None, "lost", "wanders", "pole", "source", "wrong pole"])
        request, truthful = f"r{self.world.second}", mishap != "wrong pole"
        self.done.append(mishap)
        if not truthful:
            await self.call("PATCH", "settings", json={"antenna": {"pole": self.world.pole + 0.2}})
        await self.call("POST", "jobs/1/occupations", json={"request": request, "name": name})
        await self.tick(self.chance.choice([0, 2]), truthful)
        self.world.obstructed = mishap in ("lost", "wanders")
        if mishap == "wanders":
            await self.walk(self.chance.choice([other for other in MARKS if other != name]))
        await {"pole": self.change_pole, "source": self.change_source}.get(mishap, lambda: self.tick(1, truthful))()
        self.world.obstructed = False
        for _ in range(14):
            if (state := await self.call("GET", f"jobs/1/occupations/{request}"))["state"] in ("stored", "failed"):
                break
            await (asyncio.sleep(0.02) if state["state"] == "saving" else self.tick(1, truthful))
        await self.call("DELETE", "occupation")
        while (state := await self.call("GET", f"jobs/1/occupations/{request}"))["state"] == "saving":
            await asyncio.sleep(0.01)
        self.judged[f"occupation {state['state']}"] += 1
        if not truthful:
            await self.call("PATCH", "settings", json={"antenna": {"pole": self.world.pole}})
        if state["state"] == "stored" and (not truthful or state["occupation"]["setup"]["pole"] is None):
            self.mend(state["occupation"]["id"], truthful)

    def mend(self, number, forgotten):
        mend = "job", "mend", "Day", "--occupation", number, "--pole"
        if forgotten:
            self.export("lv95+lhn95")
        assert self.rover(*mend, self.world.pole).code == 0
        if self.chance.random() < 0.5:
            assert self.rover(*mend, 7).code == self.rover("job", "undo", "Day").code == 0

    async def make_fit(self):
        """From levelled points around the village, measured on a static source or on one at the day's epoch."""
        at = self.chance.choice([NOW, "static"])
        levelled, gnss = ["name,e,n,h,Datum"], ["name,e,n,h"]
        for number, (east, north) in enumerate([(-900, -900), (900, -900), (900, 900), (-900, 900), (0, 300)]):
            e, n = CENTRE[0] + east, CENTRE[1] + north
            levelled.append(f"L{number},{e},{n},{true_height(e, n, 'LN02', None, True):.4f},12.05.2019")
            bessel = Transformer("lv95+chvrf", f"lv95@{at}").transform(e=e, n=n, h=ground(e, n)).h
            gnss.append(f"L{number},{e},{n},{bessel:.4f}")
        files = [self.write(name, "\n".join(rows)) for name, rows in (("levelled.csv", levelled), ("gnss.csv", gnss))]
        self.fit = self.folder / f"fit{self.world.second}.json"
        ran = self.rover("fit", *files, "--measured-frame", f"lv95@{at}", "-o", self.fit)
        assert ran.code == 0, ran.err
        await self.call("PUT", "jobs/1/fit", content=self.fit.read_bytes())

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def export(self, frame):
        ran = self.rover("job", "export", "Day", "--to", frame)
        for row in ran.rows:
            assert (row["verdict"] == "accepted") <= (row["status"] == "ok"), row
            assert row["verdict"] == "accepted" or row["warning"], row
            self.judge("point", row)
        assert not ran.rows or ran.code == any(row["verdict"] == "rejected" or not row["h"] for row in ran.rows)
        return ran

    async def round_trip(self):
        job = (await self.call("GET", "jobs/1"))["job"]
        settings = job["settings"] | {"category": self.chance.choice(["detail", "detail", "PFP3"])}
        await self.call("PATCH", "jobs/1", json={"settings": settings})
        first, second = (f"lv95+{self.chance.choice(list(_FRAMES.values()))}" for _ in range(2))
        exported = self.export(first)
        if not exported.rows:
            return
        sound = {row["name"] for row in exported.rows if row["status"] == "ok" and not row["warning"]}
        fit = ["--fit", self.fit] if self.fit and self.chance.random() < 0.6 else []
        converted = self.rover("convert", "--from", first, "--to", second, *fit, self.write("points.csv", exported.out))
        if converted.code == 2:
            return
        for row in converted.rows:
            assert row["name"] in sound or row["status"] != "ok" or row["warning"], row
            self.judge("conversion", row)
        imported = self.rover(
            "job", "import", "Day", self.write("known.csv", converted.out), "--from", second, "--replace"
        )
        if imported.code != 2:
            await self.stake_out(
                {row["name"] for row in converted.rows if row["status"] == "ok" and not row["warning"]}
            )

    async def stake_out(self, sound):
        """On its own mark, a design that came from a measurement asks for no cut."""
        await self.tick()
        for known in (await self.call("GET", "jobs/1"))["known"]:
            assert known["name"] in sound or known["doubts"] or known["h"] is None, known
            if known["name"] == self.mark:
                position = await self.call("GET", "position", params={"job": 1, "stake": known["id"]})
                way = position.get("stake")
                if way and way["cut"] is not None and position["fix"] == "fixed" and not way["doubts"]:
                    assert abs(way["cut"]) <= _FIXED_WITHIN, (known, position, self.done[-8:])
                    self.judged["cut"] += 1

    def compare_recording(self):
        rows = {row["time"]: row for row in rows_of(self.rover("process", self.folder / "data/recordings").out)}
        for moment, position in self.live.items():
            for name in _COLUMNS:
                value, written = position[name], rows[moment][name]
                assert (type(value)(written) if written else None) == value, (name, position, rows[moment])
            self.judged["recorded"] += 1


async def until(condition):
    for _ in range(5000):
        if condition():
            return
        await asyncio.sleep(0.002)
    raise AssertionError("the condition never came true")
