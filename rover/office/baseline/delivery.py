"""What one of the command's arguments holds, in whatever form it came."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from firmware_bridge.messages import rtcm
from firmware_bridge.messages.framer import UBX_START, Framer, is_rtcm
from rover.formats.antenna_models import AntennaModel, is_antenna_file, read_antenna_models
from rover.formats.logs.inputs import list_files
from rover.formats.logs.recording import Kind, is_recording, read_records
from rover.formats.logs.summary import Summary
from rover.formats.logs.unpacking import unpacked
from rover.formats.rinex import Header, Rinex, is_rinex
from rover.formats.rinex_epochs import Observations, split_at_events
from rover.formats.sp3 import PreciseOrbits, is_sp3
from rover.formats.swipos_order import SwiposOrder, is_swipos_order
from rover.geodesy.errors import RoverError
from rover.office.baseline.engine import Engine
from rover.office.baseline.recorded import RecordedCorrections

_UBX_RAW_MEASUREMENTS = UBX_START + b"\x02\x15"
_SBF_MEASUREMENTS = 4027
_RTCM_OBSERVATIONS = frozenset((*range(1001, 1005), *range(1009, 1013), *range(1071, 1138)))
_SNIFFED = 2**20
_LONGEST_CUT = 60.0


@dataclass(frozen=True)
class Piece:
    """Observations from one file, between two events."""

    observations: Observations
    raw: bool = False
    """Its header was made up in the conversion, and knows no antenna height."""

    @property
    def header(self) -> Header:
        return self.observations.header


class Raw(NamedTuple):
    name: str
    kind: str
    """RTKLIB's word for the format."""
    content: bytes


@dataclass
class Delivery:
    """A service's zip often has the orbits beside the observations, and our recordings have the base's corrections."""

    role: str
    pieces: list[Piece] = field(default_factory=list)
    broadcast: list[Rinex] = field(default_factory=list)
    precise: list[PreciseOrbits] = field(default_factory=list)
    antennas: list[AntennaModel] = field(default_factory=list)
    orders: list[SwiposOrder] = field(default_factory=list)
    raw: list[Raw] = field(default_factory=list)
    corrections: RecordedCorrections = field(default_factory=RecordedCorrections)
    recorded_at: float | None = None
    """None unless it holds one of our recordings."""
    notes: list[str] = field(default_factory=list)

    def add(self, name: str, content: bytes) -> None:
        if is_recording(content):
            self._add_recording(name, content)
        elif is_rinex(content):
            self._add_rinex(name, content, raw=False)
        elif is_sp3(content):
            self.precise.append(PreciseOrbits.parse(name, content))
        elif is_swipos_order(content):
            self.orders.append(SwiposOrder.parse(content))
        elif is_antenna_file(content):
            self.antennas += read_antenna_models(Path(name).name, content)
        elif kind := raw_kind(content):
            self.raw.append(Raw(name, kind, content))
        else:
            self.notes.append(f"{name} holds neither observations nor orbits, and was left out.")

    def _add_recording(self, name: str, content: bytes) -> None:
        records = list(read_records(iter([content]), Summary(name)))
        self.recorded_at = records[-1].time if records else self.recorded_at
        self.corrections.feed(records)
        received = b"".join(record.payload for record in records if record.kind is Kind.RECEIVER)
        if kind := raw_kind(received):
            self.raw.append(Raw(name, kind, received))
        else:
            self.notes.append(f"{name} has no raw observations. `rover receiver configure --raw` turns them on.")

    def _add_rinex(self, name: str, content: bytes, raw: bool) -> None:
        rinex = Rinex.parse(name, content)
        if not rinex.header.has_observations:
            self.broadcast.append(rinex)
            return
        split = split_at_events(rinex)
        if split.broken_epochs:
            self.notes.append(f"{name}: epochs that are cut off or damaged were left out: {split.broken_epochs}.")
        self.pieces += [Piece(observations, raw) for observations in split.stretches]

    def convert_raw(self, engine: Engine, folder: Path, near: float | None) -> None:
        def converted(raw: Raw) -> Delivery:
            if raw.kind == "rtcm3" and near is None:
                raise RoverError(f"{raw.name} is RTCM, which has no date. Give the day of the measurement with --date.")
            part = Delivery(self.role)
            for rinex in engine.convert(folder, raw.kind, raw.content, near or 0.0):
                part._add_rinex(raw.name, rinex, raw=True)
            return part

        parts = [converted(raw) for raw in self.raw]
        if len(parts) > 1 and (whole := _as_one_log(self.raw, parts)):
            parts = [converted(whole)]
        for part in parts:
            self.pieces += part.pieces
            self.broadcast += part.broadcast
            self.notes += part.notes

    def require_observations(self) -> None:
        if self.pieces:
            return
        missing = [f"swipos's order {o.number} ({o.status}) lacks its file {o.observations}." for o in self.orders]
        complaint = f"The {self.role}'s files hold no raw observations."
        forms = "They must be RINEX, UBX with RXM-RAWX, SBF with MeasEpoch, or RTCM."
        raise RoverError(" ".join([complaint, *(missing or [forms]), *self.notes]))

    def times(self) -> list[float]:
        return [time for piece in self.pieces for time in (piece.observations.start, piece.observations.end)]


def _as_one_log(files: list[Raw], parts: list[Delivery]) -> Raw | None:
    """A log that was cut into files is converted whole, or what lies across each cut would be lost."""
    if len({raw.kind for raw in files}) > 1 or not all(part.pieces for part in parts):
        return None
    spans = sorted((min(part.times()), max(part.times()), raw) for raw, part in zip(files, parts, strict=True))
    if not all(0 <= later[0] - earlier[1] <= _LONGEST_CUT for earlier, later in pairwise(spans)):
        return None
    return spans[0][2]._replace(content=b"".join(raw.content for _, _, raw in spans))


def receive(role: str, paths: Sequence[Path]) -> Delivery:
    delivery = Delivery(role)
    for path in list_files(paths) if paths else ():
        for name, content, damage in unpacked(path):
            delivery.notes += [f"{name}: {text}" for text in damage]
            delivery.add(name, content)
    return delivery


def raw_kind(content: bytes) -> str | None:
    kinds: Counter[str] = Counter()
    starts = range(0, len(content), max(_SNIFFED, len(content) // 8))
    # Raw output may have been turned on well after the log began.
    for start in starts:
        for frame in Framer().feed(content[start : start + _SNIFFED]):
            kinds["ubx"] += frame.startswith(_UBX_RAW_MEASUREMENTS)
            kinds["sbf"] += frame[:2] == b"$@" and int.from_bytes(frame[4:6], "little") & 0x1FFF == _SBF_MEASUREMENTS
            kinds["rtcm3"] += is_rtcm(frame) and rtcm.message_number(frame) in _RTCM_OBSERVATIONS
        if kinds["ubx"] or kinds["sbf"]:
            break
    return next((kind for kind in ("ubx", "sbf", "rtcm3") if kinds[kind]), None)


def typical_time(deliveries: Sequence[Delivery]) -> float | None:
    """From whatever has a date, the observations first."""
    candidates = (
        [time for delivery in deliveries for time in delivery.times()],
        [orbit.time for delivery in deliveries for rinex in delivery.broadcast for orbit in rinex.orbits],
        [time for delivery in deliveries for sp3 in delivery.precise for time in sp3.times],
        [delivery.recorded_at for delivery in deliveries if delivery.recorded_at],
    )
    return next((float(statistics.median(times)) for times in candidates if times), None)
