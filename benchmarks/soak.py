"""A simulated ten-hour day at 1 Hz, played fast, with link faults, browser reloads and kills of the service.

The ground's height tells the time: it steps up by a metre on each new point. So a stored point shows by its height
whether it was made of current epochs.
"""

import random
import threading
import time
from contextlib import ExitStack, closing, suppress
from datetime import datetime, timedelta

from benchmarks.measuring import megabytes, scratch
from tests.support.browser import chromium, new_page
from tests.support.peers import MockCaster, Server
from tests.support.processes import eventually, free_port, start_service
from tests.support.sentences import NOON, H, base_message, epoch, message

HOURS, SPEED = 10, 100
# No kills in this part of the day, so that one process lives long enough to show a leak.
UNBROKEN = 2.0, 9.0


class Receiver(Server):
    def __init__(self):
        self.point, self.second, self.silent, self._start = 0, 0, False, time.monotonic()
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
                connection.sendall(epoch(NOON + timedelta(seconds=second), h=H + self.point))
            second += 1

    def _drain(self, connection):
        with suppress(OSError):
            while connection.recv(65536):
                pass


def main():
    chance, confirmed, memory, counts = random.Random(8), {}, [], dict.fromkeys(("faults", "reloads", "kills"), 0)
    with ExitStack() as stack:
        folder, browser, port = stack.enter_context(scratch()), stack.enter_context(chromium()), free_port()
        caster = stack.enter_context(closing(MockCaster(base_message(virtual=True) + message(1077))))
        receiver = stack.enter_context(closing(Receiver()))

        def start():
            return stack.enter_context(
                closing(
                    start_service(
                        "--source", receiver.url, "--ntrip", caster.address(), "--pole", 2, data_dir=folder, port=port
                    )
                )
            )

        service = start()
        job, page = service.new_job(seconds=0.5), new_page(browser)
        page.goto(f"{service.url}/#map")
        while (hour := receiver.seconds / 3600) < HOURS:
            event = chance.choice(["none", "silence", "hang up", "caster", "reload", "kill"])
            unbroken = UNBROKEN[0] < hour < UNBROKEN[1]
            if event == "silence":  # the surveyor walks on and presses the button while the link is dead
                receiver.silent = True
                eventually(lambda: service.get("position")["age"] is None or service.get("position")["age"] > 0.2)  # noqa: B023
            asked = receiver.second
            receiver.point += 1
            name = f"P{receiver.point}"
            order = {"request": name, "name": name}
            service.call("POST", f"jobs/{job}/occupations", json=order)
            time.sleep(3.0 if event == "silence" else chance.uniform(0, 0.7))
            receiver.silent = False
            if event in ("hang up", "caster"):
                (receiver if event == "hang up" else caster).hang_up()
            elif event == "reload":
                page.reload()
            elif event == "kill" and not unbroken:
                service.kill()
                service = start()
                counts["kills"] += 1
            counts["faults"] += event in ("silence", "hang up", "caster")
            counts["reloads"] += event == "reload"
            stored = service.measure(job, name, name)["occupation"]
            confirmed[name] = stored["id"]
            assert abs(stored["h_reported"] - H - receiver.point) < 1e-3, f"{name} holds another place's height"
            assert (datetime.fromisoformat(stored["start"]) - NOON).total_seconds() >= asked, f"{name} holds old epochs"
            memory += [megabytes(service.process)] * unbroken

        kept = {point["name"]: point["occupations"] for point in service.get(f"jobs/{job}")["points"]}
        assert kept == {name: [number] for name, number in confirmed.items()}, "a confirmed point was lost or doubled"
        page.wait_for_function("() => document.body.dataset.link === 'live'")
        assert "Traceback" not in service.log
    print(
        f"{len(confirmed)} points confirmed and kept, none stale, through "
        + ", ".join(f"{n} {what}" for what, n in counts.items())
    )
    print(f"Memory: {memory[len(memory) // 7]:.1f} MB in the fourth hour, {memory[-1]:.1f} MB in the ninth")


if __name__ == "__main__":
    main()
