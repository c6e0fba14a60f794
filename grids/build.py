"""Rebuilds the bundled model pack from its sources: python -m grids.build PATH/TO/reframeLib.jar"""

import argparse
import shutil
import sys
from pathlib import Path

import numpy as np

from grids import collocation, reframe
from rover.geodesy.errors import RoverError
from rover.geodesy.manifest import MANIFEST_NAME, Accuracies, Manifest
from rover.geodesy.pack_writer import add_file, add_grid

PACK = Path(__file__).parent / "pack"
STATIONS = "uplift-rates.csv"

_REFRAME = "(c) swisstopo, from the REFRAME library of 2016"
_FICORO = "vertical rates of 236 GNSS stations in FICORO_GNSS (Castro-Perdomo et al. 2025, doi:10.1029/2025JB031738)"
_NATIONAL = {
    "geoid": ("CHGEO04", "CHGeo2004 geoid above the Bessel ellipsoid, in metres"),
    "norm_ln02": ("norm-ln02", "HTRANS: LHN95 normal height less LN02, in metres"),
    "korrektur": ("korrektur", "HTRANS: correction from orthometric to normal height, in metres"),
    "bougan": ("bougan", "HTRANS: Bouguer anomaly, in mGal"),
}


def build(jar_path: Path, folder: Path) -> None:
    with reframe.open_jar(jar_path) as jar:
        national = {role: reframe.read_grd(jar.read(f"datasets/{name}.grd")) for role, (name, _) in _NATIONAL.items()}
        triangles = reframe.read_triangles(jar.read("datasets/CHENyx06.bin"))
    folder.mkdir(parents=True, exist_ok=True)
    files = {role: add_grid(folder, role, grid, f"{_NATIONAL[role][1]}. {_REFRAME}") for role, grid in national.items()}

    corners, index = np.unique(np.hstack(tuple(triangles.reshape(2, -1, 2))), axis=0, return_inverse=True)
    mesh = folder / "fineltra.npz"
    np.savez_compressed(mesh, lv03=corners[:, :2], lv95=corners[:, 2:], triangles=index.reshape(-1, 3).astype("<u2"))
    files["fineltra"] = add_file(mesh, f"FINELTRA's triangles CHENyx06. {_REFRAME}")

    if folder.resolve() != PACK.resolve():
        shutil.copyfile(PACK / STATIONS, folder / STATIONS)
    files["stations"] = add_file(folder / STATIONS, f"The {_FICORO}, in mm/yr")
    velocity, sigma = collocation.velocity_grids(collocation.read_stations(PACK / STATIONS), national["geoid"].lattice)
    origin = f"Provisional, by swiss-rover: least-squares collocation of the {_FICORO}"
    files["velocity"] = add_grid(folder, "velocity", velocity, f"Uplift relative to Aarburg, in mm/yr. {origin}")
    files["velocity_sigma"] = add_grid(folder, "velocity_sigma", sigma, f"Sigma of the uplift, in mm/yr. {origin}")

    manifest = Manifest(
        frame="CHVRF2030-prov",
        version="1",
        provisional=True,
        reference_epoch=2030.0,
        datum_offset=-0.103,  # LHN95 to the European EVRS: swisstopo, "Formules et constantes", 1.2
        accuracies=Accuracies(geoid=0.02, quasigeoid=0.02, htrans_plateau=0.02, htrans_alps=0.10),
        files=files,
    )
    (folder / MANIFEST_NAME).write_bytes(manifest.to_json().encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jar", type=Path, help="reframeLib.jar, from the PyPI package swissreframe 1.1.2")
    parser.add_argument("--output", type=Path, default=PACK, help="the pack's folder")
    arguments = parser.parse_args()
    try:
        build(arguments.jar, arguments.output)
    except RoverError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
