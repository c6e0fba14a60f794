"""From a rover's observations and a base to a session that is ready to run."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from rover.formats.antenna_models import AntennaModel
from rover.formats.rinex import Rinex
from rover.formats.rinex_epochs import Observations
from rover.formats.sp3 import PreciseOrbits
from rover.geodesy.errors import RoverError
from rover.office.baseline.antennas import Antenna, pair_antennas
from rover.office.baseline.bases import Base
from rover.office.baseline.engine import Engine
from rover.office.baseline.geometry import geodetic
from rover.office.baseline.orbits import Orbits, choose_orbits, span_text
from rover.office.baseline.session import Runner, Session, middle_of
from rover.office.baseline.signals import SYSTEM_NAMES, common_signals
from rover.office.baseline.strategy import Strategy
from rover.survey.doubts import Doubt, note, warning

NO_SOLUTION = (
    "RTKLIB found no solution. Rover and base need the phases of at least five GPS or Galileo satellites in common."
)

# In benchmarks/baselines.py GLONASS adds nothing, and BeiDou helps only where Galileo is missing.
_SYSTEMS, _IN_PLACE_OF_GALILEO = "GEJ", "C"
_WANDERING, _WANDERING_SHARE = 25.0, 0.25
_LEAST_COVERED = 0.8
# The sigmas were held against real errors up to half of this length.
_LONGEST_TRIED = 100_000.0


class NoOverlapError(RoverError):
    """This base has no observations for this time. Another may."""


@dataclass(frozen=True)
class Planner:
    engine: Engine
    folder: Path
    broadcast: Sequence[Rinex]
    precise: Sequence[PreciseOrbits]
    antenna_models: Sequence[AntennaModel]
    rover_antenna: str | None
    overrides: Mapping[str, str]

    def plan(
        self, whole: Observations, base: Base, static: bool, progress: Callable[[float], None]
    ) -> tuple[Session, list[Doubt]]:
        """And what was chosen, and why."""
        rover = _covered(whole, base.observations)
        orbits, observed = self._orbits(rover, base.observations)
        runner = Runner(self.engine, self.folder, base.observations, base.position, orbits)
        signals = common_signals(rover, base.observations, {*observed} & orbits.systems)
        places = runner.scout(rover) if signals.bands else []
        if not places:
            raise RoverError(NO_SOLUTION)
        place = middle_of(places)
        if static and sum(math.dist(place, other) > _WANDERING for other in places) > _WANDERING_SHARE * len(places):
            raise RoverError(
                f"The rover moved during {span_text(rover.start, rover.end)} (GPS time). "
                "List its stays with --occupations, or add --kinematic."
            )

        ours = Antenna(self.rover_antenna or rover.header.antenna, rover.header.antenna_serial)
        antennas = pair_antennas(ours, base.antenna, self.antenna_models, signals.frequencies)
        length, climb = math.dist(place, base.position), geodetic(place)[2] - geodetic(base.position)[2]
        seconds = min(rover.end - rover.start, len(rover.epochs) * rover.interval) + rover.interval
        strategy = Strategy(length, climb, max(seconds, 1.0), signals, static, antennas.unlike)

        doubts = [*base.doubts, *strategy.reasons(self.overrides), orbits.reason]
        doubts += [
            note("orbits_lack", system=SYSTEM_NAMES[system]) for system in observed if system not in orbits.systems
        ]
        doubts += antennas.doubts
        if len(rover.epochs) < _LEAST_COVERED * len(whole.epochs):
            doubts.append(note("base_covers_part", percent=round(100 * len(rover.epochs) / len(whole.epochs))))
        if length > _LONGEST_TRIED:
            doubts.append(warning("baseline_untried", km=round(length / 1000), limit=_LONGEST_TRIED / 1000))
        if self.overrides:
            doubts.append(note("overridden", options=" ".join(f"{k}={v}" for k, v in self.overrides.items())))
        return Session(runner, rover, strategy, antennas, self.overrides, progress), doubts

    def _orbits(self, rover: Observations, base: Observations) -> tuple[Orbits, list[str]]:
        """And the constellations that both stations observed and that are worth using."""

        def of(systems: Collection[str]) -> Orbits:
            wanted = SYSTEM_NAMES if "pos1-navsys" in self.overrides else systems
            return choose_orbits(self.broadcast, self.precise, rover.start, rover.end, wanted)

        observed = list(common_signals(rover, base, _SYSTEMS + _IN_PLACE_OF_GALILEO).bands)
        usual = [system for system in observed if system in _SYSTEMS]
        if not usual:
            raise RoverError(NO_SOLUTION)
        orbits = of(usual)
        return (orbits, usual) if "E" in usual and "E" in orbits.systems else (of(observed), observed)


def _covered(rover: Observations, base: Observations) -> Observations:
    """A base that logs more slowly than the rover serves until its next epoch would be due."""
    reach = max(base.interval, 1.0) - 0.5
    near = base.between(rover.start - reach, rover.end + 0.5)
    covered = rover.between(near.start - 0.5, near.end + reach) if near.epochs else near
    if not covered.epochs:
        raise NoOverlapError(
            f"The observations do not overlap: the rover's run from {span_text(rover.start, rover.end)}, "
            f"the base's from {span_text(base.start, base.end)} (GPS time). Fetch the base's data for the rover's time."
        )
    return covered
