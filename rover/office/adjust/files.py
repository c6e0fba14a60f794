"""Several files as one set of measurements."""

import hashlib
import io
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from rover.adjustment.observations import GON
from rover.formats.network.measurements import Measurements
from rover.formats.network.reader import read_measurements
from rover.formats.points.options import ReadOptions
from rover.geodesy.errors import RoverError


def read_files(
    paths: Sequence[Path],
    options: ReadOptions,
    marks: Collection[str],
    notes: list[str],
    height: str | None = None,
    epochs: Mapping[Path, float] | None = None,
) -> Measurements:
    found, seen = Measurements(), dict[bytes, Path]()
    for path in paths:
        name = path.name if [other.name for other in paths].count(path.name) == 1 else str(path)
        with path.open("rb") as opened:
            file = opened if opened.seekable() else io.BytesIO(opened.read())
            read = read_measurements(file, name, options, notes, marks, height)
            found.add(read.dated(epochs[path]) if epochs and path in epochs else read)
            file.seek(0)
            digest = hashlib.file_digest(file, "sha256").digest()
        if digest in seen:
            raise RoverError(f"{path} is the same as {seen[digest]}, and would seem to confirm it. Give it once.")
        seen[digest] = path
    if unmet := set(marks) - {name for line in found.lines for name in (line.start, line.end)}:
        raise RoverError(f"No levelled line passes over {', '.join(sorted(unmet))}. Check --mark.")
    return found


def digest_of(path: Path) -> str:
    """Its SHA-256. A pipe cannot be read a second time."""
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "–"


def is_planned(found: Measurements) -> bool:
    """Whether the values are all stand-ins, as in the .mes files that planning tools write."""
    return (
        len(found.observations) > 2
        and not found.lines
        and all(round(o.value / GON if o.is_angle else o.value, 9) in (0, 1) for o in found.observations)
    )
