"""A model pack: the grids and constants that realise one CHVRF frame, checked as they are loaded."""

import hashlib
import io
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from rover.geodesy.errors import RoverError
from rover.geodesy.geotiff import read_grid
from rover.geodesy.grid import Grid
from rover.geodesy.manifest import MANIFEST_NAME, NATIONAL_GRIDS, Manifest, PackFile, parse_manifest
from rover.geodesy.mesh import Mesh


@dataclass(frozen=True, eq=False)
class ModelPack:
    folder: Path
    manifest: Manifest
    checksum: str
    """SHA-256 of the manifest, which holds every file's own."""
    grids: dict[str, Grid]
    """By their role in the manifest. Velocities and rates are in mm/yr, bougan in mGal, the rest in metres."""
    mesh: Mesh

    @property
    def name(self) -> str:
        return self.manifest.frame

    @property
    def reference_epoch(self) -> float:
        return self.manifest.reference_epoch

    @property
    def identity(self) -> str:
        """Names this pack exactly, for stored points and reports."""
        return f"{self.name} {self.manifest.version} ({self.checksum[:12]})"


def bundled_folder() -> Path:
    installed = Path(__file__).parent / "bundled_pack"
    checkout = Path(__file__).parents[2] / "grids" / "pack"
    return checkout if not installed.is_dir() and checkout.is_dir() else installed


def load_pack(folder: str | os.PathLike[str] | None = None) -> ModelPack:
    """The pack in a folder, or the bundled one. A missing or damaged file is an error; there is no fallback."""
    if folder is None:
        return _bundled_pack()
    path = Path(folder)
    try:
        return _load(path)
    except RoverError as error:
        raise RoverError(
            f"The model pack in {path} cannot be used: {error}. Install or build the pack again."
        ) from None


@cache
def _bundled_pack() -> ModelPack:
    return load_pack(bundled_folder())


def _load(folder: Path) -> ModelPack:
    manifest_bytes = _read(folder / MANIFEST_NAME)
    try:
        manifest = parse_manifest(manifest_bytes)
    except RoverError as error:
        raise RoverError(f"in {MANIFEST_NAME}, {str(error).rstrip('.')}") from None
    contents = {role: _verified(folder, entry) for role, entry in manifest.files.items()}
    grids = {}
    for role, entry in manifest.files.items():
        try:
            if role == "fineltra":
                mesh = _read_mesh(contents[role])
            elif role != "stations":
                grids[role] = read_grid(contents[role], entry.crs, entry.interpolation)
        except Exception as error:  # tifffile and numpy raise many kinds for a file that is not theirs
            raise RoverError(f"{entry.file} is not a readable {role} file ({error})") from error
    if len({grids[role].lattice for role in NATIONAL_GRIDS}) > 1:
        raise RoverError("the four national grids do not share their nodes")
    return ModelPack(folder, manifest, hashlib.sha256(manifest_bytes).hexdigest(), grids, mesh)


def _read_mesh(file: io.BytesIO) -> Mesh:
    with np.load(file) as arrays:
        return Mesh(arrays["lv03"][arrays["triangles"]], arrays["lv95"][arrays["triangles"]])


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise RoverError(f"{path.name} cannot be read ({error.strerror})") from None


def _verified(folder: Path, entry: PackFile) -> io.BytesIO:
    content = _read(folder / entry.file)
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        raise RoverError(f"{entry.file} is damaged (its checksum differs from the manifest's)")
    return io.BytesIO(content)
