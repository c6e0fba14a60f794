"""A day of UBX at 10 Hz through the whole of `rover process`, against pyubx2 merely reading it."""

import math
import sys
from datetime import timedelta

from pyubx2 import UBXReader

from benchmarks.day_log import DAY
from benchmarks.measuring import on_one_core, scratch
from benchmarks.process_log import process, read_by_peer
from tests.support.binary import nav_hpposllh, nav_pvt
from tests.support.sentences import LAT, LON, NOON, H


def write_log(path, epochs):
    """Simulated NAV-PVT and NAV-HPPOSLLH of a rover that wanders about Zimmerwald."""
    with path.open("wb") as file:
        for epoch in range(epochs):
            moment, phase = NOON + timedelta(seconds=epoch / 10), epoch / 9000
            place = LAT + 0.02 * math.sin(phase), LON + 0.03 * math.cos(1.3 * phase), H + 20 * math.sin(2 * phase)
            file.write(nav_pvt(moment, *place) + nav_hpposllh(moment, *place))
    return path


def main():
    on_one_core()
    epochs = DAY // 24 if "--one-hour" in sys.argv else DAY
    with scratch() as folder:
        log = write_log(folder / "day.ubx", epochs)
        seconds, memory = process(log, epochs)
        peer = read_by_peer(UBXReader, log, 2 * epochs)
    print(
        f"{epochs} epochs: {seconds:.1f} s and {memory:.0f} MB, pyubx2 {peer:.0f} s: {peer / seconds:.1f} times as fast"
    )


if __name__ == "__main__":
    main()
