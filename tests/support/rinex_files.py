"""RINEX files cut and changed as text, for baselines whose answer is known."""

import csv
import gzip
import math
import re
import subprocess
from datetime import UTC, datetime
from functools import cache

import hatanaka

_EPOCH = re.compile(rb"^(?:> | )(\d{4}|[ \d]\d)" + rb" ([ \d]\d)" * 4 + rb" ?([ \d]?\d\.\d{7})  [01]", re.M)
# Metres in a unit of C1C, L1C, C2W and L2W, which is what the simulated rovers have.
_UNITS = 1.0, 0.190293673, 1.0, 0.244210213


@cache
def plain(path):
    return hatanaka.decompress(path.read_bytes())


@cache
def epochs_of(content):
    """The header, and each epoch's time and text."""
    found = list(_EPOCH.finditer(content, content.index(b"END OF HEADER")))
    times = [
        datetime(int(f[1]) % 2000 + 2000, *map(int, f.groups()[1:5]), tzinfo=UTC).timestamp() + float(f[6])
        for f in found
    ]
    edges = [f.start() for f in found] + [len(content)]
    return content[: edges[0]], [(time, content[a:b]) for time, a, b in zip(times, edges, edges[1:], strict=False)]


def between(content, start, end):
    header, epochs = epochs_of(content)
    return header + b"".join(text for time, text in epochs if start <= time < end)


def minutes(content, first, count):
    """Counted from the file's first epoch."""
    start = epochs_of(content)[1][0][0] + 60 * first
    return between(content, start, start + 60 * count)


def with_header(content, label, text):
    """The first line of that label replaced or added, or with None removed."""
    line = b"" if text is None else f"{text:<60}{label}\n".encode()
    changed, count = re.subn(rb"(?m)^.{60}" + re.escape(label.encode()) + rb".*\n", lambda _: line, content, count=1)
    return changed if count else re.sub(rb"(?m)^(?= +END OF HEADER)", lambda _: line, content, count=1)


def header_position(content):
    return tuple(map(float, re.search(rb"(?m)^(.{42}) +APPROX POSITION", content)[1].split()))


def delayed(content, orbits, delay_at, folder):
    """A simulated rover whose ranges are longer by `delay_at(elevation)`. rnx2rtkp finds the elevations."""
    (folder / "air.obs").write_bytes(content)
    (folder / "air.nav").write_bytes(gzip.decompress(orbits.read_bytes()))
    command = ["rnx2rtkp", "-p", "0", "-m", "0", "-y", "2", "-o", "air.pos", "air.obs", "air.nav"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    rows = [row for row in csv.reader((folder / "air.pos.stat").read_text().splitlines()) if row[0] == "$SAT"]
    elevations = {(round(float(row[2])) % 86400, row[3]): math.radians(float(row[6])) for row in rows}
    assert elevations
    lines, second = [], None
    for line in content.decode().splitlines():
        if line.startswith(">"):
            second = round(sum(float(part) * unit for part, unit in zip(line.split()[4:7], (3600, 60, 1), strict=True)))
        elif elevation := elevations.get((second, line[:3])):
            fields = [line[start : start + 16] for start in range(3, 67, 16)]
            line = line[:3] + "".join(
                f"{float(field[:14]) + delay_at(elevation) / unit:14.3f}{field[14:]:2}" if field.strip() else " " * 16
                for field, unit in zip(fields, _UNITS, strict=True)
            )
        lines.append(line)
    return "\n".join([*lines, ""]).encode()


def in_other_air(content, orbits, zenith_delay, folder):
    """By Chao's wet mapping, which the program does not use."""
    return delayed(content, orbits, lambda e: zenith_delay / (math.sin(e) + 0.00035 / (math.tan(e) + 0.017)), folder)


def raised(content, orbits, metres, folder):
    """And the air that it then stands above, 0.3 mm for each metre, is neglected."""
    return delayed(content, orbits, lambda elevation: -metres * math.sin(elevation), folder)
