"""What a receiver's stream shows about a fix, as doubts, and which point of the pole the fix is about."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from firmware_bridge.messages.fix import EXACT, PLAIN, Fix, Form, Jump, Quality, Rollover, Signs, metres_apart
from rover.survey.doubts import Doubt, no_number, note, warning
from rover.survey.setup import Setup

# Metres. Smaller steps add nothing to a sigma that is stated in millimetres.
_NEGLIGIBLE_STEP = 0.005
_FARTHEST_TIP, _TIP_AGREES = 8.0, 0.04
# Metres: the poles that most surveyors carry.
_USUAL_POLES = 1.2, 3.0
# As a tangent: about 30 degrees, beyond which few tilt sensors work.
_STEEPEST_LEAN = 0.6
# Beside these, a decimetre of rounding is lost in the sigma.
_PRECISE = (Quality.FIXED, Quality.FLOAT, Quality.PPP)
_OF_ROLLOVER = {
    Rollover.MENDED_BY_USER: note("rollover_mended"),
    Rollover.MENDED_BY_CLOCK: warning("rollover_mended"),
    Rollover.SUSPECTED: warning("rollover_suspected"),
}
_NO_TIP = no_number("no_tip")


def rounding_h(form: Form) -> float:
    """A sigma. The same rounding comes back in every epoch on a mark, so no mean reduces it."""
    return form.rounding_h if form.step_h > _NEGLIGIBLE_STEP else 0.0


def rounding_position(form: Form) -> float:
    return form.rounding_position if form.step_position > _NEGLIGIBLE_STEP else 0.0


def is_about_tips(signs: Signs, setup: Setup) -> bool:
    """Whether a fix must be looked at by itself, rather than by its form and signs."""
    return signs.tip_apart or setup.tilt_kind == "sentence"


def uses_tip(fix: Fix, setup: Setup) -> bool:
    return setup.tilt_compensated and fix.quality is not Quality.BASE and is_about_tips(fix.signs, setup)


def point_of(fix: Fix, setup: Setup) -> Fix:
    """Of the point that the set-up begins from: where the tip comes in a sentence apart, that replaces the antenna."""
    tip = fix.tip
    if tip is None or not uses_tip(fix, setup) or metres_apart(fix, tip) > _FARTHEST_TIP:
        return fix
    return replace(fix, lat=tip.lat, lon=tip.lon, altitude=tip.h, separation=0.0, form=EXACT)


def doubts_of(fix: Fix, setup: Setup) -> tuple[Doubt, ...]:
    if fix.lat is None:
        return ()
    if not is_about_tips(fix.signs, setup):
        return _shown(fix.form, fix.signs, fix.quality, setup)
    if uses_tip(fix, setup):
        tip = point_of(fix, setup)
        # A jump of the antenna says nothing about a tip that has its own status.
        return (_NO_TIP,) * (tip is fix) + _shown(
            tip.form, fix.signs._replace(jumps=(), jumps_ahead=()), fix.quality, setup
        )
    return _shown(fix.form, fix.signs, fix.quality, setup) + (warning("tip_differs"),) * _tip_differs(fix, setup)


def _tip_differs(fix: Fix, setup: Setup) -> bool:
    """The pole is taken to be plumb, and the receiver knows better."""
    if fix.tip is None or not setup.pole or fix.altitude is None:
        return False
    below = fix.altitude + (fix.separation or 0.0) - setup.drop - fix.tip.h
    return max(metres_apart(fix, fix.tip), abs(below)) > _TIP_AGREES


@lru_cache(maxsize=256)
def _shown(form: Form, signs: Signs, quality: Quality | None, setup: Setup) -> tuple[Doubt, ...]:
    return (*_of_form(form, quality, setup), *(() if signs is PLAIN else _of_signs(signs, setup)))


def _of_form(form: Form, quality: Quality | None, setup: Setup) -> Iterator[Doubt]:
    if quality in _PRECISE and form.coarse_h:
        worst = (form.step_altitude + form.step_separation) / 2
        yield warning("coarse_height", step=round(form.step_h * 100), cm=round(worst * 100))
    if quality in _PRECISE and form.coarse_position:
        yield warning("coarse_position", step=round(form.step_position * 100, 1))
    if setup.altitude_is_sea_level and not (form.step_separation or form.ellipsoidal):
        yield no_number("sea_level")
    elif form.zero_separation and not setup.altitude_is_ellipsoidal:
        yield warning("zero_separation")
    elif form.foreign_separation:
        yield warning("foreign_separation")


def _of_signs(signs: Signs, setup: Setup) -> Iterator[Doubt]:
    if signs.datum:
        yield no_number("own_datum", datum=signs.datum)
    if signs.rollover:
        yield _OF_ROLLOVER[signs.rollover]
    if signs.discord:
        yield warning("two_positions")
    yield from _of_jumps(signs, setup)[:1]


def _of_jumps(signs: Signs, setup: Setup) -> list[Doubt]:
    """The most telling first."""
    behind, ahead = ([jump for jump in jumps if _is_a_pole(jump, setup)] for jumps in (signs.jumps, signs.jumps_ahead))
    if setup.tilt_compensated:
        found = [("tilt_dropped", jump) for jump in behind if jump.rise > 0]
        found += [("tilt_dropped", jump) for jump in ahead if jump.rise < 0]
        found += [("tilt_began", jump) for jump in behind if signs.at_jump and jump is signs.jumps[-1]]
    else:  # the lower side of a jump would be the tip's, and nothing shows that the upper side is the antenna's
        suspects = [jump for jump in behind if not jump.undoes] + [jump for jump in ahead if jump.rise > 0]
        found = [("height_jumped", jump) for jump in suspects]
    return [warning(code, metres=f"{abs(jump.rise):.1f}") for code, jump in found]


def _is_a_pole(jump: Jump, setup: Setup) -> bool:
    """Rather than a wall that was climbed."""
    rise, entered = abs(jump.rise), (setup.pole or 0.0) + setup.antenna_offset
    if not setup.tilt_compensated:
        least, most = _USUAL_POLES if setup.pole is None else (0.8 * entered, entered + 0.15)
        return jump.at_rest and least <= rise <= most
    # A compensating receiver has its own idea of the pole's length, so the entered one is only a hint.
    length = math.hypot(rise, jump.across)
    if setup.pole and 0.9 * entered <= length <= entered + 0.15:
        return True
    return length >= _USUAL_POLES[0] and jump.across <= _STEEPEST_LEAN * rise
