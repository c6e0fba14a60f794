"""Files, folders, gzip and zip as a sequence of byte streams, recognised by content."""

import codecs
import gzip
import hashlib
import itertools
import lzma
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from rover.formats.output import size_text
from rover.geodesy.errors import RoverError
from rover.survey.records import InputFile

LARGEST_UNPACKED = 4 * 2**30
MOST_MEMBERS = 10_000
# GNSS data packs 3- to 30-fold. Far beyond that it is a bomb, and is refused without unpacking the rest.
_MOST_PACKING, _HARMLESS = 200, 32 * 2**20
_CHUNK, _UNPACKED_CHUNK = 2**19, 2**13
_GZIP, ZIP = b"\x1f\x8b\x08", b"PK\x03\x04"
_DAMAGED = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile)


@dataclass
class Input:
    name: str
    head: bytes
    """Its first bytes, which `chunks` gives too."""
    chunks: Iterator[bytes]
    damage: list[str]
    """Filled while it is read."""


def list_files(paths: Sequence[Path]) -> list[Path]:
    """A folder gives its files and those of its subfolders in order of name, without hidden ones."""
    found = []
    for path in paths:
        if path.is_dir():
            visible = (
                p for p in path.rglob("*") if not any(part.startswith(".") for part in p.relative_to(path).parts)
            )
            found += sorted(p for p in visible if p.is_file())
        elif path.is_file():
            found.append(path)
        else:
            raise RoverError(f"{path} is not a file or a folder. Check the name.")
    if not found:
        raise RoverError(f"There is no file in {', '.join(map(str, paths))}.")
    return list({path.resolve(): path for path in found}.values())


def fingerprint(path: Path, remark: str = "") -> InputFile:
    with path.open("rb") as file:
        return InputFile(path.name, path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest(), remark)


def open_inputs(path: Path, progress: Callable[[int], None] = lambda count: None) -> Generator[Input, None, None]:
    """Each must be read before the next is asked for. `progress` hears how many of the file's bytes have been read."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size

            def tell() -> None:
                progress(file.tell())

            if file.peek(4).startswith(ZIP):
                yield from members(path.name, file, Allowance(path, size), tell)
            else:
                yield _input(path.name, file, Allowance(path, size), tell)
    except OSError as error:
        raise RoverError(f"{path} cannot be read ({error.strerror or error}).") from None


class Allowance:
    """How much one archive may unpack to."""

    def __init__(self, path: Path, packed_size: int) -> None:
        self._path, self._left = path, min(LARGEST_UNPACKED, max(_HARMLESS, _MOST_PACKING * packed_size))

    def check(self, size: int) -> None:
        if size > self._left:
            limits = f"{size_text(LARGEST_UNPACKED)}, or {_MOST_PACKING} times its own size"
            raise RoverError(f"{self._path.name} unpacks to more than {limits}. If you trust it, unpack it yourself.")

    def spend(self, size: int) -> None:
        self.check(size)
        self._left -= size


def members(
    name: str, file: IO[bytes], allowance: Allowance, tell: Callable[[], None] = lambda: None
) -> Iterator[Input]:
    try:
        with zipfile.ZipFile(file) as archive:
            listed = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX/")]
            if len(listed) > MOST_MEMBERS:
                raise RoverError(f"{name} holds more than {MOST_MEMBERS} files. Unpack the ones that you need.")
            allowance.check(sum(member.file_size for member in listed))
            for member in sorted(listed, key=lambda member: member.filename):
                with archive.open(member) as stream:
                    yield _input(f"{name}/{member.filename}", stream, allowance, tell, packed=True)
    except (*_DAMAGED, RuntimeError, ValueError) as error:  # RuntimeError: a password, or an unknown method
        raise RoverError(f"The archive {name} cannot be opened ({error}). Unpack it yourself.") from None


def _input(name: str, stream: IO[bytes], allowance: Allowance, tell: Callable[[], None], packed: bool = False) -> Input:
    damage: list[str] = []

    def chunks() -> Iterator[bytes]:
        gathered = bytearray()
        try:
            gzipped = stream.read(3) == _GZIP
            stream.seek(0)
            source = gzip.GzipFile(fileobj=stream) if gzipped else stream
            # Small reads, so that a damaged archive still gives what comes before the damage.
            read = source.read1 if isinstance(source, gzip.GzipFile) else source.read
            while data := read(_UNPACKED_CHUNK if gzipped or packed else _CHUNK):
                if gzipped or packed:
                    allowance.spend(len(data))
                gathered += data
                if len(gathered) >= _CHUNK:
                    tell()
                    yield bytes(gathered)
                    gathered.clear()
        except (*_DAMAGED, OSError) as error:
            if isinstance(error, OSError) and error.errno:  # the disk's own; bzip2 raises one without a number
                raise
            damage.append(f"the archive is cut off or damaged ({error}); what came before was read")
        tell()
        yield bytes(gathered)

    rest = chunks()
    head = next(rest)
    # A log that PowerShell or Notepad saved. A binary one may begin with the same two bytes, but has fewer zeros.
    if head.startswith((b"\xff\xfe", b"\xfe\xff")) and head[:200].count(0) > len(head[:200]) // 3:
        rest = (text.encode() for text in codecs.iterdecode(itertools.chain([head], rest), "utf-16", "replace"))
        head = next(rest, b"")
    return Input(name, head, itertools.chain([head], rest), damage)


def lines_of(chunks: Iterator[bytes], longest: int = 4096) -> Iterator[list[bytes]]:
    """Each chunk's lines with their ends. An endless line is cut, so that memory stays bounded."""
    rest = b""
    for chunk in chunks:
        lines = (rest + chunk).splitlines(keepends=True)
        rest = lines.pop()[:longest] if lines and not lines[-1].endswith(b"\n") else b""
        yield lines
    if rest:
        yield [rest]
