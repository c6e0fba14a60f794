"""`rover convert` against PROJ's cs2cs: a million rows from ETRS89 to LV95 + LHN95, file to file, on one core."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import children_seconds, on_one_core, run_command, scratch
from tests.support.outside import SHARED
from tests.support.processes import ROVER

ROWS, ROUNDS = 10**6, 3
PEER_FORMAT = "{1:.9f} {2:.9f} {3:.3f} P{0}\n"
SPELLINGS = {
    "CSV": ("name,lat,lon,h\n", "P{0},{1:.9f},{2:.9f},{3:.3f}\n"),
    "cs2cs's own input": ("", PEER_FORMAT),
    "columns lined up with spaces": ("", "P{0:<11}{1:16.9f}{2:16.9f}{3:12.3f}\n"),
    "quoted names": ("name,lat,lon,h\n", '"Bühl, {0}",{1:.9f},{2:.9f},{3:.3f}\n'),
}


def write_points(path, header, row, count):
    random = np.random.default_rng(1)
    columns = (random.uniform(low, high, count).tolist() for low, high in ((46.2, 47.5), (6.9, 9.4), (300, 4000)))
    with path.open("w", encoding="utf-8") as file:
        file.write(header)
        file.writelines(map(row.format, range(count), *columns))


def timed(command, **options):
    """Seconds on the clock and of the processor."""
    start, used = time.perf_counter(), children_seconds()
    subprocess.run(command, check=True, stderr=subprocess.DEVNULL, **options)
    return time.perf_counter() - start, children_seconds() - used


def main():
    on_one_core()
    grids = Path(sys.argv[1]) if len(sys.argv) > 1 else SHARED / "peer-grids"
    if not (shutil.which("cs2cs") and (grids / "ch_swisstopo_chgeo2004_ETRS89_LHN95.tif").exists()):
        sys.exit("Install cs2cs, and name the folder that holds PROJ-data's ch_swisstopo_chgeo2004_ETRS89_LHN95.tif.")
    environment = os.environ | {"PROJ_DATA": f"/usr/share/proj{os.pathsep}{grids}", "PROJ_NETWORK": "OFF"}
    with scratch() as folder:
        given, ours, theirs = folder / "in.txt", folder / "out.csv", folder / "out.txt"
        convert = [*ROVER, "convert", "--from", "etrs89", "--to", "lv95+lhn95", given, "-o", ours]
        write_points(folder / "peer.txt", "", PEER_FORMAT, ROWS)

        def peer():
            with theirs.open("wb") as output:
                command = ["cs2cs", "-f", "%.4f", "EPSG:4937", "EPSG:2056+5729", folder / "peer.txt"]
                return timed(command, stdout=output, env=environment)

        for title, spelling in SPELLINGS.items():
            write_points(given, *spelling, ROWS)
            own, other = np.min([(timed(convert), peer()) for _ in range(ROUNDS)], axis=0)
            columns = ours.open(encoding="utf-8").readline().split(",")
            at = [columns.index(axis) for axis in "enh"]
            result = np.loadtxt(ours, delimiter=",", quotechar='"', skiprows=1, usecols=at, encoding="utf-8")
            apart = np.abs(result - np.loadtxt(theirs, usecols=(0, 1, 2)))
            assert len(result) == ROWS and np.median(apart, axis=0).max() < 0.002, "the peer is not doing the same job"
            print(
                f"{title}: {own[0]:.2f} s, cs2cs {other[0]:.2f} s: {other[0] / own[0]:.1f} times as fast "
                f"({other[1] / own[1]:.1f} by processor time)"
            )
        peaks = []
        for count in ROWS // 10, ROWS, 3 * ROWS:
            write_points(given, *SPELLINGS["CSV"], count)
            peaks.append(f"{run_command(convert)[1]:.0f} MB for {count} rows")
        print("Peak memory:", ", ".join(peaks))


if __name__ == "__main__":
    main()
