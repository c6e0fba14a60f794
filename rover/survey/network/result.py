"""An adjusted network, with everything that its files, its report and the map show."""

import math
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from rover.adjustment.earth import Earth
from rover.adjustment.observations import (
    HEIGHT,
    PLAN,
    Coordinate,
    HeightDifference,
    Observation,
    SessionCoordinate,
    Values,
)
from rover.adjustment.procedure import Analysis
from rover.adjustment.quality import Quality
from rover.adjustment.sights import Direction
from rover.survey.doubts import Doubt
from rover.survey.network.settings import GivenPoint, HeightFrame, Settings
from rover.survey.rules import Rules, Tolerance
from rover.survey.verdicts import VERDICTS, Verdict, worst

Role: TypeAlias = Literal["fixed", "control", "new"]

PARTS = {"plan": PLAN, "height": HEIGHT}


@dataclass
class AdjustedPoint:
    name: str
    tolerance: Tolerance
    given: GivenPoint | None
    """Also of a known point that was released."""
    place: tuple[float, float] | None
    """Where to draw it, however rough."""
    roles: dict[str, Role] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    quality: dict[str, Quality] = field(default_factory=dict)
    """These three by "plan" and "height", as far as it was observed in them."""
    coordinates: dict[str, float] = field(default_factory=dict)
    epoch: float = math.nan
    """Of its height."""
    velocity: float = math.nan
    sigma_velocity: float = math.nan
    """In metres a year."""
    movement: Literal["", "insignificant", "significant", "local"] = ""
    verdict: Verdict = "accepted"
    doubts: list[Doubt] = field(default_factory=list)

    def doubt(self, doubt: Doubt, verdict: Verdict = "accepted") -> None:
        self.verdict = worst([self.verdict, verdict])
        if doubt not in self.doubts:
            self.doubts.append(doubt)

    @property
    def role(self) -> Role:
        """New if any of its coordinates is."""
        order: tuple[Role, ...] = ("fixed", "control", "new")
        return max(self.roles.values(), key=order.index, default="new")

    def sigma(self, part: str) -> float:
        return self.quality[part].sigma.a if part in self.quality else math.nan

    def reliability(self, part: str) -> float:
        return self.quality[part].reliability.a if part in self.quality else math.nan


@dataclass
class Residual:
    observation: Observation
    """As it entered the adjustment."""
    measured: Observation
    """Before its reduction."""
    v: float
    z: float
    w: float
    nabla: float
    blunder: float
    w_robust: float
    """In the robust free run."""
    verdict: Verdict
    gravity_correction: float
    """What turns a levelled difference into one of normal heights; NaN where none was made."""
    doubts: list[Doubt] = field(default_factory=list)


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    doubt: Doubt


@dataclass(frozen=True)
class Adjustment:
    settings: Settings
    frame: HeightFrame
    rules: Rules
    measured: list[Observation]
    """With their sigmas, and without those that were excluded."""
    start: Values
    earth: Earth
    points: list[AdjustedPoint]
    residuals: list[Residual] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    """About the network as a whole, the gravest first."""
    analyses: dict[str, Analysis] = field(default_factory=dict)
    """By "plan" and "height". In a spatial adjustment they are one."""

    def sort_findings(self) -> None:
        self.findings.sort(key=lambda finding: -VERDICTS.index(finding.verdict))

    @property
    def holds_a_blunder(self) -> bool:
        return any(each.verdict == "rejected" and each.doubt.code.startswith("blunder") for each in self.findings)

    @property
    def rejected(self) -> bool:
        return any(
            item.verdict == "rejected" for items in (self.points, self.residuals, self.findings) for item in items
        )


def finite(figure: float) -> float | None:
    """For JSON, which has neither NaN nor infinity."""
    return figure if math.isfinite(figure) else None


def kind_of(observation: Observation) -> str:
    if isinstance(observation, Coordinate):
        return observation.axis if isinstance(observation, SessionCoordinate) else f"known_{observation.axis}"
    if isinstance(observation, HeightDifference):
        return "dh"
    return "direction" if isinstance(observation, Direction) else "zenith" if observation.is_angle else "distance"


def label_of(observation: Observation) -> str:
    """SESSION/POINT or FROM/TO, by which it can be excluded."""
    session = (observation.session,) if isinstance(observation, SessionCoordinate) else ()
    return "/".join((*session, *observation.points))
