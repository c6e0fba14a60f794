"""A station's files, in whatever form they came, as plain RINEX."""

import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import hatanaka

from firmware_bridge.messages import rtcm
from firmware_bridge.messages.framer import UBX_START, Framer, is_rtcm
from rover.formats.logs.inputs import Input, list_files, open_inputs
from rover.formats.logs.recording import Kind, is_recording, read_records
from rover.formats.logs.summary import Summary
from rover.formats.output import size_text
from rover.formats.rinex import Rinex, is_rinex
from rover.geodesy.errors import RoverError
from rover.office.baseline.engine import Engine

LARGEST_FILE = 2**30

_UNIX_COMPRESS = b"\x1f\x9d"
_UBX_RAW_MEASUREMENTS = UBX_START + b"\x02\x15"
_RTCM_OBSERVATIONS = frozenset((*range(1001, 1005), *range(1009, 1013), *range(1071, 1138)))


@dataclass
class Delivery:
    """What one of the command's arguments holds. A service's zip often has the orbits beside the observations."""

    role: str
    observations: list[Rinex] = field(default_factory=list)
    orbits: list[Rinex] = field(default_factory=list)
    raw: list[tuple[str, str, bytes]] = field(default_factory=list)
    """Name, RTKLIB's word for the format, and content."""
    notes: list[str] = field(default_factory=list)

    def add_rinex(self, name: str, content: bytes) -> None:
        rinex = Rinex.parse(name, content)
        (self.observations if rinex.has_observations else self.orbits).append(rinex)

    def convert_raw(self, engine: Engine, folder: Path, near: float | None) -> None:
        for name, kind, content in self.raw:
            if kind == "rtcm3" and near is None:
                raise RoverError(f"{name} is RTCM, which has no date. Give the day of the measurement with --date.")
            for rinex in engine.convert(folder, kind, content, near or 0.0):
                self.add_rinex(name, rinex)

    def joined(self) -> Rinex:
        """One file out of hourly ones."""
        parts = sorted(
            (times[0], index, part) for index, part in enumerate(self.observations) if (times := part.times())
        )
        if not parts:
            raise RoverError(
                f"The {self.role}'s files hold no raw observations. They must be RINEX, UBX with RXM-RAWX, or RTCM."
            )
        first, *others = (part for _, _, part in parts)
        for part in others:
            if any(
                getattr(part, key) != getattr(first, key) for key in ("marker", "observation_types", "antenna_delta")
            ):
                raise RoverError(f"{first.name} and {part.name} are not of one station and set-up. Give one of them.")
        return Rinex(first.name, first.header, b"".join(part.body for part in (first, *others)))


def receive(role: str, paths: Sequence[Path]) -> Delivery:
    delivery = Delivery(role)
    for path in list_files(paths) if paths else ():
        for source in open_inputs(path):
            content = _whole(source)
            delivery.notes += [f"{source.name}: {damage}" for damage in source.damage]
            if content.startswith(_UNIX_COMPRESS) or b"CRINEX VERS" in content[:100]:
                try:
                    content = hatanaka.decompress(content)
                except (ValueError, RuntimeError) as error:
                    raise RoverError(f"{source.name} cannot be unpacked ({error}). Fetch it again.") from None
            if is_rinex(content):
                delivery.add_rinex(source.name, content)
            elif kind := _raw_kind(content):
                if delivery.raw and delivery.raw[-1][1] == kind:  # a log that was cut into several files
                    name, _, before = delivery.raw.pop()
                    delivery.raw.append((name, kind, before + content))
                else:
                    delivery.raw.append((source.name, kind, content))
            else:
                delivery.notes.append(f"{source.name} holds neither observations nor orbits, and was left out.")
    return delivery


def _whole(source: Input) -> bytes:
    chunks: Iterator[bytes] = source.chunks
    if is_recording(source.head):
        chunks = (
            record.payload for record in read_records(chunks, Summary(source.name)) if record.kind is Kind.RECEIVER
        )
    content = bytearray()
    for chunk in chunks:
        content += chunk
        if len(content) > LARGEST_FILE:
            raise RoverError(f"{source.name} is larger than {size_text(LARGEST_FILE)}. Split it, or lower its rate.")
    return bytes(content)


def _raw_kind(content: bytes) -> str | None:
    kinds: Counter[str] = Counter()
    for frame in Framer().feed(content[: 2**20]):
        kinds["ubx"] += frame.startswith(_UBX_RAW_MEASUREMENTS)
        kinds["rtcm3"] += is_rtcm(frame) and rtcm.message_number(frame) in _RTCM_OBSERVATIONS
    return "ubx" if kinds["ubx"] else "rtcm3" if kinds["rtcm3"] else None


def typical_time(deliveries: Sequence[Delivery]) -> float | None:
    """From whatever RINEX there is."""
    for kind in "observations", "orbits":
        if times := [time for delivery in deliveries for rinex in getattr(delivery, kind) for time in rinex.times()]:
            return float(statistics.median(times))
    return None
