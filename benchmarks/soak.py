"""A simulated ten-hour day at 1 Hz on the map screen, played fast, with faults of every link, reloads and kills.

The ground's height tells the time: it steps up by a metre on each new point. So a stored point shows by its height
whether it was made of current epochs. The rover walks north between the points, so the map asks for new tiles. Points
are joined into lines, and some get a photo.
"""

import argparse
import math
import random
import threading
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from datetime import datetime, timedelta

import imagecodecs
import numpy as np

from benchmarks.measuring import megabytes, scratch
from rover.service.maps.tiles import BASE_MAPS
from tests.support.browser import chromium, new_page
from tests.support.map_server import TILE_PATH, MapServer
from tests.support.peers import MockCaster, Server
from tests.support.processes import eventually, free_port, start_service
from tests.support.sentences import LAT, NOON, H, base_message, epoch, message

SPEED, POINTS_TO_A_LINE = 100, 8
DEGREES_TO_THE_NEXT = 0.0002
LINK_FAULTS = "silence", "hang up", "caster", "map host"
# No kills in this part of the day, so that one process lives long enough to show a leak.
UNBROKEN = 0.2, 0.9


class Receiver(Server):
    def __init__(self):
        self.point, self.second, self.silent, self._start = 0, 0, False, time.monotonic()
        self.lat = LAT
        super().__init__(self._talk)

    @property
    def seconds(self):
        return (time.monotonic() - self._start) * SPEED

    def _talk(self, connection):
        threading.Thread(target=self._drain, args=(connection,), daemon=True).start()
        second = int(self.seconds)
        while not self.closed.wait(max((second - self.seconds) / SPEED, 0)):
            self.second = second
            if not self.silent:
                connection.sendall(epoch(NOON + timedelta(seconds=second), lat=self.lat, h=H + self.point))
            second += 1

    def _drain(self, connection):
        with suppress(OSError):
            while connection.recv(65536):
                pass


class Day:
    def __init__(self, stack):
        self._stack, self._folder, self._port = stack, stack.enter_context(scratch()), free_port()
        self.caster = stack.enter_context(closing(MockCaster(base_message(virtual=True) + message(1077))))
        self.map_host = stack.enter_context(closing(MapServer()))
        self.map_host.write_settings(self._folder)
        self.page = new_page(stack.enter_context(chromium()))
        self.receiver = stack.enter_context(closing(Receiver()))
        self.chance, self.services, self.page_errors = random.Random(8), [], []
        self.points, self.lines, self.photos = {}, {}, {}
        self.start()
        self.job = self.service.new_job(seconds=0.5)
        self.service.call("PUT", "maps", json={"enabled": True})
        self.page.on("pageerror", lambda error: self.page_errors.append(error))
        self.page.goto(f"{self.service.url}/#map")

    def start(self):
        options = "--source", self.receiver.url, "--ntrip", self.caster.address(), "--pole", 2
        self.service = start_service(*options, data_dir=self._folder, port=self._port)
        self.services.append(self._stack.enter_context(closing(self.service)))

    def age(self):
        age = self.service.get("position")["age"]
        return math.inf if age is None else age

    def measure_through(self, event):
        receiver = self.receiver
        receiver.lat += DEGREES_TO_THE_NEXT
        eventually(lambda: abs((self.service.get("position")["lat"] or 0) - receiver.lat) < 1e-6)
        if event == "silence":  # the surveyor steps up and presses the button while the link is dead
            receiver.silent = True
            eventually(lambda: self.age() > 0.2)
        self.map_host.answer = (503, {}, b"") if event == "map host" else None
        asked, line = receiver.second, f"L{receiver.point // POINTS_TO_A_LINE}"
        receiver.point += 1
        name, coded = f"P{receiver.point}", {"code": "WL", "line": {"key": line}}
        self.service.call("POST", f"jobs/{self.job}/occupations", json={"request": name, "name": name, **coded})
        time.sleep(3.0 if event == "silence" else self.chance.uniform(0, 0.7))
        receiver.silent = False
        if event in ("hang up", "caster"):
            (receiver if event == "hang up" else self.caster).hang_up()
        elif event == "reload":
            self.page.reload()
        elif event == "kill":
            self.service.kill()
            self.start()
        stored = self.service.measure(self.job, name, name, **coded)["occupation"]
        assert abs(stored["h_reported"] - H - receiver.point) < 1e-3, f"{name} holds another place's height"
        assert (datetime.fromisoformat(stored["start"]) - NOON).total_seconds() >= asked, f"{name} holds old epochs"
        self.points[name] = [stored["id"]]
        self.lines.setdefault(line, []).append(name)
        return name

    def photograph(self, point):
        noise = np.random.default_rng(len(self.photos)).integers(0, 256, (900, 1200, 3), np.uint8)
        picture = bytes(imagecodecs.jpeg8_encode(noise, level=85))
        self.service.call("PUT", f"jobs/{self.job}/photos/{point}", params={"point": point}, content=picture)
        self.photos[point] = picture

    def check_in_the_evening(self):
        job = self.service.get(f"jobs/{self.job}")
        assert {point["name"]: point["occupations"] for point in job["points"]} == self.points, "lost or doubled"
        assert {line["key"]: [each["name"] for each in line["members"]] for line in job["lines"]} == self.lines
        assert [key for point in job["points"] for key in point.get("photos", ())] == list(self.photos)
        for key, picture in self.photos.items():
            assert self.service.http.get(f"jobs/{self.job}/photos/{key}").content == picture
        self.page.wait_for_function("() => document.body.dataset.link === 'live'")
        assert not self.page_errors and not any("Traceback" in service.log for service in self.services)

    def tiles_kept(self):
        """Of those that were asked for. One that met a fault of the host, or a kill, may never have come."""
        self.map_host.answer = 503, {}, b""
        given = {TILE_PATH.fullmatch(path).group(1, 2, 3, 4) for path in self.map_host.tiles_asked}
        names = {base.layer: name for name, base in BASE_MAPS.items()}
        answers = (self.service.http.get("/".join(("maps/tiles", names[layer], *place))) for layer, *place in given)
        return sum(answer.status_code == 200 for answer in answers), len(given)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=10)
    hours, memory, events = parser.parse_args().hours, [], Counter()
    with ExitStack() as stack:
        day = Day(stack)
        while (share := day.receiver.seconds / 3600 / hours) < 1:
            unbroken = UNBROKEN[0] < share < UNBROKEN[1]
            event = day.chance.choice(["none", *LINK_FAULTS, "reload", "none" if unbroken else "kill"])
            events[event] += 1
            point = day.measure_through(event)
            if day.chance.random() < 0.3:
                day.photograph(point)
            memory.append((share, megabytes(day.service.process)))
        day.check_in_the_evening()
        kept, asked = day.tiles_kept()
        assert kept, "the map screen got no tile"
    print(
        f"{len(day.points)} points, {len(day.lines)} lines and {len(day.photos)} photos kept, none stale, "
        f"through {sum(events[fault] for fault in LINK_FAULTS)} link faults, {events['reload']} reloads and "
        f"{events['kill']} kills"
    )
    print(f"{kept} of the {asked} tiles that were asked of the map host are there without it")
    for share in 0.3, 0.6, 0.9:
        held = next(size for when, size in reversed(memory) if when <= share)
        print(f"Memory after {share * hours:g} hours: {held:.1f} MB")


if __name__ == "__main__":
    main()
