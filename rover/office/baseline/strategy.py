"""How a baseline is processed, chosen from its length, height difference, duration and signals."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from rover.office.baseline import atmosphere
from rover.office.baseline.signals import Signals
from rover.survey.doubts import Doubt, note, warning

# Within this, the ionosphere's difference is smaller than the noise of estimating it.
_NEAR = 2_000.0
# Beyond this, one frequency leaves the ionosphere free to move a result by more than its sigma says.
_FAR_FOR_ONE_FREQUENCY = 10_000.0
# Satellites with two frequencies: enough to show the ionosphere's slope in both directions, and to fix on their own.
_DUAL_FOR_IONOSPHERE, _DUAL_FOR_FIX = 3, 5
# Metres per root of a second, over 10 km: the calmest, what is assumed unmeasured, and a storm.
_CALM, _USUAL, _STORM = 0.0002, 0.001, 0.005
_IONOSPHERE_MARGIN, _IONOSPHERE_MEMORY = 1.5, 1200.0
# The height's sigma that estimating the troposphere costs over an hour, and the time in which wet air changes.
_COST_OF_ESTIMATE, _TROPOSPHERE_MEMORY = 0.012, 7200.0
# An estimate takes an unmodelled antenna's pattern for air, and triples it. That pays only in the mountains.
_COST_WITH_UNLIKE_ANTENNAS = 0.04
# The estimate must be free to follow air that is far from the mean.
_FREEDOM_UPWARD = 3.0
_MASK = 15
_SYSTEM_BITS = {"G": 1, "E": 8, "J": 16, "C": 32}


@dataclass(frozen=True)
class Strategy:
    length: float
    height_difference: float
    seconds: float
    signals: Signals
    static: bool
    unlike_antennas: bool

    @property
    def estimates_ionosphere(self) -> bool:
        return self.length > _NEAR and self.signals.dual >= _DUAL_FOR_IONOSPHERE

    @property
    def modelled_height_sigma(self) -> float:
        """What the troposphere leaves in the height if it is only modelled."""
        delay = math.hypot(atmosphere.sigma_along(self.length), atmosphere.sigma_upward(self.height_difference))
        return atmosphere.HEIGHT_PER_DELAY * delay

    @property
    def estimates_troposphere(self) -> bool:
        """Where that gives the better height. It takes satellites that move across the sky, and so time."""
        cost = _COST_OF_ESTIMATE * math.sqrt(3600 / max(self.seconds, 1.0))
        cost = math.hypot(cost, _COST_WITH_UNLIKE_ANTENNAS * self.unlike_antennas)
        leaves_ionosphere = self.length > _FAR_FOR_ONE_FREQUENCY and not self.estimates_ionosphere
        return self.static and not leaves_ionosphere and cost < self.modelled_height_sigma

    def options(self) -> dict[str, object]:
        """RTKLIB's."""
        options: dict[str, object] = {
            "pos1-posmode": "static" if self.static else "kinematic",
            "pos1-frequency": self.signals.frequencies,
            "pos1-navsys": sum(_SYSTEM_BITS[system] for system in self.signals.bands),
            "pos1-elmask": _MASK,
            "pos1-ionoopt": "brdc",
            "pos1-tropopt": "saas",
        }
        if self.estimates_ionosphere:
            wander = self._ionosphere_per_10_km()
            options["pos1-ionoopt"] = "est-stec"
            options |= {"stats-prniono": wander, "stats-stdiono": wander * math.sqrt(_IONOSPHERE_MEMORY)}
        if self.estimates_troposphere:
            upward = _FREEDOM_UPWARD * atmosphere.sigma_upward(self.height_difference)
            along = atmosphere.sigma_along(self.length)
            # RTKLIB has a delay for each station, so each gets half the variance. Low satellites tell it from height.
            options |= {
                "pos1-tropopt": "est-ztd",
                "pos1-elmask": 10,
                "stats-stdtrop": math.hypot(along, upward) / math.sqrt(2),
                "stats-prntrop": math.hypot(along, upward / 10) / math.sqrt(2 * _TROPOSPHERE_MEMORY),
            }
        return options

    def second_tries(self) -> Iterator[tuple[dict[str, object], Doubt]]:
        """Options that leave out the weakest observations of a session that did not fix, and what to say if it does."""
        signals = self.signals
        if self.estimates_ionosphere and signals.never_dual and signals.dual >= _DUAL_FOR_FIX:
            names = " ".join(signals.never_dual)  # their ionosphere is only guessed
            yield {"pos1-exclsats": names}, note("fixed_without", names=names)
        # Slips are commonest near the horizon, and RTKLIB 2.4.3 misses those that no flag marks unless there is L2.
        if self.estimates_troposphere and "2" not in signals.bands.get("G", ()):
            yield {"pos1-elmask": _MASK}, note("fixed_above", degrees=_MASK)

    def _ionosphere_per_10_km(self) -> float:
        if self.signals.ionosphere is None:
            return _USUAL
        return min(max(_IONOSPHERE_MARGIN * self.signals.ionosphere * 10_000 / self.length, _CALM), _STORM)

    def reasons(self, overridden: Collection[str]) -> list[Doubt]:
        km, minutes = round(self.length / 1000, 3 if self.length < 1000 else 1), round(self.seconds / 60, 1)
        reasons = [
            note("baseline_shape", km=km, metres=round(self.height_difference), minutes=minutes),
            note("baseline_signals", signals=str(self.signals), count=round(self.signals.satellites)),
        ]
        if self.estimates_ionosphere:
            ionosphere = note("ionosphere_estimated")
        elif self.length <= _NEAR:
            ionosphere = note("ionosphere_cancels")
        else:
            ionosphere = (warning if self.length > _FAR_FOR_ONE_FREQUENCY else note)("one_frequency", km=km)
        code = "troposphere_estimated" if self.estimates_troposphere else "troposphere_modelled"
        code = "troposphere_kept_from_antennas" if self._held_back_by_antennas() else code
        choices = {"pos1-ionoopt": ionosphere, "pos1-tropopt": note(code, mm=round(self.modelled_height_sigma * 1000))}
        return reasons + [reason for option, reason in choices.items() if option not in overridden]

    def _held_back_by_antennas(self) -> bool:
        with_models = replace(self, unlike_antennas=False)
        return with_models.estimates_troposphere and not self.estimates_troposphere
