"""The real and simulated baselines whose answers are known, and `rover baseline` on a window of one."""

import csv
import io
import sys
from contextlib import chdir, redirect_stderr, suppress
from dataclasses import dataclass, replace

import numpy as np
from pyproj import Transformer

from rover.cli.main import main
from tests.support.rinex_files import between, epochs_of, header_position, in_other_air, plain, with_header

TO_GEODETIC = Transformer.from_crs(4978, 4979)


def axes(point):
    """East, north and up."""
    lat, lon = np.radians(TO_GEODETIC.transform(*point)[:2])
    east, up = [-np.sin(lon), np.cos(lon), 0], [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.array([east, np.cross(up, east), up])


def raised(point, metres):
    return tuple(np.array(point) + metres * axes(point)[2])


@dataclass(frozen=True)
class Set:
    folder: str
    rover: str
    base: str
    orbits: str
    antex: str | None
    rover_truth: tuple
    base_truth: tuple
    minutes: int

    def swapped(self):
        return replace(self, rover=self.base, base=self.rover, rover_truth=self.base_truth, base_truth=self.rover_truth)


REAL = {
    "hers_hert": Set(
        *("hers_hert_antennas", "hers.18d.gz", "hert.18d.gz", "brdc.18n.gz", "igs08_excerpt.atx"),
        *((4033469.9276, 23673.1031, 4924301.4359), (4033460.7531, 23538.0162, 4924318.3881), 120),
    ),
    "pasa_scoa": Set(
        *("pasa_scoa_22km", "pasa.crx.gz", "scoa.crx.gz", "nav_FITTED.rnx", "igs20_excerpt.atx"),
        *((4644908.9870, -156644.9371, 4353623.1586), (4639940.4296, -136224.8116, 4359552.5028), 120),
    ),
    "zegv_delf": Set(
        *("zegv_delf_35km", "zegv.21d.gz", "delf.21d.gz", "nav.rnx.gz", None),
        *((3908910.3954, 330932.7705, 5012262.6124), (3924687.7020, 301132.7660, 5001910.7750), 1440),
    ),
    "garr_mata": Set(
        *("garr_mata_51km_dh511", "garr.10d.gz", "mata.10d.gz", "brdc.10n.gz", "igs08_excerpt.atx"),
        raised((4796983.5767, 160309.1177, 4187340.3773), -0.048),
        *((4776835.5870, 202618.9947, 4207574.6304), 1440),
    ),
    "wettzell": Set(
        *("wettzell_wtzz_wtzr", "rover.crx.gz", "base.crx.gz", "nav.rnx.gz", None),
        *((4075579.1662, 931853.3840, 4801569.1935), (4075580.2884, 931854.0685, 4801568.2852), 60),
    ),
}


def alpine(data, name):
    """A simulated rover. Its header holds its truth, and is blanked before the program sees it."""
    truth = header_position(plain(data / "zimm_alpine_synthetic" / name))
    zimm = 4331297.3480, 567555.6390, 4633133.7280
    return Set("zimm_alpine_synthetic", name, "zimm.21d.gz", "nav.rnx.gz", None, truth, zimm, 60)


@dataclass(frozen=True)
class Result:
    fix: str
    error: np.ndarray
    """East, north and up, in millimetres."""
    sigma: np.ndarray


def typed(command, folder):
    """The command line runs in this process, which spares each of the hundreds of runs its start."""
    (folder / "rows.csv").unlink(missing_ok=True)
    sys.argv = list(map(str, command))
    with chdir(folder), redirect_stderr(said := io.StringIO()), suppress(SystemExit):
        main()
    assert (folder / "rows.csv").exists(), said.getvalue()
    return (folder / "rows.csv").read_text()


def solve(data, folder, chosen, first, minutes, flags, air=0.0):
    """`first` is the window's first minute within the rover's file."""
    place = data / chosen.folder
    rover, base = (
        with_header(plain(place / name), "APPROX POSITION XYZ", None) for name in (chosen.rover, chosen.base)
    )
    start = epochs_of(rover)[1][0][0] + 60 * first
    rover, base = (between(content, start, start + 60 * minutes) for content in (rover, base))
    (folder / "rover.rnx").write_bytes(in_other_air(rover, place / chosen.orbits, air, folder) if air else rover)
    (folder / "base.rnx").write_bytes(base)
    command = ["rover", "baseline", "rover.rnx", "--base", "base.rnx", "--nav", place / chosen.orbits, *flags]
    command += ["--base-position", ",".join(f"{axis:.4f}" for axis in chosen.base_truth), "--base-frame", "etrs89-xyz"]
    command += ["--base-epoch", "measurement", "--data-dir", "data"]
    command += ["--antex", place / chosen.antex] if chosen.antex else []
    (row,) = csv.DictReader(typed([*command, "-o", "rows.csv"], folder).splitlines())
    error = axes(chosen.rover_truth) @ (np.array([float(row[axis]) for axis in "xyz"]) - chosen.rover_truth)
    sigma = [float(row[name]) for name in ("sigma_position", "sigma_position", "sigma_ellipsoid")]
    return Result(row["fix"], 1000 * error, 1000 * np.array(sigma))
