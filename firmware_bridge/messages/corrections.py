"""What a correction stream says about itself: its base, its antenna, and which messages come how often."""

from collections import deque
from typing import Any

from pyrtcm import RTCMReader

from firmware_bridge.messages import rtcm

_ANTENNA_MESSAGES = (1007, 1008, 1033)
_ARRIVALS_KEPT = 16
_MOST_TYPES = 100
_FORGOTTEN_AFTER = 300.0


class CorrectionMonitor:
    def __init__(self) -> None:
        self.base: rtcm.Xyz | None = None
        self.station: int | None = None
        self.virtual = False
        """A network's computed station, to which the limit on baseline length does not apply."""
        self.antenna: str | None = None
        self.antenna_height: float | None = None
        self.last_arrival: float | None = None
        self._arrivals: dict[int, deque[float]] = {}

    @property
    def physical_base(self) -> rtcm.Xyz | None:
        return None if self.virtual else self.base

    def feed(self, frame: bytes, now: float) -> None:
        number = rtcm.message_number(frame)
        if not number:
            return
        self.last_arrival = now
        if number in self._arrivals or len(self._arrivals) < _MOST_TYPES:
            self._arrivals.setdefault(number, deque(maxlen=_ARRIVALS_KEPT)).append(now)
        if number in rtcm.BASE_MESSAGES and (base := rtcm.base_position(frame)):
            fields = _decoded(frame)
            self.base, self.station, self.virtual = base, fields.get("DF003"), bool(fields.get("DF141"))
            self.antenna_height = fields.get("DF028")
        elif number in _ANTENNA_MESSAGES:
            letters = (str(value) for name, value in _decoded(frame).items() if name.startswith("DF030"))
            self.antenna = " ".join("".join(letters).split()) or None

    def intervals(self, now: float) -> dict[int, float | None]:
        """Seconds between the messages of each type; None until two have come."""
        return {
            number: (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else None
            for number, times in sorted(self._arrivals.items())
            if now - times[-1] < _FORGOTTEN_AFTER
        }


def _decoded(frame: bytes) -> dict[str, Any]:
    try:
        return dict(vars(RTCMReader.parse(frame)))
    except Exception:  # pyrtcm rejects some valid frames, with many kinds of exception
        return {}
