"""The little of RINEX 2 to 4 that is needed to check the inputs and hand them to RTKLIB."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.errors import RoverError

_END_OF_HEADER = re.compile(rb"END OF HEADER[^\n]*\n")
_DATE = rb"((?:\d\d)?[ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]\d) ?([ \d]?\d(?:\.\d+)?)"
_OBSERVATION_EPOCH = re.compile(rb"^(?:> | )" + _DATE + rb"  [01][ \d]{3}", re.M)
_ORBIT_EPOCH = re.compile(rb"^(?:[GRECJIS]\d\d|[ \d]\d) " + _DATE, re.M)
# The message types that RINEX 3 already had, and that every RTKLIB reads.
_OLD_ORBITS = re.compile(rb"^> EPH \w+ +(?:LNAV|INAV|FNAV|FDMA|D1|D2)[^\n]*\n([^>]*)", re.M)


def is_rinex(head: bytes) -> bool:
    return b"RINEX VERS" in head[:200]


@dataclass(frozen=True)
class Rinex:
    name: str
    header: bytes
    body: bytes

    @classmethod
    def parse(cls, name: str, content: bytes) -> "Rinex":
        end = _END_OF_HEADER.search(content)
        if not end:
            raise RoverError(f"{name} is cut off within its RINEX header.")
        return cls(name, content[: end.end()], content[end.end() :])

    @property
    def has_observations(self) -> bool:
        return self.header[20:21] == b"O"

    def entries(self, label: bytes) -> list[bytes]:
        return [line[:60] for line in self.header.splitlines() if line[60:].strip() == label]

    def _numbers(self, label: bytes) -> list[float] | None:
        try:
            return [float(self.entries(label)[0][start : start + 14]) for start in (0, 14, 28)]
        except (ValueError, IndexError):
            return None

    @property
    def position(self) -> Xyz | None:
        numbers = self._numbers(b"APPROX POSITION XYZ")
        return Xyz(*numbers) if numbers and any(numbers) else None

    @property
    def antenna_delta(self) -> list[float]:
        """Up, east, north."""
        return self._numbers(b"ANTENNA: DELTA H/E/N") or [0.0, 0.0, 0.0]

    @property
    def antenna(self) -> str:
        return b"".join(self.entries(b"ANT # / TYPE")[:1])[20:40].decode("ascii", "replace").strip()

    @property
    def marker(self) -> str:
        return b"".join(self.entries(b"MARKER NAME")[:1]).decode("ascii", "replace").strip()

    @property
    def observation_types(self) -> list[bytes]:
        return self.entries(b"SYS / # / OBS TYPES") + self.entries(b"# / TYPES OF OBSERV")

    def times(self) -> list[float]:
        """GPS time, in seconds from 1970, of each epoch or orbit."""
        times = []
        for found in (_OBSERVATION_EPOCH if self.has_observations else _ORBIT_EPOCH).finditer(self.body):
            try:
                year, month, day, hour, minute = (int(part) for part in found.groups()[:5])
                year += 0 if year > 99 else 1900 if year >= 80 else 2000
                times.append(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + float(found[6]))
            except ValueError:
                continue
        return times

    def for_rtklib(self) -> bytes:
        """RTKLIB 2.4.3 predates RINEX 4, whose observations are those of 3 and whose orbits have a line added."""
        if not self.header[:9].strip().startswith(b"4"):
            return self.header + self.body
        body = self.body if self.has_observations else b"".join(_OLD_ORBITS.findall(self.body))
        return b"     3.04" + self.header[9:] + body
