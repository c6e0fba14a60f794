"""At 20 Hz with 10 WebSocket clients: latency against a bare relay, CPU and memory. Then a million replayed epochs."""

import asyncio
import re
import sys
import time
from contextlib import closing
from datetime import timedelta

import numpy as np
import psutil
from websockets.asyncio.client import connect

from benchmarks.day_log import write_log
from benchmarks.measuring import megabytes, scratch
from tests.support.peers import Server
from tests.support.processes import Running, eventually, start_service
from tests.support.sentences import NOON, clock, gga, gst, rmc

RATE, CLIENTS, SECONDS = 20, 10, 60


async def latencies(source, url):
    """Milliseconds from each GGA's last byte to each client. The GST follows apart, as on a serial line."""
    sent, delays = {}, []

    async def listen(stream):
        seen = set()
        async for message in stream:
            now, found = time.perf_counter(), re.search(r'"time": "[\d-]+T([\d:.]{11})|GGA,([\d.]+)', message)
            if found and (key := (found[1] or found[2]).replace(":", "")) not in seen:
                seen.add(key)
                delays.append(now - sent[key])

    listeners = [asyncio.create_task(listen(await connect(url, proxy=None))) for _ in range(CLIENTS)]
    receiver, start = eventually(lambda: source.connections)[-1], time.perf_counter()
    for count in range(RATE * SECONDS):
        moment = NOON + timedelta(seconds=count / RATE)
        data = rmc(moment) + gga(moment)
        await asyncio.sleep(start + count / RATE - time.perf_counter())
        sent[clock(moment)] = time.perf_counter()
        receiver.sendall(data)
        await asyncio.sleep(0.015)
        receiver.sendall(gst(moment))
    await asyncio.sleep(0.2)
    for listener in listeners:
        listener.cancel()
    assert len(delays) >= 0.999 * RATE * SECONDS * CLIENTS
    return np.array(delays) * 1000


def at_20_hz(folder):
    with closing(Server(lambda _: source.closed.wait())) as source:
        relay = Running([sys.executable, "-m", "benchmarks.bare_relay", "websocket", source.port], r"Relay on (\d+)\n")
        with closing(relay):
            peer = np.percentile(asyncio.run(latencies(source, f"ws://127.0.0.1:{relay.ready[1]}")), 99)
        with closing(start_service("--source", source.url, data_dir=folder)) as service:
            eventually(lambda: len(source.connections) == 2)
            service.get("status")
            usage = psutil.Process(service.process.pid)
            usage.cpu_percent()
            own = asyncio.run(latencies(source, f"ws://127.0.0.1:{service.port}/api/v1/stream"))
            cpu, memory = usage.cpu_percent(), megabytes(service.process)
    median, p99 = np.percentile(own, [50, 99])
    print(f"Latency: median {median:.1f} ms, 99th percentile {p99:.1f} ms, {p99 / peer:.1f} times a bare relay's")
    print(f"Load: {cpu:.1f}% of a core, {memory:.0f} MB")


async def memory_while_replaying(service):
    samples = []
    async with connect(f"ws://127.0.0.1:{service.port}/api/v1/stream", proxy=None) as stream:
        async for message in stream:
            samples.append(megabytes(service.process))
            if '"stale": true' in message and service.get("status")["receiver"]["code"] == "replay_ended":
                break
    return samples[len(samples) // 10], samples[-1]


def main():
    with scratch() as folder:
        at_20_hz(folder)
        if "--latency" in sys.argv:
            return
        log = write_log(folder / "log.nmea", 10**6)
        with closing(start_service("--source", log, "--speed", 10**6, data_dir=folder)) as service:
            early, late = asyncio.run(memory_while_replaying(service))
        print(f"A million replayed epochs: {early:.1f} MB after a tenth, {late:.1f} MB at the end")


if __name__ == "__main__":
    main()
