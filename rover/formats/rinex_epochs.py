"""The epochs of a RINEX observation file, cut at the events that change the site or its antenna."""

import math
import re
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from rover.formats.rinex import DATE, MARKER, Header, Rinex, seconds_of

_EPOCH = re.compile(rb"(?:> | )" + DATE + rb"  ([0-6])([ \d]{2}\d)")
_UNDATED_EVENT = re.compile(rb">? {20,32}([2-5])([ \d]{2}\d)\s*$")
_START_MOVING, _NEW_SITE, _HEADER_FOLLOWS, _EXTERNAL_EVENT, _SLIP_RECORDS = range(2, 7)
_FIELD, _FIELDS_IN_OLD_LINE, _SATELLITES_IN_OLD_LINE = 16, 5, 12
_OLD_LIST_START = 32


class Epoch(NamedTuple):
    time: float
    """GPS time, in seconds from 1970."""
    text: bytes


@dataclass(frozen=True)
class Observations:
    """Epochs in order of time, all under one header."""

    header: Header
    epochs: Sequence[Epoch]
    moving: bool = False
    height_afterwards: float | None = None
    """Another antenna height that came between a stay's last epoch and its end, perhaps to correct it."""

    @property
    def start(self) -> float:
        return self.epochs[0].time

    @property
    def end(self) -> float:
        return self.epochs[-1].time

    @cached_property
    def interval(self) -> float:
        steps = [later.time - earlier.time for earlier, later in pairwise(self.epochs[:2000])]
        return round(statistics.median(steps), 2) if steps else 0.0

    def between(self, start: float, end: float) -> "Observations":
        first = bisect_left(self.epochs, start, key=lambda epoch: epoch.time)
        return replace(self, epochs=self.epochs[first : bisect_right(self.epochs, end, key=lambda epoch: epoch.time)])

    def for_rtklib(self) -> bytes:
        return self.header.for_rtklib() + b"".join(epoch.text for epoch in self.epochs)

    @cached_property
    def _types(self) -> dict[str, list[str]]:
        return self.header.observation_types

    def phases(self, epoch: Epoch) -> dict[str, dict[str, float]]:
        """The carrier phases in cycles, by satellite (G05) and type (L2W, or L2 in RINEX 2)."""
        found = {}
        for satellite, fields in self._satellites(epoch):
            phases = {}
            for place, kind in enumerate(self._types.get(satellite[:1], ())):
                if kind[0] == "L" and (cycles := _number(fields[place * _FIELD : place * _FIELD + 14])):
                    phases[kind] = cycles
            found[satellite] = phases
        return found

    def _satellites(self, epoch: Epoch) -> Iterator[tuple[str, bytes]]:
        lines = epoch.text.splitlines()
        if self.header.major_version >= 3:
            for line in lines[1:]:
                yield line[:3].decode("latin-1").replace(" ", "0"), line[3:]
            return
        count, each = int(lines[0][29:_OLD_LIST_START]), _lines_for_satellite(self.header)
        listing = math.ceil(count / _SATELLITES_IN_OLD_LINE)
        names = b"".join(line[_OLD_LIST_START:68].ljust(36) for line in lines[:listing]).decode("latin-1")
        for index in range(count):
            name, first = names[3 * index : 3 * index + 3], listing + index * each
            fields = b"".join(line[:80].ljust(80) for line in lines[first : first + each])
            yield (name[:1].strip() or "G") + name[1:].replace(" ", "0"), fields


def _number(field: bytes) -> float | None:
    try:
        return number if math.isfinite(number := float(field)) else None
    except ValueError:
        return None


def _lines_for_satellite(header: Header) -> int:
    return 1 if header.major_version >= 3 else math.ceil(len(header.observation_types["G"]) / _FIELDS_IN_OLD_LINE)


@dataclass(frozen=True)
class Split:
    stretches: list[Observations]
    broken_epochs: int


def split_at_events(rinex: Rinex) -> Split:
    header, moving, broken = rinex.header, False, 0
    each = _lines_for_satellite(header)
    stretches: list[Observations] = []
    epochs: list[Epoch] = []
    for time, flag, count, lines in _records(rinex):
        if flag in (_START_MOVING, _NEW_SITE, _HEADER_FOLLOWS):
            # A new site does not inherit the last one's name.
            unnamed = flag == _NEW_SITE and (stretches or epochs) and not any(MARKER in line for line in lines)
            amended = header.amended([*lines[1 : count + 1], *([b" " * 60 + MARKER] if unnamed else [])])
            if flag != _HEADER_FOLLOWS or set_up(amended) != set_up(header):
                stretches.append(Observations(header, epochs, moving))
                header, epochs, each = amended, [], _lines_for_satellite(amended)
                moving = moving if flag == _HEADER_FOLLOWS else flag == _START_MOVING
        elif flag not in (_EXTERNAL_EVENT, _SLIP_RECORDS):
            length = count * each + (1 if header.major_version >= 3 else math.ceil(count / _SATELLITES_IN_OLD_LINE))
            if time is None or len(lines) < length:
                broken += 1
            elif count:
                epochs.append(Epoch(time, b"\n".join(lines[:length]) + b"\n"))
    stretches.append(Observations(header, epochs, moving))
    return Split(list(_observed(stretches)), broken)


def _observed(stretches: list[Observations]) -> Iterator[Observations]:
    for index, part in enumerate(stretches):
        if part.epochs:
            after = stretches[index + 1 : index + 3]
            is_last_word = after and not (after[0].epochs or after[0].moving) and (len(after) == 1 or after[1].moving)
            late = (
                after[0].header.antenna_delta if is_last_word and after[0].header.marker == part.header.marker else None
            )
            corrected = late[0] if late and late != part.header.antenna_delta else None
            yield replace(part, epochs=in_order(part.epochs), height_afterwards=corrected)


def set_up(header: Header) -> tuple[object, ...]:
    """What must stay the same for epochs to belong together."""
    return header.marker, header.antenna, header.antenna_delta, header.observation_types


def in_order(epochs: Sequence[Epoch]) -> list[Epoch]:
    """Each instant once."""
    return sorted({round(epoch.time, 3): epoch for epoch in epochs}.values())


def _records(rinex: Rinex) -> Iterator[tuple[float | None, int, int, list[bytes]]]:
    """Time, flag, count and lines. A record ends where the next begins, so that a broken one spoils no other."""
    opening: tuple[float | None, int, int] | None = None
    lines: list[bytes] = []
    modern = rinex.header.major_version >= 3
    *whole, last = rinex.body.split(b"\n")
    # Without its line end, the last line counts only if it ends where a number does.
    ends_with_field = last.strip() and (len(last.rstrip()) - 3 * modern) % _FIELD in (14, 15, 0)
    for line in [*whole, last] if ends_with_field else whole:
        found = (not modern or line[:1] == b">") and (_EPOCH.match(line) or _UNDATED_EVENT.match(line))
        if found:
            if opening:
                yield *opening, lines
            *date, flag, count = found.groups()
            # RINEX 2 lists the satellites by columns, and RTKLIB would read a shifted list as others.
            is_whole = date and (modern or (found.end() == _OLD_LIST_START and b" " not in count.lstrip()))
            opening, lines = (seconds_of(date) if is_whole else None, int(flag), int(count.replace(b" ", b"0"))), []
        if line.strip() or not modern:  # in RINEX 2, a blank line is five missing values
            lines.append(line)
    if opening:
        yield *opening, lines
