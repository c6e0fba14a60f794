"""Precise orbits in SP3: what they cover, and their clocks as the navigation file that RTKLIB wants beside them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

from firmware_bridge.messages.gps_time import GPS_START, WEEK
from rover.formats.rinex import seconds_of
from rover.geodesy.errors import RoverError

_RECORD = re.compile(rb"^(?:\* +((?:\d+ +){5}[\d.]+)|P([A-Z ][ \d]\d).{42}( *-?\d+\.\d+))", re.M)
_NO_CLOCK = 999_999.0
CLOCK_SYSTEMS = "GEJ"
"""Those that need no broadcast orbits beside SP3."""
# Says that a Galileo record comes from the I/NAV message, which is the one that RTKLIB looks for.
_GALILEO_SOURCE = 517


def is_sp3(head: bytes) -> bool:
    return re.match(rb"#[a-d][PV]\d{4} ", head) is not None


@dataclass(frozen=True)
class PreciseOrbits:
    name: str
    content: bytes
    times: list[float]
    """GPS time, in seconds from 1970."""
    clocks: list[tuple[float, str, float]]
    """Time, satellite, and its clock's offset in seconds."""

    @classmethod
    def parse(cls, name: str, content: bytes) -> "PreciseOrbits":
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        times: list[float] = []
        clocks, time = [], None
        for date, satellite, microseconds in _RECORD.findall(content):
            if date:
                if (time := seconds_of(date.split())) is not None:
                    times.append(time)
            elif time is not None and abs(float(microseconds)) < _NO_CLOCK:
                system, number = satellite[:1].strip() or b"G", satellite[1:].replace(b" ", b"0")
                clocks.append((time, (system + number).decode(), float(microseconds) * 1e-6))
        if not clocks:
            raise RoverError(f"{name} is an SP3 file that holds no orbit with a clock. Fetch it again.")
        return cls(name, content, times, clocks)

    @property
    def systems(self) -> set[str]:
        return {satellite[0] for _, satellite, _ in self.clocks}

    def as_navigation(self, systems: set[str]) -> bytes:
        """RTKLIB dates a signal by the broadcast clock even when it takes the orbit from SP3."""
        lines = [f"{'     3.04           N: GNSS NAV DATA    M':<60}RINEX VERSION / TYPE", f"{'':<60}END OF HEADER"]
        for time, satellite, clock in self.clocks:
            if satellite[0] in systems and satellite[0] in CLOCK_SYSTEMS and time % 900 == 0:
                lines += _clock_record(time, satellite, clock)
        return "\n".join([*lines, ""]).encode()


def _clock_record(time: float, satellite: str, clock: float) -> Iterator[str]:
    week, second = divmod(time - GPS_START, WEEK)
    issue = second // 900 % 256
    source = _GALILEO_SOURCE if satellite[0] == "E" else 0
    rows = (
        (clock, 0, 0),
        (issue, 0, 0, 0),
        (0, 0, 0, 0),
        (second, 0, 0, 0),
        (0, 0, 0, 0),
        (0, source, week, 0),
        (2, 0, 0, 0 if source else issue),
        (second, 4, 0, 0),
    )
    start = f"{satellite} {datetime.fromtimestamp(time, UTC):%Y %m %d %H %M %S}"
    for row in rows:
        yield start + "".join(f"{value:19.12E}" for value in row)
        start = "    "
