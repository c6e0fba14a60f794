"""What two stations both observed, and how lively the ionosphere was between them."""

import math
import statistics
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from rover.formats.rinex_epochs import Epoch, Observations

SYSTEM_NAMES = {"G": "GPS", "E": "Galileo", "J": "QZSS", "C": "BeiDou", "R": "GLONASS"}

_LIGHT = 299_792_458.0
# For each RINEX band: its name, RTKLIB's place for it, and its frequency in MHz.
_GPS_BANDS = {"1": ("L1", 1, 1575.42), "2": ("L2", 2, 1227.60), "5": ("L5", 3, 1176.45)}
_BANDS = {
    "G": _GPS_BANDS,
    "J": _GPS_BANDS,
    "E": {"1": ("E1", 1, 1575.42), "7": ("E5b", 2, 1207.14), "5": ("E5a", 3, 1176.45)},
    "C": {"2": ("B1I", 1, 1561.098), "7": ("B2I", 2, 1207.14), "5": ("B2a", 3, 1176.45)},
}
_MOST_SAMPLES, _SAMPLE_SECONDS = 100, 300.0
_FEWEST_CHANGES = 5
_PHASE_NOISE = 0.005
"""Of such a change, with no ionosphere at all."""

_Sample = dict[str, dict[str, float]]
"""Rover less base in cycles, by satellite and band."""


@dataclass(frozen=True)
class Signals:
    bands: dict[str, list[str]]
    """RINEX's digits, by the letter of the constellation."""
    satellites: float
    """Seen by both, on average."""
    dual: float
    """Seen by both on more than one frequency, on average."""
    never_dual: list[str]
    ionosphere: float | None
    """How fast the stations' difference in delay on L1 wandered, in metres per root of a second."""

    @property
    def frequencies(self) -> int:
        """RTKLIB's count: up to the last of its places that is used."""
        return max((_BANDS[system][band][1] for system, bands in self.bands.items() for band in bands), default=1)

    def __str__(self) -> str:
        return " / ".join(
            f"{SYSTEM_NAMES[system]} {'+'.join(_BANDS[system][band][0] for band in bands)}"
            for system, bands in self.bands.items()
        )


def common_signals(rover: Observations, base: Observations, systems: Collection[str]) -> Signals:
    """Judged by the observations, since a header also lists what a receiver never tracked."""
    pairs = _sampled(rover, base)
    samples = [_differences(rover.phases(ours), base.phases(theirs), systems) for ours, theirs in pairs]
    seen = [(satellite, bands) for sample in samples for satellite, bands in sample.items()]
    dual = [satellite for satellite, bands in seen if len(bands) > 1]
    counts = Counter((satellite[0], band) for satellite, bands in seen for band in bands)
    used = {
        system: bands
        for system, known in _BANDS.items()
        if (bands := [band for band in known if 2 * counts[system, band] >= len(samples) > 0])
    }
    return Signals(
        used,
        len(seen) / max(len(samples), 1),
        len(dual) / max(len(samples), 1),
        sorted({satellite for satellite, _ in seen} - set(dual)),
        _wander([ours.time for ours, _ in pairs], samples),
    )


def _sampled(rover: Observations, base: Observations) -> list[tuple[Epoch, Epoch]]:
    span = rover.end - rover.start
    step, due = max(min(_SAMPLE_SECONDS, span / 3), span / _MOST_SAMPLES), -math.inf
    reach = max(min(rover.interval, base.interval) / 2, 0.5)
    pairs = []
    for epoch in rover.epochs:
        if epoch.time >= due and (near := base.between(epoch.time - reach, epoch.time + reach).epochs):
            pairs.append((epoch, min(near, key=lambda other: abs(other.time - epoch.time))))
            due = epoch.time + step - reach
    return pairs


def _by_band(phases: dict[str, float]) -> dict[str, float]:
    return {kind[1:2]: phases[kind] for kind in sorted(phases)}


def _differences(rover: _Sample, base: _Sample, systems: Collection[str]) -> _Sample:
    sample = {}
    for satellite in rover.keys() & base.keys():
        if satellite[0] in systems and (known := _BANDS.get(satellite[0])):
            ours, theirs = _by_band(rover[satellite]), _by_band(base[satellite])
            bands = {band: ours[band] - theirs[band] for band in known if band in ours and band in theirs}
            if next(iter(known)) in bands:  # RTKLIB uses no satellite without its first frequency
                sample[satellite] = bands
    return sample


def _delays(sample: _Sample) -> dict[tuple[str, str], float]:
    """The ionosphere's delay on the first frequency, but for a constant, by satellite and second band."""
    delays = {}
    for satellite, bands in sample.items():
        if len(bands) > 1:
            (first, cycles), (second, other_cycles) = list(bands.items())[:2]
            high, low = (_BANDS[satellite[0]][band][2] * 1e6 for band in (first, second))
            delays[satellite, second] = _LIGHT * (cycles / high - other_cycles / low) / ((high / low) ** 2 - 1)
    return delays


def _wander(times: list[float], samples: list[_Sample]) -> float | None:
    """From the median change, which cycle slips do not disturb."""
    changes = [
        abs(later[key] - earlier[key])
        for earlier, later in pairwise(map(_delays, samples))
        for key in earlier.keys() & later.keys()
    ]
    if len(changes) < _FEWEST_CHANGES:
        return None
    seconds = statistics.median(later - earlier for earlier, later in pairwise(times))
    sigma = 1.4826 * statistics.median(changes)
    return math.sqrt(max(sigma**2 - _PHASE_NOISE**2, 0.0) / seconds)
