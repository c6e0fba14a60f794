"""The conditions that a fix must meet to count toward a point."""

from dataclasses import dataclass

from firmware_bridge.messages.fix import Fix, Quality
from rover.geodesy.errors import RoverError
from rover.survey.doubts import Doubt, Weight, note, warning
from rover.survey.position import reported_height
from rover.survey.setup import Setup
from rover.survey.stream import doubts_of


@dataclass(frozen=True)
class Gate:
    """Only RTK-fixed epochs pass. A limit does not hold back a receiver that does not state that figure."""

    sigma_h: float = 0.05
    """The receiver's own, in metres."""
    correction_age: float = 10.0
    pdop: float = 6.0

    def __post_init__(self) -> None:
        if not all(0 < limit <= 1000 for limit in (self.sigma_h, self.correction_age, self.pdop)):
            raise RoverError("The limits on sigma, correction age and PDOP must be above 0, and 1000 at most.")

    def objection(self, fix: Fix, setup: Setup) -> Doubt | None:
        if fix.quality is not Quality.FIXED:
            return note("gate_fix", fix=str(fix.quality or Quality.NONE))
        if setup.unsettled or setup.source.frame == "lv03":
            return note("unsettled") if setup.unsettled else note("source_lv03")
        if reported_height(fix, setup) is None or fix.seconds is None:
            reasons = (doubt for doubt in doubts_of(fix, setup) if doubt.weight is Weight.NO_NUMBER)
            return next(reasons, note("gate_height"))
        for code, value, limit in (
            ("gate_sigma", fix.sigma_h, self.sigma_h),
            ("gate_age", fix.correction_age, self.correction_age),
            ("gate_pdop", fix.pdop, self.pdop),
        ):
            if value is not None and value > limit:
                return warning(code, value=value, limit=limit)
        return None
