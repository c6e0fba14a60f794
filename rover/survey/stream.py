"""What a receiver's stream shows about a fix, as doubts, and which point of the pole the fix is about."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from firmware_bridge.messages.fix import EXACT, PLAIN, Fix, Form, Quality, Rollover, Signs, metres_apart
from rover.survey.doubts import Doubt, no_number, note, warning
from rover.survey.setup import Setup

# Metres. Smaller steps add nothing to a sigma that is stated in millimetres.
_NEGLIGIBLE_STEP = 0.005
_FARTHEST_TIP, _TIP_AGREES = 8.0, 0.04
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
        return (_NO_TIP,) * (tip is fix) + _shown(tip.form, fix.signs._replace(jump=0.0), fix.quality, setup)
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


def _of_signs(signs: Signs, setup: Setup) -> Iterator[Doubt]:
    if signs.datum:
        yield no_number("own_datum", datum=signs.datum)
    if signs.rollover:
        yield _OF_ROLLOVER[signs.rollover]
    if signs.discord:
        yield warning("two_positions")
    if not _is_a_pole(abs(signs.jump), setup):
        return
    metres = f"{abs(signs.jump):.1f}"
    if not setup.tilt_compensated:
        if signs.jumped_in_place and (signs.jump < 0 or not signs.jumped_back):
            yield warning("height_jumped", metres=metres)
    elif signs.jump > 0:
        yield warning("tilt_dropped", metres=metres)
    elif signs.at_jump and not signs.jumped_back:
        yield warning("tilt_began", metres=metres)


def _is_a_pole(metres: float, setup: Setup) -> bool:
    """A compensating receiver has its own idea of the pole's length, so there any length may be it."""
    if setup.tilt_compensated:
        return metres > 0
    length = (setup.pole or 0.0) + setup.antenna_offset
    return metres > 0 and 0.8 * length <= metres <= length + 0.15
