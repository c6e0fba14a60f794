"""A rover's observations against a base's, computed at the epoch of the measurement (CHVRS definition, 4.1.3)."""

import math
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from firmware_bridge.messages.fix import DAY, Fix, Quality, iso_posix
from firmware_bridge.messages.rtcm import Xyz
from rover.formats.logs.inputs import fingerprint, list_files, open_inputs
from rover.formats.logs.solution import read_solution
from rover.formats.logs.summary import Summary
from rover.formats.rinex import Rinex
from rover.geodesy.epochs import decimal_years
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.office.baseline.engine import Engine, find_engine
from rover.office.baseline.observations import receive, typical_time
from rover.survey.averaging import Average
from rover.survey.baseline import geocentric
from rover.survey.records import InputFile, Occupation
from rover.survey.setup import Setup
from rover.survey.source import Source, SourceEpoch
from rover.survey.stretch import Stretch

_ORBIT_REACH = 4 * 3600
_FAR_FROM_HEADER = 100.0

_OPTIONS = {
    "pos1-frequency": 2,
    "pos1-elmask": 15,
    "pos1-dynamics": "off",  # with it on, a "fixed" epoch was seen 41.7 m wrong
    "pos1-ionoopt": "brdc",
    "pos1-tropopt": "saas",
    "pos1-navsys": 1 + 8 + 16,  # GPS, Galileo, QZSS: GLONASS and BeiDou-2 have biases between makes of receiver
    "pos2-armode": "continuous",
    "pos2-arthres": 3,
    "pos2-maxage": 30,
    "out-solformat": "xyz",
    "out-outhead": "on",
    "out-timesys": "gpst",
    "out-timeform": "hms",
    "out-timendec": 3,
    "out-solstatic": "all",
    "ant2-postype": "xyz",
    # Antenna heights are applied on our side: RTKLIB applies a header's zero, one or two times.
    "ant1-antdelu": 0,
    "ant2-antdelu": 0,
}


@dataclass(frozen=True)
class BaselineTask:
    rover: Sequence[Path]
    base: Sequence[Path]
    orbits: Sequence[Path]
    base_position: tuple[float, float, float] | None
    """The marker, in the columns of `base_frame`. None takes the header's."""
    base_frame: Frame
    base_epoch: SourceEpoch
    static: bool = True
    pole: float | None = None
    base_height: float | None = None
    """Antenna heights above the markers. None takes the header's."""
    antex: Path | None = None
    day: int | None = None
    engine: str | None = None


@dataclass(frozen=True)
class Solved:
    track: Stretch
    final: Fix | None
    """A static session's result."""
    marker: str
    notes: list[str]
    inputs: list[InputFile]

    def occupation(self, name: str, pack: str) -> Occupation:
        assert self.final is not None
        average = Average(self.track.setup)
        average.add(self.final)
        fixes, request = self.track.fixes, f"static {name} {self.track.fixes[0].time}"
        single = average.occupation(request, name, skipped=0, pack=pack, origin=self.track.origin, base=self.track.base)
        return replace(single, start=fixes[0].seconds or 0.0, samples=len(fixes))


def solve_baseline(task: BaselineTask, pack: ModelPack) -> Solved:
    engine = find_engine(task.engine)
    roles = {"rover": task.rover, "base": task.base, "orbits": task.orbits}
    deliveries = [receive(role, paths) for role, paths in roles.items()]
    with tempfile.TemporaryDirectory(prefix="rover") as name:
        folder = Path(name)
        for delivery in sorted(deliveries, key=lambda delivery: any(kind == "rtcm3" for _, kind, _ in delivery.raw)):
            delivery.convert_raw(
                engine, folder, typical_time(deliveries) if task.day is None else (task.day + 0.5) * DAY
            )
        rover, base = deliveries[0].joined(), deliveries[1].joined()
        orbits = [rinex for delivery in deliveries for rinex in delivery.orbits]
        notes = [note for delivery in deliveries for note in delivery.notes]
        middle = _common_time(rover, base, orbits)

        pole = _antenna_height("rover", "--pole", task.pole, rover, bool(deliveries[0].raw), notes)
        base_height = _antenna_height("base", "--base-height", task.base_height, base, bool(deliveries[1].raw), notes)
        antenna = _base_antenna(task, base, base_height, middle, pack, notes)
        options = _OPTIONS | {"pos1-posmode": "static" if task.static else "kinematic"}
        options |= {f"ant2-pos{axis}": f"{metres:.4f}" for axis, metres in enumerate(antenna, 1)}
        options |= _antenna_models(task.antex, rover, base, folder, notes)
        fixes = _run(engine, folder, options, [rover, base, *orbits])

    fixed = [fix for fix in fixes if fix.quality is Quality.FIXED]
    if not fixed:
        no_fix = f"None of the {len(fixes)} epochs was fixed. Observe for longer, under open sky, or use a nearer base."
        if task.static:
            raise RoverError(no_fix)
        notes.append(no_fix)
    elif task.static and (2 * len(fixed) < len(fixes) or fixed[-1] is not fixes[-1]):
        notes.append(f"WARNING: the fix is weak. The result is the last fixed solution, of {fixed[-1].time}.")
    notes.append(f"{engine.name} fixed {len(fixed)} of {len(fixes)} epochs.")
    inputs = [fingerprint(path, role) for role, paths in roles.items() if paths for path in list_files(paths)]
    inputs += [fingerprint(task.antex, "ANTEX")] if task.antex else []
    inputs[0] = replace(inputs[0], remark=" ".join(["rover.", *notes]))
    track = Stretch(fixes, Setup(pole=pole), rover.name, antenna)
    return Solved(track, fixed[-1] if task.static else None, rover.marker, notes, inputs)


def _span(times: Sequence[float]) -> str:
    return f"{iso_posix(min(times))[:16]} to {iso_posix(max(times))[:16]}"


def _common_time(rover: Rinex, base: Rinex, orbits: Sequence[Rinex]) -> float:
    rover_times, base_times = rover.times(), base.times()
    start, end = max(min(rover_times), min(base_times)), min(max(rover_times), max(base_times))
    if start > end:
        raise RoverError(
            f"The observations do not overlap: the rover's run from {_span(rover_times)}, "
            f"the base's from {_span(base_times)} (GPS time). Fetch the base's data for the rover's time."
        )
    orbit_times = [time for rinex in orbits for time in rinex.times()]
    if not any(start - _ORBIT_REACH <= time <= end + _ORBIT_REACH for time in orbit_times):
        given = f"those given run from {_span(orbit_times)}" if orbit_times else "none was given"
        raise RoverError(f"There is no navigation data for {_span([start, end])}: {given}. Add that day's with --nav.")
    return (start + end) / 2


def _antenna_height(role: str, flag: str, given: float | None, rinex: Rinex, was_raw: bool, notes: list[str]) -> float:
    up, east, north = rinex.antenna_delta
    if east or north:
        notes.append(f"WARNING: the {role}'s header has an east or north antenna offset, which is not applied.")
    if given is None and was_raw:
        raise RoverError(f"Raw data does not state the {role}'s antenna height. Give it with {flag}, even if it is 0.")
    if given is None:
        notes.append(f"The {role}'s antenna height, {up:.4f} m, is from its header; {flag} overrides it.")
    return Setup(pole=up if given is None else given).drop


def _base_antenna(
    task: BaselineTask, base: Rinex, height: float, middle: float, pack: ModelPack, notes: list[str]
) -> Xyz:
    """In ETRS89 at the epoch of the measurement."""
    given = task.base_position or base.position
    if given is None:
        raise RoverError(f"The header of {base.name} has no position. Give it with --base-position.")
    if task.base_position is None:
        if not task.base_frame.is_geocentric:
            raise RoverError("A header's position is geocentric: choose a --base-frame that ends in -xyz.")
        notes.append("WARNING: the base's position is from its header, which is only approximate and names no frame.")
    measured = float(decimal_years(np.array([middle]))[0])
    epoch = Source(epoch=task.base_epoch).year(pack.reference_epoch) or measured
    moves = epoch != measured or task.base_frame.height != "ellipsoid"
    marker = Transformer(task.base_frame, "etrs89", models=pack).transform(
        epoch=epoch,
        to_epoch=measured if moves else None,
        sigma_h=None,
        **dict(zip(task.base_frame.columns, given, strict=True)),
    )
    if not marker.ok:
        raise RoverError(f"The base's position cannot be used: {marker.status}. Check it, its frame and its epoch.")
    antenna = geocentric(marker.lat, marker.lon, marker.h + height)
    if base.position and (apart := math.dist(antenna, base.position)) > _FAR_FROM_HEADER:
        raise RoverError(f"The base's position is {apart:.0f} m from the one in {base.name}. Check it and its frame.")
    coordinates = " ".join(f"{value:.10g}" if abs(value) < 180 else f"{value:.4f}" for value in given)
    notes.append(f"Base {coordinates} in {replace(task.base_frame, epoch=epoch)}, antenna height {height:.4f} m.")
    return antenna


def _antenna_models(antex: Path | None, rover: Rinex, base: Rinex, folder: Path, notes: list[str]) -> dict[str, str]:
    if antex is None:
        if rover.antenna != base.antenna or not rover.antenna:
            names = f"rover: {rover.antenna or 'not stated'}, base: {base.antenna or 'not stated'}"
            notes.append(f"WARNING: the antennas may differ ({names}). Without --antex the height can be 10 cm off.")
        return {}
    content = b"".join(chunk for source in open_inputs(antex) for chunk in source.chunks)
    known = {
        tuple(name.decode("ascii", "replace").split())
        for name in re.findall(rb"^(.{20}).{40}TYPE / SERIAL NO", content, re.M)
    }
    for role, rinex in ("rover", rover), ("base", base):
        if tuple([*rinex.antenna.split(), "NONE"][:2]) not in known:
            # A model for one end alone would add its whole offset to the height.
            raise RoverError(f"{antex.name} has no model of the {role}'s antenna {rinex.antenna or '(not stated)'!r}.")
    (folder / "run.atx").write_bytes(content)
    return {
        "file-rcvantfile": "run.atx",
        "ant1-anttype": rover.antenna,
        "ant2-anttype": base.antenna,
        "pos1-posopt2": "on",
    }


def _run(engine: Engine, folder: Path, options: dict[str, object], files: Sequence[Rinex]) -> list[Fix]:
    names = ["rover.obs", "base.obs", *(f"orbit{number}.nav" for number in range(len(files) - 2))]
    for name, rinex in zip(names, files, strict=True):
        (folder / name).write_bytes(rinex.for_rtklib())
    solution = engine.solve(folder, options, names)
    sources = open_inputs(solution) if solution.exists() else ()
    fixes = [fix for source in sources for part in read_solution(source, Setup(), Summary("")) for fix in part.fixes]
    if not fixes:
        raise RoverError(
            "RTKLIB found no solution. Rover and base need at least five GPS or Galileo satellites in common."
        )
    return fixes
