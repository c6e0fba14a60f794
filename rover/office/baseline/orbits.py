"""The orbits for a session: precise ones where they cover it, and otherwise the broadcast ones."""

from collections.abc import Sequence
from dataclasses import dataclass

from firmware_bridge.messages.fix import iso_posix
from rover.formats.rinex import Rinex
from rover.formats.sp3 import PreciseOrbits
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


def choose_orbits(broadcast: Sequence[Rinex], precise: Sequence[PreciseOrbits], start: float, end: float) -> Orbits:
    listed = [(rinex, rinex.orbit_times()) for rinex in broadcast]
    files, systems = dict[str, bytes](), set[str]()
    for rinex, by_system in listed:
        reach = start - _BROADCAST_REACH, end + _BROADCAST_REACH
        if near := {system for system, times in by_system.items() if any(reach[0] <= t <= reach[1] for t in times)}:
            files[f"orbit{len(files)}.nav"] = rinex.orbits_for_rtklib()
            systems |= near

    useful = [sp3 for sp3 in precise if min(sp3.times) - 3 * 3600 <= end and max(sp3.times) + 3 * 3600 >= start]
    if _cover(sorted({time for sp3 in useful for time in sp3.times}), start, end):
        covered = set.intersection(*(sp3.systems for sp3 in useful))
        for number, sp3 in enumerate(useful):
            files |= {f"precise{number}.sp3": sp3.content, f"clock{number}.nav": sp3.as_navigation(covered - systems)}
        return Orbits(files, covered, True, note("orbits_precise", files=" / ".join(sp3.name for sp3 in useful)))

    if not systems - {"R", "S", "I"}:
        times = [time for _, by_system in listed for some in by_system.values() for time in some]
        times += [time for sp3 in precise for time in sp3.times]
        given = f"those given run from {span_text(min(times), max(times))}" if times else "none was given"
        given = "those given are for neither GPS nor Galileo" if systems else given
        raise RoverError(
            f"There is no navigation data for {span_text(start, end)}: {given}. Add that day's with --nav."
        )
    return Orbits(files, systems, False, note("orbits_short" if precise else "orbits_broadcast"))


def _cover(times: list[float], start: float, end: float) -> bool:
    within = [time for time in times if start - _PRECISE_REACH <= time <= end + _PRECISE_REACH]
    steps = [later - earlier for earlier, later in zip([start, *within], [*within, end], strict=True)]
    return len(times) >= _FEWEST_PRECISE and bool(within) and max(steps) <= _PRECISE_REACH and times[0] <= start
