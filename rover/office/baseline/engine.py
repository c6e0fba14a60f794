"""Runs RTKLIB in a child process, on short fixed file names: it builds shell commands from them."""

import importlib.util
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from rover.geodesy.errors import RoverError
from rover.office.baseline.estimates import Estimate, read_estimates

_LONGEST_RUN, _BETWEEN_REPORTS = 3600, 0.5
_ROW_BYTES = 140
_BINDING = [sys.executable, "-P", str(Path(__file__).with_name("binding.py"))]
_HOW_TO_GET = (
    'Install it with `pip install ".[ppk]"` in the swiss-rover folder, '
    "or put rnx2rtkp and convbin on the PATH (`apt install rtklib`)."
)


@dataclass(frozen=True)
class Engine:
    name: str
    """pyrtklib5 or rnx2rtkp."""

    def solve(
        self,
        folder: Path,
        options: Mapping[str, object],
        inputs: Sequence[str],
        step: float = 0.0,
        progress: Callable[[int], None] = lambda epochs: None,
    ) -> list[Estimate]:
        """In the order in which they were computed. With a `step`, only epochs at its multiples are used."""
        lines = [
            f"{key}={value:.9f}" if isinstance(value, float) else f"{key}={value}" for key, value in options.items()
        ]
        (folder / "run.conf").write_text("\n".join([*lines, ""]), "ascii", "replace")
        output = folder / "run.pos"
        output.write_bytes(b"")
        if self.name == "pyrtklib5":
            command = [*_BINDING, "solve", "run.conf", output.name, str(step), *inputs]
        else:
            command = ["rnx2rtkp", "-k", "run.conf", "-o", output.name, "-ti", str(step), *inputs]
        _run(command, folder, lambda: progress(output.stat().st_size // _ROW_BYTES))
        return read_estimates(output.read_bytes())

    def convert(self, folder: Path, kind: str, raw: bytes, near: float) -> list[bytes]:
        """UBX, SBF or RTCM to RINEX observations and orbits. RTCM names no week, and needs a time `near` its own."""
        outputs = folder / "raw.obs", folder / "raw.nav"
        (folder / "raw.bin").write_bytes(raw)
        if self.name == "pyrtklib5":
            _run([*_BINDING, "convert", kind, str(int(near)), "raw.bin", "raw.obs", "raw.nav"], folder)
        else:
            start = datetime.fromtimestamp(near, UTC).strftime("%Y/%m/%d %H:%M:%S").split()
            written = "-v", "3.04", "-od", "-os", "-o", "raw.obs", "-n", "raw.nav"
            _run(["convbin", "-r", kind, "-tr", *start, *written, "raw.bin"], folder)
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


def _run(command: list[str], folder: Path, meanwhile: Callable[[], None] = lambda: None) -> None:
    """RTKLIB returns 0 on most failures, so callers judge by what it wrote."""
    quiet, deadline = subprocess.DEVNULL, time.monotonic() + _LONGEST_RUN
    try:
        process = subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet)
    except FileNotFoundError:
        raise RoverError(f"RTKLIB's {command[0]} is missing. {_HOW_TO_GET}") from None
    try:
        while not _has_ended(process):
            if time.monotonic() > deadline:
                raise RoverError("RTKLIB did not finish within an hour. Split the observations.")
            meanwhile()
    finally:
        process.kill()
        process.wait()
    if process.returncode < 0:
        raise RoverError("RTKLIB crashed on these files. Check that they are whole, or try the other --engine.")


def _has_ended(process: "subprocess.Popen[bytes]") -> bool:
    try:
        process.wait(_BETWEEN_REPORTS)
    except subprocess.TimeoutExpired:
        return False
    return True
