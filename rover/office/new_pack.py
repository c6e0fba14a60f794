"""A new model pack's folder, which appears whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rover.geodesy.errors import RoverError
from rover.geodesy.grid import Grid
from rover.geodesy.manifest import MANIFEST_NAME, Manifest
from rover.geodesy.pack import ModelPack, load_pack
from rover.geodesy.pack_writer import add_grid


def refuse_existing(folder: Path) -> None:
    if folder.exists():
        raise RoverError(f"{folder} exists already. Choose a new folder: stored results may name the pack in it.")


@contextmanager
def drafted(
    folder: Path, manifest: Manifest, copied_from: Path, grids: Mapping[str, tuple[Grid, str]]
) -> Iterator[ModelPack]:
    """With the manifest's files, and new grids with their sources. It becomes `folder` if the block ends well."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch) / "pack"
            draft.mkdir()
            files = {role: entry for role, entry in manifest.files.items() if role not in grids}
            for entry in files.values():
                shutil.copyfile(copied_from / entry.file, draft / entry.file)
            files |= {role: add_grid(draft, role, grid, source) for role, (grid, source) in grids.items()}
            (draft / MANIFEST_NAME).write_bytes(replace(manifest, files=files).to_json().encode())
            yield load_pack(draft)
            draft.rename(folder)
    except OSError as error:
        raise RoverError(f"{folder} cannot be written ({error.strerror}).") from None
