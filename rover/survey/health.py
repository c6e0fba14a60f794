"""A receiver's health card: what is missing or coarse in its stream, what that costs, and the remedy."""

from dataclasses import replace

from firmware_bridge.messages.fix import Fix, Quality
from firmware_bridge.receivers.health import Health
from firmware_bridge.receivers.profile import Need
from rover.survey.doubts import Doubt, no_number, note, warning
from rover.survey.position import SIGMA_H_BY_QUALITY
from rover.survey.setup import Setup
from rover.survey.stream import doubts_of

_OF_LACK = {
    Need.DATE: warning("lacks_date"),
    Need.SIGMA: warning("lacks_sigma", cm=round(100 * SIGMA_H_BY_QUALITY[Quality.FIXED])),
    Need.SKY: note("lacks_sky"),
    Need.RAW: note("lacks_raw"),
}


def _is_near_switzerland(fix: Fix) -> bool:
    return 45.5 < (fix.lat or 0.0) < 48.1 and 5.5 < (fix.lon or 0.0) < 11.0


def findings(health: Health, setup: Setup) -> list[Doubt]:
    fix, lacking = health.fix, health.lacking
    if Need.POSITION in lacking:
        return [no_number("lacks_position")]
    if health.in_feet and fix is None:
        return [no_number("in_feet")]
    # Rounding is worth knowing about before the first fixed solution.
    found = list(doubts_of(replace(fix, quality=Quality.FIXED), setup)) if fix else [note("not_judged")]
    if fix and not _is_near_switzerland(fix):
        found = [doubt for doubt in found if doubt.code != "foreign_separation"]
    if fix and fix.altitude is not None and fix.separation is None and not setup.altitude_is_ellipsoidal:
        found.append(no_number("no_separation"))
    if fix and fix.signs.tip_apart:
        found.append(note("tip_used") if setup.tilt_compensated else note("tip_offered"))
    return found + [_OF_LACK[need] for need in lacking if need in _OF_LACK]
