"""A simulated town of 50 000 features: the live position while it is imported, the first picture, and panning."""

import json
import threading
import time
from contextlib import closing, suppress
from datetime import timedelta
from itertools import count

import numpy as np
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from benchmarks.measuring import megabytes, scratch
from tests.support.browser import chromium, new_page
from tests.support.map_server import MapServer
from tests.support.peers import Server
from tests.support.processes import eventually, start_service
from tests.support.sentences import NOON, E, N, epoch

RATE, SIDE, PARCEL = 20, 100, 20.0

# Drags the map in a circle, a step to each frame. A frame in which the old picture was only shifted is counted apart.
PAN = """async () => {
    const [ground, top] = document.querySelectorAll(".canvases canvas");
    top.setPointerCapture = () => {};
    const send = (type, step) => top.dispatchEvent(new PointerEvent(type, {
        clientX: 450 + 250 * Math.cos(step / 15), clientY: 420 + 250 * Math.sin(step / 15) }));
    const frames = [];
    send("pointerdown", 0);
    for (let step = 1, before = await new Promise(requestAnimationFrame); step <= 200; step++) {
        send("pointermove", step);
        const now = await new Promise(requestAnimationFrame);
        frames.push([now - before, ground.style.transform ? 1 : 0]);
        before = now;
    }
    send("pointerup", 0);
    return frames;
}"""
# Only a drawing strokes a Path2D on the lower canvas.
FIRST_PICTURE = """const stroke = CanvasRenderingContext2D.prototype.stroke;
CanvasRenderingContext2D.prototype.stroke = function (...path) {
    if (path.length && !window.drawn && this.canvas.nextSibling) {
        window.drawn = true;
        CanvasRenderingContext2D.prototype.stroke = stroke;
        requestAnimationFrame(() => (window.firstPicture = performance.now()));
    }
    stroke.apply(this, path);
}"""


def town():
    """As DXF-Geobau. Each parcel has a curved side, a number, a building and two boundary points."""

    def ring(layer, corners):
        vertices = "".join(f"0\nVERTEX\n8\n{layer}\n10\n{e:.3f}\n20\n{n:.3f}\n42\n{bulge}\n" for e, n, bulge in corners)
        return f"0\nPOLYLINE\n8\n{layer}\n66\n1\n70\n1\n{vertices}0\nSEQEND\n"

    entities = []
    for index in range(SIDE * SIDE):
        e, n = E + (index % SIDE - SIDE / 2) * PARCEL, N + (index // SIDE - SIDE / 2) * PARCEL
        outline = (0, 0, 0.1), (20, 0, 0), (20, 11, 0), (20, 17, 0), (8, 17, 0), (0, 17, 0)
        house = (5, 4, 0), (15, 4, 0), (15, 9, 0), (12, 9, 0), (12, 13, 0), (5, 13, 0)
        entities += [
            ring(layer, ((e + x, n + y, b) for x, y, b in shape))
            for layer, shape in (("01611", outline), ("01211", house))
        ]
        entities.append(f"0\nTEXT\n8\n01619\n10\n{e + 16:.3f}\n20\n{n + 14:.3f}\n40\n1\n1\n{index}\n")
        entities += [f"0\nPOINT\n8\n01651\n10\n{e:.3f}\n20\n{n + up:.3f}\n" for up in (0, 17)]
    return f"0\nSECTION\n2\nENTITIES\n{''.join(entities)}0\nENDSEC\n0\nEOF\n".encode()


class Stopwatch:
    """Sends epochs, and notes how long each takes to reach a client, and the service's memory."""

    def __init__(self, source, service):
        self._service, self._sent, self.peak = service, {}, 0.0
        threading.Thread(target=self._send, args=(eventually(lambda: source.connections)[-1],), daemon=True).start()

    def _send(self, receiver):
        with suppress(OSError):
            for tick in count():
                moment = NOON + timedelta(seconds=tick / RATE)
                data = epoch(moment)
                self._sent[f"{moment:%H:%M:%S.%f}"[:11]] = time.perf_counter()
                receiver.sendall(data)
                time.sleep(1 / RATE)
                if self._service.process.poll() is None:
                    self.peak = max(self.peak, megabytes(self._service.process))

    def during(self, title, work, query=""):
        delays = []

        def listen():
            with suppress(ConnectionClosed):
                for message in stream:
                    if sent := self._sent.pop(str(json.loads(message)["time"])[11:22], None):
                        delays.append(time.perf_counter() - sent)

        with connect(f"ws://127.0.0.1:{self._service.port}/api/v1/stream?job=1{query}", proxy=None) as stream:
            threading.Thread(target=listen, daemon=True).start()
            eventually(lambda: len(delays) > 5)
            delays.clear()
            began = time.perf_counter()
            work()
        median, p99, worst = np.percentile(delays, [50, 99, 100]) * 1000
        title = f"{title} ({time.perf_counter() - began:.0f} s)"
        print(f"{title}: latency median {median:.1f} ms, 99th percentile {p99:.1f} ms, worst {worst:.0f} ms")


def pan(page, title):
    """The processor's time is the browser's main thread's, which here also does the work of a graphics chip."""
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable")

    def worked():
        return next(m["value"] for m in tools.send("Performance.getMetrics")["metrics"] if m["name"] == "ThreadTime")

    before = worked()
    times, shifted = np.array(page.evaluate(PAN)).T
    drawn = times[1:][shifted[:-1] == 0]  # what a frame cost shows in when the next one begins
    median, p95 = np.percentile(drawn, [50, 95])
    print(
        f"{title}: {len(drawn) / len(times):.0%} of the frames are drawn anew, in {median:.1f} ms (95th percentile "
        f"{p95:.1f} ms), with {(worked() - before) * 1000 / len(drawn):.1f} ms of the processor"
    )


def opened(browser, service):
    page = new_page(browser)
    page.add_init_script(FIRST_PICTURE)
    page.goto(service.url)
    page.locator("#scale").get_by_text("10 m", exact=True).wait_for()
    return page


def main():
    with scratch() as folder, closing(Server(lambda _: source.closed.wait())) as source, closing(MapServer()) as mock:
        mock.write_settings(folder)
        with closing(start_service("--source", source.url, "--pole", 2, data_dir=folder)) as service:
            service.new_job(height="ln02")
            service.call("PUT", "maps", json={"enabled": True})
            watch, content = Stopwatch(source, service), town()
            watch.during("At rest", lambda: time.sleep(15))
            with chromium() as browser:
                pan(opened(browser, service), "The base map alone")

            def upload():
                about = service.call("PUT", "uploads/jobs/1/drawings/town?name=town", content=content, timeout=600)
                assert sum(layer["count"] for layer in about["layers"]) == 50_000

            watch.during(f"Importing {len(content) / 1e6:.0f} MB of DXF", upload)
            target = '&target={"kind":"feature","key":"town","index":10100}'
            watch.during("Staking a parcel", lambda: time.sleep(15), target)
            with chromium() as browser:
                page = opened(browser, service)
                first = page.wait_for_function("() => window.firstPicture").json_value()
                print(f"From opening the page to the town's first picture: {first / 1000:.2f} s")
                pan(page, "At working scale, 80 m across")
                for steps, title in (2, "320 m across"), (3, "The whole town"):
                    for _ in range(steps):
                        page.get_by_role("button", name="Zoom out").click()
                    pan(page, title)
            print(f"The service's memory at its peak: {watch.peak:.0f} MB")


if __name__ == "__main__":
    main()
