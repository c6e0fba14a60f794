"""One rover against one base over one stretch of time, set up for RTKLIB to run on, whole or in parts."""

import copy
import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from firmware_bridge.messages.fix import Quality
from firmware_bridge.messages.rtcm import Xyz
from rover.formats.antenna_models import BANDS, NO_PATTERN, AntennaModel, antex_text
from rover.formats.rinex_epochs import Epoch, Observations
from rover.office.baseline import atmosphere
from rover.office.baseline.antennas import AntennaPair
from rover.office.baseline.engine import Engine
from rover.office.baseline.estimates import OUTPUT_OPTIONS, Estimate
from rover.office.baseline.geometry import geodetic
from rover.office.baseline.options import COMMON_OPTIONS, FIRM_RATIO, ratio_options
from rover.office.baseline.orbits import Orbits
from rover.office.baseline.strategy import Strategy

_LONGEST_AGE = 30.0
_SCOUTED_EPOCHS = 30
# Errors of the phase last about this long, so a static session gains nothing from faster epochs.
_INDEPENDENT_SECONDS = 30.0
_STEPS, _ENOUGH_EPOCHS, _ON_STEP = (30.0, 15.0, 10.0, 5.0, 2.0, 1.0), 30, 0.02
_PHASE_SIGMA = 0.003
"""RTKLIB's own."""


@dataclass(frozen=True)
class Runner:
    """Hands observations to RTKLIB."""

    engine: Engine
    folder: Path
    base: Observations
    base_antenna: Xyz
    orbits: Orbits

    def run(
        self,
        rover: Observations,
        options: Mapping[str, object],
        step: float = 0.0,
        progress: Callable[[int], None] = lambda epochs: None,
    ) -> list[Estimate]:
        base = self.base.between(rover.start - _LONGEST_AGE, rover.end + _LONGEST_AGE)
        files = {"rover.obs": rover.for_rtklib(), "base.obs": base.for_rtklib()} | self.orbits.files
        for name, content in files.items():
            (self.folder / name).write_bytes(content)
        given = {
            **COMMON_OPTIONS,
            "pos1-sateph": "precise" if self.orbits.precise else "brdc",
            "pos2-maxage": _LONGEST_AGE,
            **options,
            **OUTPUT_OPTIONS,
            **{f"ant2-pos{axis}": metres for axis, metres in enumerate(self.base_antenna, 1)},
        }
        return self.engine.solve(self.folder, given, list(files), step, progress)

    def scout(self, rover: Observations) -> list[Xyz]:
        """Where the rover was, to a metre or two. Its header cannot be trusted to know."""
        reach = _LONGEST_AGE / 2
        common = [
            e
            for e in _spread(rover.epochs, 20 * _SCOUTED_EPOCHS)
            if self.base.between(e.time - reach, e.time + reach).epochs
        ]
        if not common:
            return []
        epochs = _spread(common, _SCOUTED_EPOCHS)
        near = sorted({other for e in epochs for other in self.base.between(e.time - reach, e.time + reach).epochs})
        options = {"pos1-posmode": "dgps", "pos1-frequency": 1, "pos1-navsys": 1 + 8 + 16 + 32, "pos2-armode": "off"}
        estimates = replace(self, base=replace(self.base, epochs=near)).run(replace(rover, epochs=epochs), options)
        differential = [estimate for estimate in estimates if estimate.quality is not Quality.SINGLE]
        return [estimate.position for estimate in differential or estimates]


def _spread(epochs: Sequence[Epoch], count: int) -> Sequence[Epoch]:
    return epochs[:: math.ceil(len(epochs) / count)]


def middle_of(places: Sequence[Xyz]) -> Xyz:
    return Xyz(*(statistics.median(axis) for axis in zip(*places, strict=True)))


class Session:
    def __init__(
        self,
        runner: Runner,
        rover: Observations,
        strategy: Strategy,
        antennas: AntennaPair,
        overrides: Mapping[str, str],
        progress: Callable[[float], None],
    ) -> None:
        """`progress` hears how many times the session's length has been computed."""
        self.rover, self.strategy, self.antennas = rover, strategy, antennas
        self._runner, self._progress, self._passes = runner, progress, 0.0
        self._step = _thinning(rover, runner.base) if strategy.static else 0.0
        self.interval = max(self._step, rover.interval, 0.01)
        self.firm_ratio = float(overrides.get("pos2-arthres", FIRM_RATIO))
        # Faster epochs count for less each, so that RTKLIB's sigmas do not shrink with the rate.
        thinner = math.sqrt(max(_INDEPENDENT_SECONDS / self.interval, 1.0)) if strategy.static else 1.0
        self.options = {
            **strategy.options(),
            "stats-errphase": _PHASE_SIGMA * thinner,
            "stats-errphaseel": _PHASE_SIGMA * thinner,
            **overrides,
        }
        self.chosen = {
            key: f"{value:.3g}" if isinstance(value, float) else str(value) for key, value in self.options.items()
        }
        # A static session's best integers are wanted even where they are weak, to be checked here. Never to be held.
        candidates = strategy.static and "pos2-armode" not in overrides
        self.options |= ratio_options(1.0 if candidates else self.firm_ratio)

    @property
    def estimates_troposphere(self) -> bool:
        return str(self.options["pos1-tropopt"]).startswith("est")

    @property
    def removes_ionosphere(self) -> bool:
        return self.options["pos1-ionoopt"] in ("est-stec", "dual-freq")

    def changed(self, options: Mapping[str, object]) -> "Session":
        other = copy.copy(self)
        other.options = {**self.options, **options}
        other.chosen = self.chosen | {key: str(value) for key, value in options.items()}
        return other

    def run(self, part: Observations, *, backward: bool = False, fixing: bool = True) -> list[Estimate]:
        (self._runner.folder / "run.atx").write_text(self._antex())
        options = self.options | {"pos1-soltype": "backward" if backward else "forward"}
        options |= {"file-rcvantfile": "run.atx", "ant1-anttype": "ROVER", "ant2-anttype": "BASE", "pos1-posopt2": "on"}
        if not fixing:
            options["pos2-armode"] = "off"
        share, whole = len(part.epochs) / len(self.rover.epochs), self.strategy.seconds / self.interval
        estimates = self._runner.run(
            part, options, self._step, lambda epochs: self._progress(self._passes + min(epochs / whole, share))
        )
        self._passes += share
        self._progress(self._passes)
        return [e for e in estimates if e.quality in (Quality.FIXED, Quality.FLOAT) or not self.strategy.static]

    def _antex(self) -> str:
        base_height = geodetic(self._runner.base_antenna)[2]
        ends: dict[str, tuple[AntennaModel | None, float]] = {
            "ROVER": (self.antennas.rover, base_height + self.strategy.height_difference),
            "BASE": (self.antennas.base, base_height),
        }
        assumed = atmosphere.RTKLIB_FIRST_WET_DELAY * self.estimates_troposphere
        return antex_text(
            {
                name: {
                    band: atmosphere.with_delay(
                        (model and model.pattern(band)) or NO_PATTERN, atmosphere.wet_delay(height) - assumed
                    )
                    for band in BANDS
                }
                for name, (model, height) in ends.items()
            }
        )


def _thinning(rover: Observations, base: Observations) -> float:
    """The longest step that leaves enough epochs which both stations have. 0 where there is none."""
    usable = []
    for step in _STEPS:
        ours, theirs = (
            {round(epoch.time / step) for epoch in station.epochs if abs(math.remainder(epoch.time, step)) <= _ON_STEP}
            for station in (rover, base.between(rover.start - 1, rover.end + 1))
        )
        if len(ours & theirs) >= _ENOUGH_EPOCHS:
            return step
        if ours & theirs and step >= base.interval:
            usable.append(step)
    return min(usable, default=0.0)
