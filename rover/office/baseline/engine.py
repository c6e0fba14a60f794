"""Runs RTKLIB in a child process, on short fixed file names: it builds shell commands from them."""

import importlib.util
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from rover.geodesy.errors import RoverError

_LONGEST_RUN = 3600
_BINDING = [sys.executable, "-P", str(Path(__file__).with_name("binding.py"))]
_HOW_TO_GET = (
    'Install it with `pip install ".[ppk]"` in the swiss-rover folder, '
    "or put rnx2rtkp and convbin on the PATH (`apt install rtklib`)."
)


@dataclass(frozen=True)
class Engine:
    name: str
    """pyrtklib5 or rnx2rtkp."""

    def solve(self, folder: Path, options: Mapping[str, object], inputs: Sequence[str]) -> Path:
        (folder / "run.conf").write_text(
            "".join(f"{key}={value}\n" for key, value in options.items()), "ascii", "replace"
        )
        if self.name == "pyrtklib5":
            _run([*_BINDING, "solve", "run.conf", "run.pos", *inputs], folder)
        else:
            _run(["rnx2rtkp", "-k", "run.conf", "-o", "run.pos", *inputs], folder)
        return folder / "run.pos"

    def convert(self, folder: Path, kind: str, raw: bytes, near: float) -> list[bytes]:
        """UBX or RTCM to RINEX observations and orbits. RTCM names no week, and needs a time `near` its own."""
        outputs = folder / "raw.obs", folder / "raw.nav"
        (folder / "raw.bin").write_bytes(raw)
        if self.name == "pyrtklib5":
            _run([*_BINDING, "convert", kind, str(int(near)), "raw.bin", "raw.obs", "raw.nav"], folder)
        else:
            start = datetime.fromtimestamp(near, UTC).strftime("%Y/%m/%d %H:%M:%S").split()
            _run(
                [
                    "convbin",
                    "-r",
                    kind,
                    "-tr",
                    *start,
                    "-v",
                    "3.04",
                    "-od",
                    "-os",
                    "-o",
                    "raw.obs",
                    "-n",
                    "raw.nav",
                    "raw.bin",
                ],
                folder,
            )
        contents = [path.read_bytes() for path in outputs if path.exists()]
        for path in outputs:
            path.unlink(missing_ok=True)
        return contents


def find_engine(wanted: str | None = None) -> Engine:
    present = {"pyrtklib5": importlib.util.find_spec("pyrtklib5"), "rnx2rtkp": shutil.which("rnx2rtkp")}
    if wanted is not None and wanted not in present:
        raise RoverError(f"{wanted!r} is not an engine: choose {' or '.join(present)}.")
    for name, found in present.items():
        if found and wanted in (None, name):
            return Engine(name)
    raise RoverError(
        f"A baseline needs RTKLIB, and {wanted or 'none'} is {'not ' * bool(wanted)}installed. {_HOW_TO_GET}"
    )


def _run(command: list[str], folder: Path) -> None:
    """RTKLIB returns 0 on most failures, so callers judge by what it wrote."""
    try:
        quiet = subprocess.DEVNULL
        done = subprocess.run(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet, timeout=_LONGEST_RUN)
    except FileNotFoundError:
        raise RoverError(f"RTKLIB's {command[0]} is missing. {_HOW_TO_GET}") from None
    except subprocess.TimeoutExpired:
        raise RoverError("RTKLIB did not finish within an hour. Split the observations.") from None
    if done.returncode < 0:
        raise RoverError("RTKLIB crashed on these files. Check that they are whole, or try the other --engine.")
