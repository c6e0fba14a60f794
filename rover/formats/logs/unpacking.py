"""Whole files out of whatever they were packed in: zip within zip, gzip, bzip2, Unix compress and Hatanaka."""

import bz2
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rover.formats.logs.inputs import ZIP, Allowance, Input, members, open_inputs
from rover.formats.output import size_text
from rover.geodesy.errors import RoverError

LARGEST_FILE = 2**30

_DEEPEST = 3
_UNIX_COMPRESS, _BZIP2, _BOM = b"\x1f\x9d", b"BZh", b"\xef\xbb\xbf"


class Unpacked(NamedTuple):
    name: str
    content: bytes
    damage: list[str]


def unpacked(path: Path) -> Iterator[Unpacked]:
    allowance = None
    for source in open_inputs(path):
        allowance = allowance or Allowance(path, path.stat().st_size)
        yield from _opened(source, allowance, 1)


def _opened(source: Input, allowance: Allowance, depth: int) -> Iterator[Unpacked]:
    content = _whole(source.name, source.chunks)
    if content.startswith(ZIP):
        if depth >= _DEEPEST:
            raise RoverError(f"{source.name} is an archive within {depth} others. Unpack it yourself.")
        for member in members(source.name, io.BytesIO(content), allowance):
            yield from _opened(member, allowance, depth + 1)
        return
    try:
        if content.startswith(_BZIP2) and content[4:10] == b"1AY&SY":
            content = _whole(source.name, _spent(bz2.BZ2File(io.BytesIO(content)), allowance))
        elif content.startswith(_UNIX_COMPRESS):
            content = _uncompressed(content, allowance)
        content = content.removeprefix(_BOM)
        if b"CRINEX VERS" in content[:100]:
            content = _expanded(content, source.damage)
    except (ValueError, RuntimeError, OSError, EOFError) as error:
        raise RoverError(f"{source.name} cannot be unpacked ({str(error).strip()}). Fetch it again.") from None
    yield Unpacked(source.name, content, source.damage)


def _whole(name: str, chunks: Iterator[bytes]) -> bytes:
    content = bytearray()
    for chunk in chunks:
        content += chunk
        if len(content) > LARGEST_FILE:
            raise RoverError(f"{name} is larger than {size_text(LARGEST_FILE)}. Split it, or lower its rate.")
    return bytes(content)


def _spent(stream: io.BufferedIOBase, allowance: Allowance) -> Iterator[bytes]:
    while chunk := stream.read(2**19):
        allowance.spend(len(chunk))
        yield chunk


class _BoundedBuffer(io.BytesIO):
    def __init__(self, allowance: Allowance) -> None:
        super().__init__()
        self._allowance = allowance

    def write(self, data: object, /) -> int:
        assert isinstance(data, bytes | memoryview)
        self._allowance.spend(len(data))
        return super().write(data)


def _uncompressed(content: bytes, allowance: Allowance) -> bytes:
    import ncompress  # type: ignore[import-untyped]

    buffer = _BoundedBuffer(allowance)
    ncompress.decompress(io.BytesIO(content), buffer)
    return buffer.getvalue()


def _expanded(content: bytes, damage: list[str]) -> bytes:
    import hatanaka

    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        expanded: bytes = hatanaka.crx2rnx(content.replace(b"\r\n", b"\n"))
    damage += [" ".join(str(complaint.message).split()) for complaint in complaints]
    return expanded
