"""Output files appear whole or not at all, and never in place of an input, a job store or a model."""

import os
import secrets
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from rover.geodesy.errors import RoverError
from rover.geodesy.manifest import MANIFEST_NAME, parse_manifest
from rover.survey.schema import APPLICATION_ID


def refuse_overwriting(output: Path | None, inputs: Iterable[Path | None]) -> None:
    if not (output and output.is_file()):
        return
    if any(path and path.exists() and output.samefile(path) for path in inputs):
        raise RoverError(f"{output} is also an input, and would be lost. Give the output another name.")
    if _is_job_store(output):
        raise RoverError(f"{output} holds jobs, which would be lost. Give the output another name.")
    if _is_of_a_pack(output.resolve()):
        raise RoverError(f"{output} belongs to a model pack, which would be lost. Give the output another name.")


def _is_of_a_pack(path: Path) -> bool:
    with suppress(OSError, RoverError):
        manifest = parse_manifest(path.with_name(MANIFEST_NAME).read_bytes())
        return path.name in (MANIFEST_NAME, *(entry.file for entry in manifest.files.values()))
    return False


def _is_job_store(path: Path) -> bool:
    """By SQLite's header, so that backups and other data folders count too."""
    with suppress(PermissionError), path.open("rb") as file:
        head = file.read(72)
        return head.startswith(b"SQLite format 3") and int.from_bytes(head[68:]) == APPLICATION_ID
    return False


@contextmanager
def atomic_output(path: Path, private: bool = False) -> Iterator[BinaryIO]:
    """`private` keeps the file to its owner from its first byte."""
    if str(path) == "-":
        raise RoverError("This output cannot go to standard output. Name a file for it.")
    try:
        refuse_overwriting(path, ())
        if path.is_char_device() or path.is_fifo():  # such as /dev/null, which must not be replaced
            with path.open("wb") as device:
                yield device
            return
        target = path.resolve()
        mode = 0o600 if private else stat.S_IMODE(target.stat().st_mode) if target.is_file() else 0o666
        partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
        try:
            with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise RoverError(f"{path} was not written ({error.strerror}). Check the folder and the disk.") from None


def write_atomically(path: Path, content: bytes, private: bool = False) -> None:
    with atomic_output(path, private) as file:
        file.write(content)


@contextmanager
def written_after(contents: Mapping[Path, bytes]) -> Iterator[None]:
    """These files appear only once all of them, and whatever is done within, have succeeded."""
    with ExitStack() as stack:
        for path, content in contents.items():
            file = stack.enter_context(atomic_output(path))
            file.write(content)
            file.flush()
        yield


def unusable_file(error: OSError) -> str:
    """For a failure that nothing nearer to it has put into words."""
    reason = error.strerror or error
    return f"{error.filename} cannot be used ({reason})." if error.filename else f"A file cannot be used ({reason})."


def size_text(size: int) -> str:
    return f"{size / 2**30:g} GiB" if size >= 2**30 else f"{size / 2**20:g} MiB"
