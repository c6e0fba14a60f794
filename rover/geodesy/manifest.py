"""A model pack's manifest.json: what it may say, read strictly."""

import json
import math
import re
from dataclasses import asdict, dataclass, fields
from typing import Any, get_args

from rover.geodesy.epochs import checked_epoch
from rover.geodesy.errors import RoverError
from rover.geodesy.grid import GridCrs, Interpolation

FORMAT_VERSION = 1
MANIFEST_NAME = "manifest.json"

NATIONAL_GRIDS = ("geoid", "norm_ln02", "korrektur", "bougan")
REQUIRED_FILES = (*NATIONAL_GRIDS, "fineltra", "velocity", "velocity_sigma")
OPTIONAL_FILES = ("quasigeoid", "quasigeoid_rate", "stations", "refinement", "refinement_sigma")
"""With a quasigeoid (metres above its own datum's ellipsoid), CHVRF no longer comes from the national grids.

A refinement raises the quasi-geoid, whichever it is. Its sigma is that of the two together.
"""

PROVISIONAL_SUFFIX = "-prov"


@dataclass(frozen=True)
class PackFile:
    file: str
    sha256: str
    source: str
    crs: GridCrs = "lv95"
    interpolation: Interpolation = "bilinear"


@dataclass(frozen=True)
class Accuracies:
    """One sigma, in metres. HTRANS's rises evenly from the Plateau (up to 800 m) to the Alps (2500 m)."""

    geoid: float
    quasigeoid: float
    htrans_plateau: float
    htrans_alps: float


@dataclass(frozen=True)
class Manifest:
    frame: str
    version: str
    provisional: bool
    reference_epoch: float
    datum_offset: float
    """Metres added to the normal height that the grids give."""
    accuracies: Accuracies
    files: dict[str, PackFile]

    def to_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=2, ensure_ascii=False) + "\n"


def parse_manifest(content: bytes) -> Manifest:
    try:
        raw = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise RoverError(f"it is not JSON ({error})") from None
    version = _entry(raw, "format_version", int)
    if version != FORMAT_VERSION:
        raise RoverError(f"it has format version {version} and this program reads {FORMAT_VERSION}: update swiss-rover")
    frame, provisional = _entry(raw, "frame", str), _entry(raw, "provisional", bool)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9._-]{0,39}", frame):
        raise RoverError("'frame' must be a name of up to 40 letters, digits, dots, dashes and underscores")
    if provisional != frame.endswith(PROVISIONAL_SUFFIX):
        raise RoverError(f"'frame' must end in {PROVISIONAL_SUFFIX} if, and only if, 'provisional' is true")
    accuracies = _entry(raw, "accuracies", dict)
    return Manifest(
        frame=frame,
        version=_entry(raw, "version", str),
        provisional=provisional,
        reference_epoch=checked_epoch(_number(raw, "reference_epoch", -math.inf, math.inf)),
        datum_offset=_number(raw, "datum_offset", -10, 10),
        accuracies=Accuracies(**{field.name: _number(accuracies, field.name, 0, 10) for field in fields(Accuracies)}),
        files=_files(_entry(raw, "files", dict)),
    )


def _files(raw: dict[str, Any]) -> dict[str, PackFile]:
    if missing := [role for role in REQUIRED_FILES if role not in raw]:
        raise RoverError(f"'files' lacks {', '.join(missing)}")
    if unknown := [role for role in raw if role not in REQUIRED_FILES + OPTIONAL_FILES]:
        raise RoverError(f"'files' names {unknown[0]!r}, which this program would not use")
    if "quasigeoid_rate" in raw and "quasigeoid" not in raw:
        raise RoverError("'quasigeoid_rate' needs a 'quasigeoid'")
    if ("refinement" in raw) != ("refinement_sigma" in raw):
        raise RoverError("'refinement' and 'refinement_sigma' need each other")
    files = {
        role: PackFile(**{field.name: _entry(entry, field.name, str) for field in fields(PackFile)})
        for role, entry in raw.items()
    }
    for role, entry in files.items():
        if not re.fullmatch(r"\w[\w.-]{0,99}", entry.file, re.ASCII):
            raise RoverError(f"the file of {role} must be a plain name within the pack's folder")
        if entry.crs not in get_args(GridCrs) or entry.interpolation not in get_args(Interpolation):
            raise RoverError(f"{role} needs a crs of {get_args(GridCrs)} and one of {get_args(Interpolation)}")
        if role in NATIONAL_GRIDS and (entry.crs, entry.interpolation) != ("lv95", "biquadratic"):
            raise RoverError(f"{role} must be in lv95 and biquadratic, as swisstopo defines it")
    return files


def _entry(raw: object, key: str, *kinds: type) -> Any:
    if not isinstance(raw, dict) or type(raw.get(key)) not in kinds:
        raise RoverError(f"{key!r} is missing or is not of type {kinds[0].__name__}")
    return raw[key]


def _number(raw: object, key: str, low: float, high: float) -> float:
    value = _entry(raw, key, float, int)
    if not (low <= value <= high and abs(value) < 1e9):
        raise RoverError(f"{key!r} is out of range")
    return float(value)
