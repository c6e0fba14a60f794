"""What the benchmarks share."""

import os
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil


def on_one_core():
    """Child processes inherit it."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def megabytes(process):
    return psutil.Process(process.pid).memory_info().rss / 1e6


def children_seconds():
    """Of the processor, for the children that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def run_command(command):
    """Seconds of the processor, and the peak resident memory in MB."""
    start, peak = children_seconds(), 0.0
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    while process.poll() is None:
        peak = max(peak, megabytes(process))
        time.sleep(0.02)
    assert process.returncode == 0, process.stderr.read().decode()
    return children_seconds() - start, peak


@contextmanager
def scratch():
    with TemporaryDirectory(prefix="rover-benchmark-") as folder:
        yield Path(folder)
