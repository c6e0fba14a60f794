"""LTOP's observation files. The layout is taken from real files and other programs' manuals, not from swisstopo's."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rover.adjustment.observations import GON, HeightDifference, Observation, SessionCoordinate
from rover.adjustment.sights import Direction, Distance, Sight, SlopeDistance, ZenithAngle
from rover.formats.network.measurements import Measurements
from rover.geodesy.errors import RoverError

_NAME, _TYPE, _VALUE, _SIGMA = slice(2, 12), slice(12, 16), slice(24, 36), slice(36, 42)
_INSTRUMENT, _TARGET = slice(46, 52), slice(52, 58)
_AXES = {"LY": "e", "LX": "n", "LH": "h"}
_SHIFT_FLAGS = {"e": 0, "n": 1, "h": 4}
_MM, CC = 1e-3, GON / 1e4
_NAME_WIDTH = 10


def is_mes(start: str) -> bool:
    return start.startswith("$$ME")


@dataclass(frozen=True)
class _Record:
    text: str
    origin: str

    @property
    def point(self) -> str:
        if not self.text[_NAME].strip():
            raise RoverError(f"{self.origin} has no name in columns 3 to 12.")
        return f"{self.text[_NAME].strip()} {self.text[_TYPE].strip()}".strip()  # as .koo files are read

    def number(self, columns: slice, default: float | None = None) -> float:
        cell = self.text[columns].strip()
        # Real files let a value's last digits run on into the sigma's columns.
        if columns in (_VALUE, _SIGMA) and re.match(r"\d{2,4}( |$)", self.text[_VALUE.stop - 1 :]):
            cell = [*self.text[_VALUE.start : _INSTRUMENT.start - 2].split(), ""][columns == _SIGMA]
        if not cell and default is not None:
            return default
        # A value that starts before its columns would lose its sign or its first digits.
        shifted = columns == _VALUE and self.text[_VALUE.start - 1 : _VALUE.start].strip()
        if shifted or not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", cell, re.ASCII):
            place = f"columns {columns.start + 1} to {columns.stop}"
            raise RoverError(f"{self.origin}: {place} must hold a number of their own, and have {cell!r}.")
        return float(cell)

    def sigma(self, unit: float) -> float:
        """NaN where none is stated, which LTOP also writes as 0."""
        sigma = self.number(_SIGMA, 0.0)
        if sigma < 0:
            raise RoverError(f"{self.origin}: a sigma cannot be negative.")
        return sigma * unit or math.nan


def read_mes(lines: Iterable[str], name: str) -> Measurements:
    found, head = Measurements(), None
    for number, line in enumerate(lines, 1):
        record = _Record(line.rstrip("\r\n"), f"{name}:{number}")
        kind = line[:2].upper()
        if not line.strip() or line.lstrip().startswith(("$$", "**", ";")):
            continue
        if "\t" in line.rstrip():
            raise RoverError(f"{record.origin} holds a tab, but LTOP's columns are fixed. Use spaces.")
        if kind in ("ST", "SL"):
            head = record
        elif kind not in (*_AXES, "RI", "DS", "DP", "ZD", "HW", "DH"):
            raise RoverError(f"{record.origin}: the kind {kind!r} is not supported. Comment the line out with **.")
        elif head is None or (head.text[:2].upper() == "SL") != (kind in _AXES):
            raise RoverError(
                f"{record.origin}: {kind} must follow a line that starts {'SL' if kind in _AXES else 'ST'}."
            )
        elif kind in _AXES:
            found.observations.append(_from_session(_AXES[kind], head, record))
        else:
            found.observations.append(_from_station(kind, head, record))
    return found


def _from_session(axis: str, session: _Record, record: _Record) -> Observation:
    """Of the session's flags only a - is heeded, which denies it a translation."""
    flags = re.search(r"[-+A-Z]{7}", session.text[_TYPE.stop :])
    shifted = not flags or flags[0][_SHIFT_FLAGS[axis]] != "-"
    value, sigma = record.number(_VALUE), record.sigma(_MM)
    return SessionCoordinate(record.point, axis, session.point, shifted, value=value, sigma=sigma, origin=record.origin)


def _from_station(kind: str, station: _Record, record: _Record) -> Observation:
    ends, value, origin = (station.point, record.point), record.number(_VALUE), record.origin
    if kind == "DH":
        return HeightDifference(*ends, value=value, sigma=record.sigma(_MM), origin=origin)
    if ends[0] == ends[1]:
        raise RoverError(f"{origin}: {ends[0]} cannot sight itself.")
    if kind == "RI":
        sigma = record.sigma(CC) if record.sigma(CC) > 0 else station.sigma(CC)
        return Direction(*ends, station.origin, value=value * GON, sigma=sigma, origin=origin)
    if kind in ("DS", "DP") and value <= 0:
        raise RoverError(f"{origin}: a distance must be above 0.")
    if kind == "DP":
        return Distance(*ends, value=value, sigma=record.sigma(_MM), origin=origin)
    heights = record.number(_INSTRUMENT, station.number(_INSTRUMENT, 0.0)), record.number(_TARGET, 0.0)
    if kind == "DS":
        return SlopeDistance(*ends, station.origin, *heights, value=value, sigma=record.sigma(_MM), origin=origin)
    zenith = 100 - value if kind == "HW" else min(value, 400 - value)  # in the second face it is above 200
    if not 0 < zenith < 200:
        raise RoverError(f"{origin}: {value:g} gon is not the angle of a sight that has a bearing.")
    sigma_height = record.sigma(_MM) if record.sigma(_MM) > 0 else None
    return ZenithAngle(
        *ends, station.origin, *heights, sigma_height=sigma_height, value=zenith * GON, sigma=math.nan, origin=origin
    )


def write_mes(observations: Sequence[Observation], title: str) -> bytes:
    """Every observation with its sigma, so that LTOP's own defaults play no part."""
    lines = [f"$$ME {title}", *_blocks(observations)]
    return "".join(f"{line.rstrip()}\r\n" for line in lines).encode("cp1252", "replace")


def _blocks(observations: Sequence[Observation]) -> Iterator[str]:
    sessions: dict[str, list[SessionCoordinate]] = {}
    stations: dict[object, list[Direction | Distance | Sight | HeightDifference]] = {}
    for o in observations:
        if isinstance(o, SessionCoordinate):
            sessions.setdefault(o.session, []).append(o)
        elif isinstance(o, Direction | Sight):
            stations.setdefault(o.setup, []).append(o)
        elif isinstance(o, Distance | HeightDifference):
            stations.setdefault((o.start, o.group), []).append(o)
    numbered = not all(map(_fits, sessions))
    for number, (session, members) in enumerate(sessions.items(), 1):
        if numbered:
            yield f"** session {number}: {' '.join(session.split())}"
        yield f"SL{number if numbered else session:<40}{_flags(members)}"
        for o in members:
            yield _line(next(kind for kind, axis in _AXES.items() if axis == o.axis), o.point, o.value, o.sigma / _MM)
    for sights in stations.values():
        yield f"ST{ltop_columns(sights[0].start)}"
        yield from map(_sight_line, sights)


def _flags(members: list[SessionCoordinate]) -> str:
    """A + for each unknown of the session: east, north, rotation, scale, height, and two tilts."""
    plan, height = (any(o.shifted for o in members if (o.axis == "h") == is_height) for is_height in (False, True))
    turned = any(o.pivot for o in members)
    return "".join("+" if flag else "-" for flag in (plan, plan, turned, turned, height, False, False))


def _sight_line(o: Direction | Distance | Sight | HeightDifference) -> str:
    if isinstance(o, Direction):
        return _line("RI", o.end, o.value / GON, o.sigma / CC)
    if not isinstance(o, Sight):
        return _line("DP" if isinstance(o, Distance) else "DH", o.end, o.value, o.sigma / _MM)
    heights = f"    {_in_six(o.instrument)}{_in_six(o.target)}"
    if isinstance(o, ZenithAngle):
        return _line("ZD", o.end, o.value / GON, (o.sigma_height or 0.0) / _MM) + heights
    return _line("DS", o.end, o.value, o.sigma / _MM) + heights


def _line(kind: str, point: str, value: float, sigma: float) -> str:
    digits = next(text for decimals in (6, 5, 4, 3) if len(text := f"{value:z.{decimals}f}") <= 12)
    return f"{kind}{ltop_columns(point):<22}{digits:>12}{_in_six(sigma)}"


def _in_six(value: float) -> str:
    """As many decimals as six columns hold."""
    for decimals in (4, 3, 2, 1, 0):
        if len(text := f"{value:z#.{decimals}f}") <= 6:
            return f"{text:>6}"
    raise RoverError(f"LTOP has six columns for a sigma or an instrument's height, which {value:g} does not fit.")


def _fits(name: str, width: int = _NAME_WIDTH) -> bool:
    return len(name) <= width and name.isprintable() and name.encode("cp1252", "replace").decode("cp1252") == name


def ltop_columns(name: str) -> str:
    """The last word of a long name goes into the columns of the type."""
    stem, _, kind = name.rpartition(" ")
    if _fits(name):
        return name
    if not (stem.strip() and _fits(stem) and _fits(kind, 4)):
        raise RoverError(f"LTOP cannot hold the name {name!r}: it takes {_NAME_WIDTH} Western characters. Rename it.")
    return f"{stem:<{_NAME_WIDTH}}{kind}"
