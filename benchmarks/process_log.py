"""A day at 10 Hz through the whole of `rover process`, against pynmeagps merely reading it; then ten days."""

import sys
import time

from pynmeagps import NMEAReader

from benchmarks.day_log import DAY, write_log
from benchmarks.measuring import on_one_core, run_command, scratch
from tests.support.processes import ROVER


def process(log, epochs):
    output = log.with_suffix(".csv")
    figures = run_command([*ROVER, "process", log, "-o", output])
    with output.open("rb") as rows:
        assert sum(1 for _ in rows) == epochs + 1
    return figures


def read_by_peer(reader, log, messages):
    start = time.process_time()
    with log.open("rb") as file:
        assert sum(1 for _ in reader(file)) == messages
    return time.process_time() - start


def main():
    on_one_core()
    with scratch() as folder:
        log = write_log(folder / "day.nmea", DAY)
        seconds, memory = process(log, DAY)
        peer = read_by_peer(NMEAReader, log, 3 * DAY)
        print(
            f"One day: {seconds:.1f} s and {memory:.0f} MB, pynmeagps {peer:.0f} s: {peer / seconds:.1f} times as fast"
        )
        if "--one-day" not in sys.argv:
            longer, more = process(write_log(log, 10 * DAY), 10 * DAY)
            print(f"Ten days: {longer / seconds:.1f} times the time, {more / memory:.2f} times the memory")


if __name__ == "__main__":
    main()
