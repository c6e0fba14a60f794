"""200 loopback clients on a simulated 1 Hz MSM7 stream: frames lost, and delay against a bare relay."""

import random
import selectors
import sys
import time
from contextlib import ExitStack, closing

import numpy as np

from firmware_bridge.messages.framer import Framer
from tests.support.peers import Server, ask
from tests.support.processes import Running, eventually, start_caster
from tests.support.sentences import base_message, message

CLIENTS, SECONDS = 200, 60
MOUNTPOINTS = "MEASUREMENT", "REFERENCE", "EPOCH_2050", "EPOCH_1993"
# The sizes of a real four-system MSM7 epoch, in bytes.
MSM7 = {1077: 500, 1087: 350, 1097: 550, 1127: 700}


def measure(source, port, greeting):
    """Milliseconds until each client has each epoch whole, and the number of frames lost."""
    chance, delays, expected = random.Random(1), [], []
    with ExitStack() as stack, selectors.DefaultSelector() as selector:
        clients = [
            stack.enter_context(ask(port, f"GET /{MOUNTPOINTS[n % 4]} HTTP/1.0\r\n\r\n".encode()))
            for n in range(CLIENTS)
        ]
        heard = {client: bytearray() for client in clients}
        for client in clients:
            assert not greeting or client.recv(len(greeting)) == greeting
            selector.register(client, selectors.EVENT_READ)
        time.sleep(1)
        total = 0
        for _ in range(SECONDS):
            observations = [message(number, chance.randbytes(size)) for number, size in MSM7.items()]
            expected += observations
            data = base_message() + b"".join(observations)
            total, start = total + len(data), time.perf_counter()
            source.connections[-1].sendall(data)
            while (left := start + 1 - time.perf_counter()) > 0:
                for key, _ in selector.select(left):
                    heard[key.fileobj] += key.fileobj.recv(65536)
                    if len(heard[key.fileobj]) == total:
                        delays.append(time.perf_counter() - start)
    lost = 0
    for stream in set(map(bytes, heard.values())):
        frames = Framer().feed(stream)
        lost += (5 * SECONDS - len(frames) + len(set(expected) - set(frames))) * sum(
            own == stream for own in heard.values()
        )
    return np.percentile(delays, 99) * 1000, lost


def main():
    with closing(Server(lambda _: source.closed.wait())) as source:
        with closing(
            Running([sys.executable, "-m", "benchmarks.bare_relay", "tcp", source.port], r"Relay on (\d+)\n")
        ) as relay:
            peer, _ = measure(source, int(relay.ready[1]), b"")
        with closing(start_caster("--upstream", source.url)) as caster:
            eventually(lambda: len(source.connections) == 2)
            own, lost = measure(source, caster.port, b"ICY 200 OK\r\n\r\n")
    print(f"{lost} frames lost, {own:.1f} ms (99th percentile), {own / peer:.1f} times a bare relay's")


if __name__ == "__main__":
    main()
