"""The format of our raw recordings: a title line, then checksummed records of what happened and when."""

import json
import struct
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from enum import Enum
from typing import NamedTuple

from firmware_bridge.messages.rtcm import Xyz
from rover.formats.logs.summary import Summary
from rover.geodesy.errors import RoverError
from rover.survey.setup import HeightChoice, Setup

SUFFIX = ".rover"
_TITLE = b"swiss-rover recording "
FIRST_LINE = _TITLE + b"2\n"
_READABLE = (_TITLE + b"1\n", FIRST_LINE)

_MARK = b"\xa5\x5a"
_HEAD = struct.Struct("<2scdI")
_CRC = struct.Struct("<I")
LARGEST_PAYLOAD = 2**16


class Kind(Enum):
    PART = b"P"
    """Opens each file: "<session> <number>", so that a reader knows which file continues which."""
    SETTINGS = b"S"
    RECEIVER = b"R"
    CORRECTIONS = b"C"
    RECEIVER_CONNECTED = b"O"
    """What follows has nothing to do with the bytes before."""
    STALL_SKIPPED = b"K"


class Record(NamedTuple):
    kind: Kind
    time: float
    """POSIX, by the computer's clock."""
    payload: bytes


@dataclass(frozen=True)
class RecordedSettings:
    setup: Setup
    choice: HeightChoice
    pack: str
    origin: str
    receiver: str
    corrections: str
    """Addresses, without passwords."""
    base: Xyz | None = None
    """The physical base that live positions were reduced with."""
    states_base: bool = True
    """Version 1 did not, and a reader finds the base in the recorded bytes."""

    def encode(self) -> bytes:
        return json.dumps(
            {k: v for k, v in asdict(self).items() if k != "states_base"} | {"setup": self.setup.flat()}
        ).encode()

    @classmethod
    def decode(cls, payload: bytes) -> "RecordedSettings":
        try:
            values = json.loads(payload)
            setup, choice = Setup().changed(values["setup"]), HeightChoice(**values["choice"])
            if "base" in values:
                base = values["base"] and Xyz(*map(float, values["base"]))
                return cls(**values | {"setup": setup, "choice": choice, "base": base or None})
            # Version 1 wrote 0 where nobody had entered a pole.
            setup = replace(setup, pole=setup.pole or None)
            return cls(**values | {"setup": setup, "choice": choice, "states_base": False})
        except (ValueError, KeyError, TypeError, AttributeError):
            raise RoverError("A recording holds settings that this version cannot read. Update swiss-rover.") from None


def encode_record(kind: Kind, time: float, payload: bytes) -> bytes:
    record = _HEAD.pack(_MARK, kind.value, time, len(payload)) + payload
    return record + _CRC.pack(zlib.crc32(record))


def is_recording(head: bytes) -> bool:
    return head.startswith(_TITLE)


def read_records(chunks: Iterator[bytes], summary: Summary) -> Iterator[Record]:
    """After damage, reading goes on at the next whole record."""
    data, at = next(chunks), len(FIRST_LINE)
    if not data.startswith(_READABLE):
        raise RoverError(f"{summary.name} was recorded by a newer swiss-rover. Update this one.")
    ended = False
    while at < len(data) or not ended:
        if not ended and len(data) - at < _HEAD.size + LARGEST_PAYLOAD + _CRC.size:
            chunk = next(chunks, None)
            data, at, ended = data[at:] + (chunk or b""), 0, chunk is None
        elif found := _record_at(data, at):
            record, at = found
            yield record
        else:
            mark = data.find(_MARK, at + 1)
            resume = mark if mark >= 0 else max(at + 1, len(data) - 1)
            summary.skipped["bytes of damaged or cut-off records"] += resume - at
            at = resume


def _record_at(data: bytes, at: int) -> tuple[Record, int] | None:
    try:
        mark, kind, time, length = _HEAD.unpack_from(data, at)
        end = at + _HEAD.size + length
        if mark == _MARK and length <= LARGEST_PAYLOAD and _CRC.unpack_from(data, end)[0] == zlib.crc32(data[at:end]):
            return Record(Kind(kind), time, data[at + _HEAD.size : end]), end + _CRC.size
    except (struct.error, ValueError):
        pass
    return None
