"""The little of RINEX 2 to 4 that is needed to check the inputs and hand them to RTKLIB: headers and orbits."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import NamedTuple

from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.errors import RoverError

DATE = rb"((?:\d\d)?[ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]\d) ?([ \d]?\d(?:\.\d+)?)"
MARKER, ANTENNA_DELTA = b"MARKER NAME", b"ANTENNA: DELTA H/E/N"

_END_OF_HEADER = re.compile(rb"END OF HEADER[^A-Z\n]*\n")
_ORBIT_EPOCH = re.compile(rb"^([GRECJIS]\d\d|[ \d]\d) " + DATE, re.M)
# The message types that RINEX 3 already had, and that every RTKLIB reads.
_OLD_ORBITS = re.compile(rb"^> EPH \w+ +(?:LNAV|INAV|FNAV|FDMA|D1|D2)[^\n]*\n([^>]*)", re.M)
_SYSTEM_OF_OLD_ORBITS = {b"N": "G", b"G": "R", b"L": "E", b"E": "E", b"J": "J", b"C": "C"}
_LABELS = re.compile(rb"(?:MARKER NAME|OBSERVER / AGENCY|ANT # / TYPE|REC # / TYPE / VERS|COMMENT)$")


def is_rinex(head: bytes) -> bool:
    return b"RINEX VERS" in head[:200]


def seconds_of(date: Sequence[bytes]) -> float | None:
    """From 1970, in the file's own time system. None for an impossible date."""
    try:
        year, month, day, hour, minute = (int(part) for part in date[:5])
        year += 0 if year > 99 else 1900 if year >= 80 else 2000
        start, second = datetime(year, month, day, hour, minute, tzinfo=UTC), float(date[5])
    except (ValueError, OverflowError):
        return None
    return start.timestamp() + second if 1980 <= year < 2200 and second < 61 else None


def _text(field: bytes) -> str:
    try:
        return field.decode().strip()
    except UnicodeDecodeError:
        return field.decode("latin-1").strip()


def _aligned(line: bytes) -> bytes:
    """An umlaut in UTF-8, or a name typed into the line, moves the label off column 61."""
    found = _LABELS.search(line.rstrip())
    return line[: found.start()].ljust(60)[:60] + found[0] if found else line.rstrip()


@dataclass(frozen=True)
class Header:
    name: str
    """Of the file."""
    lines: tuple[bytes, ...]

    def entries(self, label: bytes) -> list[bytes]:
        return [line[:60] for line in self.lines if line[60:].strip() == label]

    def _first(self, label: bytes) -> bytes:
        return b"".join(self.entries(label)[:1])

    def amended(self, lines: Sequence[bytes]) -> "Header":
        """With an event's records in the place of those of the same label."""
        new = [line for line in map(_aligned, lines) if line[60:].strip() not in (b"", b"COMMENT", b"END OF HEADER")]
        replaced = set(map(_subject, new))
        first, *kept, last = self.lines
        return Header(self.name, (first, *(line for line in kept if _subject(line) not in replaced), *new, last))

    @property
    def major_version(self) -> int:
        digit = self.lines[0][:9].strip()[:1]
        return int(digit) if digit.isdigit() else 0

    @property
    def has_observations(self) -> bool:
        return self.lines[0][20:21] == b"O"

    def _numbers(self, label: bytes) -> list[float] | None:
        """A blank second or third field is 0, as in Fortran. None where the first is missing or unreadable."""
        entry = self._first(label)
        if not entry[:14].strip():
            return None
        in_columns = [entry[start : start + 14].strip() or b"0" for start in (0, 14, 28)]
        for fields in in_columns, [*entry.split(), b"0", b"0"][:3]:
            try:
                numbers = [float(field.replace(b",", b".")) for field in fields]
            except ValueError:
                continue
            return numbers if all(map(math.isfinite, numbers)) else None
        return None

    @property
    def position(self) -> Xyz | None:
        numbers = self._numbers(b"APPROX POSITION XYZ")
        return Xyz(*numbers) if numbers and 6.3e6 < math.hypot(*numbers) < 6.4e6 else None

    @property
    def antenna_delta(self) -> list[float] | None:
        """Up, east, north."""
        return self._numbers(ANTENNA_DELTA)

    @property
    def antenna(self) -> str:
        return _text(self._first(b"ANT # / TYPE")[20:40])

    @property
    def antenna_serial(self) -> str:
        return _text(self._first(b"ANT # / TYPE")[:20])

    @property
    def marker(self) -> str:
        return _text(self._first(MARKER))

    @property
    def agency(self) -> str:
        return _text(self._first(b"OBSERVER / AGENCY")[20:])

    @property
    def is_virtual(self) -> bool:
        return _text(self._first(b"MARKER TYPE")) == "NON_PHYSICAL"

    @property
    def observation_types(self) -> dict[str, list[str]]:
        """By the letter of the constellation. RINEX 2 has one list for all."""
        if self.major_version < 3:
            types = [name for entry in self.entries(b"# / TYPES OF OBSERV") for name in _text(entry[6:]).split()]
            return dict.fromkeys("GRECJS", types)
        by_system: dict[str, list[str]] = {}
        types = []
        for entry in self.entries(b"SYS / # / OBS TYPES"):
            if entry[:1].strip():
                types = by_system[_text(entry[:1])] = []
            types += _text(entry[6:]).split()
        return by_system

    def for_rtklib(self) -> bytes:
        """RTKLIB 2.4.3 predates RINEX 4, whose observations are those of 3."""
        text = b"\n".join(self.lines) + b"\n"
        return b"     3.04" + text[9:] if self.major_version == 4 else text


def _subject(line: bytes) -> bytes:
    """What a header line speaks of: its label, and for some the constellation too."""
    label = line[60:].strip()
    return label + line[:1] if label == b"SYS / PHASE SHIFT" else label


class Orbit(NamedTuple):
    system: str
    """The constellation's letter."""
    time: float
    text: bytes


@dataclass(frozen=True)
class Rinex:
    header: Header
    body: bytes

    @classmethod
    def parse(cls, name: str, content: bytes) -> "Rinex":
        content = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = _END_OF_HEADER.search(content)
        lines = [_aligned(line) for line in content[: end.end() if end else 0].splitlines() if line.strip()]
        if not end or len(lines) < 2:
            raise RoverError(f"{name} is cut off within its RINEX header.")
        header = Header(name, tuple(lines))
        if not is_rinex(lines[0]) or header.major_version not in (2, 3, 4):
            raise RoverError(f"{name} does not begin with the line that names RINEX 2, 3 or 4. Fetch it again.")
        return cls(header, content[end.end() :])

    @cached_property
    def orbits(self) -> list[Orbit]:
        """Of a navigation file. RINEX 4 adds a line to each, and kinds of message that RTKLIB 2.4.3 would misread."""
        body = b"".join(_OLD_ORBITS.findall(self.body)) if self.header.major_version == 4 else self.body
        found, of_file = list(_ORBIT_EPOCH.finditer(body)), _SYSTEM_OF_OLD_ORBITS.get(self.header.lines[0][20:21])
        orbits = []
        for start, end in zip(found, [*(match.start() for match in found[1:]), len(body)], strict=False):
            satellite, *date = start.groups()
            system = satellite[:1].decode() if satellite[:1].isalpha() else of_file
            if system and (time := seconds_of(date)) is not None:
                orbits.append(Orbit(system, time, body[start.start() : end]))
        return orbits
