"""The bases whose corrections one of our recordings holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from firmware_bridge.messages import rtcm
from firmware_bridge.messages.framer import Framer, is_rtcm
from rover.formats.logs.recording import Kind, Record, RecordedSettings
from rover.survey.source import Source


@dataclass
class RecordedBase:
    source: Source
    antenna: rtcm.Xyz | None = None
    """In the source's frame and at its epoch."""
    frames: list[bytes] = field(default_factory=list)


class RecordedCorrections:
    def __init__(self) -> None:
        self._framer = Framer()
        self._bases: list[RecordedBase] = []

    def feed(self, records: Iterable[Record]) -> None:
        for kind, _, payload in records:
            if kind is Kind.SETTINGS:
                source = RecordedSettings.decode(payload).setup.source
                if not self._bases or source != self._bases[-1].source:
                    self._bases.append(RecordedBase(source))
            elif kind is Kind.CORRECTIONS and self._bases:
                for frame in filter(is_rtcm, self._framer.feed(payload)):
                    self._take(frame)

    def _take(self, frame: bytes) -> None:
        current = self._bases[-1]
        if (antenna := rtcm.base_position(frame)) and antenna != current.antenna:
            if current.antenna is None:
                current.antenna = antenna
            else:
                self._bases.append(RecordedBase(current.source, antenna))
        self._bases[-1].frames.append(frame)

    @property
    def bases(self) -> list[RecordedBase]:
        """Those that said where they stand."""
        return [base for base in self._bases if base.antenna]
