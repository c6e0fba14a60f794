"""The orbits for a session: precise ones where they cover it, and otherwise the broadcast ones."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from firmware_bridge.messages.fix import iso_posix
from rover.formats.rinex import Rinex
from rover.formats.sp3 import CLOCK_SYSTEMS, PreciseOrbits
from rover.geodesy.errors import RoverError
from rover.survey.doubts import Doubt, note

_BROADCAST_REACH = 4 * 3600
# RTKLIB interpolates through eleven epochs, and goes this far beyond the last.
_FEWEST_PRECISE, _PRECISE_REACH = 11, 900


@dataclass(frozen=True)
class Orbits:
    files: dict[str, bytes]
    """By the name that RTKLIB is to see: it tells SP3 by its suffix."""
    systems: set[str]
    precise: bool
    reason: Doubt


def span_text(start: float, end: float) -> str:
    return f"{iso_posix(start)[:16]} to {iso_posix(end)[:16]}"


def choose_orbits(
    broadcast: Sequence[Rinex], precise: Sequence[PreciseOrbits], start: float, end: float, wanted: Collection[str]
) -> Orbits:
    """RTKLIB reads them anew for each run, so it gets only those of the `wanted` constellations and of this time."""
    files, systems = dict[str, bytes](), set[str]()
    for rinex in broadcast:
        near = [orbit for orbit in rinex.orbits if start - _BROADCAST_REACH <= orbit.time <= end + _BROADCAST_REACH]
        if near := [orbit for orbit in near if orbit.system in wanted]:
            files[f"orbit{len(files)}.nav"] = rinex.header.for_rtklib() + b"".join(orbit.text for orbit in near)
            systems |= {orbit.system for orbit in near}

    useful = [sp3 for sp3 in precise if min(sp3.times) - 3 * 3600 <= end and max(sp3.times) + 3 * 3600 >= start]
    if _cover(sorted({time for sp3 in useful for time in sp3.times}), start, end):
        covered = set.intersection(*(sp3.systems for sp3 in useful)) & set(wanted) & (systems | set(CLOCK_SYSTEMS))
        for number, sp3 in enumerate(useful):
            files |= {f"precise{number}.sp3": sp3.content, f"clock{number}.nav": sp3.as_navigation(covered - systems)}
        return Orbits(files, covered, True, note("orbits_precise", files=" / ".join(sp3.name for sp3 in useful)))

    if not systems:
        times = [orbit.time for rinex in broadcast for orbit in rinex.orbits]
        times += [time for sp3 in precise for time in sp3.times]
        given = f"those given run from {span_text(min(times), max(times))}" if times else "none was given"
        if any(start - _BROADCAST_REACH <= orbit.time <= end for rinex in broadcast for orbit in rinex.orbits):
            given = "those given are of other constellations than both stations observed"
        raise RoverError(
            f"There is no navigation data for {span_text(start, end)}: {given}. Add that day's with --nav."
        )
    return Orbits(files, systems, False, note("orbits_short" if precise else "orbits_broadcast"))


def _cover(times: list[float], start: float, end: float) -> bool:
    within = [time for time in times if start - _PRECISE_REACH <= time <= end + _PRECISE_REACH]
    steps = [later - earlier for earlier, later in zip([start, *within], [*within, end], strict=True)]
    return len(times) >= _FEWEST_PRECISE and bool(within) and max(steps) <= _PRECISE_REACH and times[0] <= start
