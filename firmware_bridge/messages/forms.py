"""One instant in several forms: which counts, and how fine a stream of sentences really is."""

import math
from collections import deque
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from firmware_bridge.messages.fix import Fix, Form, Quality, metres_apart

_WORST_FIRST = (
    *(Quality.NONE, Quality.SIMULATOR, Quality.MANUAL, Quality.ESTIMATED),
    *(Quality.SINGLE, Quality.DIFFERENTIAL, Quality.PPP, Quality.FLOAT, Quality.FIXED),
)
_RANK: dict[Quality | None, int] = {quality: rank for rank, quality in enumerate(_WORST_FIRST)}
_POSITION = ("quality", "lat", "lon", "altitude", "separation", "form", "two_dimensional")
_CIRCUMSTANCES = ("satellites", "hdop", "pdop", "correction_age")
_SIGMAS = ("sigma_e", "sigma_n", "sigma_h", "sigmas_from")
# Metres between two forms of one solution that are not worth a word, beyond their rounding.
_SLACK = 0.02
_WINDOW, _LASTING, _MOST_ADDRESSES = 30, 3, 32


def ellipsoidal_height(fix: Fix) -> float | None:
    """None where an empty separation, or one of 0, leaves it open."""
    known = fix.altitude is not None and (fix.separation or fix.form.ellipsoidal)
    return (fix.altitude or 0.0) + (fix.separation or 0.0) if known else None


def _merit(fix: Fix) -> tuple[float, ...]:
    form = fix.form
    fineness = -(form.step_position + form.step_altitude + form.step_separation)
    has_height = fix.altitude is not None, ellipsoidal_height(fix) is not None
    return _RANK[fix.quality], *has_height, fineness, form.name != "GNS", form.talker == b"GN"


def discord(one: Fix, other: Fix) -> float:
    """Metres between two positions, or 0 if their rounding explains them."""
    first, second = ellipsoidal_height(one), ellipsoidal_height(other)
    across, up = metres_apart(one, other), 0.0 if first is None or second is None else abs(first - second)
    alike = across <= one.form.step_position + other.form.step_position + _SLACK
    return 0.0 if alike and up <= one.form.step_h + other.form.step_h + _SLACK else math.hypot(across, up)


def adopt(fix: Fix, first: Fix) -> None:
    """Gives an epoch its first position, and keeps what came before that."""
    _copy(first, fix, _POSITION)
    fix.satellites, fix.hdop, fix.correction_age = first.satellites, first.hdop, first.correction_age
    fix.pdop = first.pdop or fix.pdop
    if fix.sigmas_from is None:
        _copy(first, fix, _SIGMAS)


def merge(fix: Fix, other: Fix) -> Form:
    """Leaves the better position in `fix`, with what the other knows of the same solution. Gives the loser's form."""
    qualities, wins = (fix.quality, other.quality), _merit(other) > _merit(fix)
    loser = fix.form if wins else other.form
    one_solution = fix.quality is other.quality
    # GGA has no digit for PPP, and many receivers call it float or fixed there.
    is_ppp = not one_solution and Quality.PPP in qualities and not discord(fix, other)
    if one_solution or is_ppp:
        fix.satellites = max(fix.satellites or 0, other.satellites or 0) or fix.satellites
        fix.hdop, fix.pdop = fix.hdop or other.hdop, other.pdop or fix.pdop
        ages = [age for age in (fix.correction_age, other.correction_age) if age is not None]
        fix.correction_age = min(ages, default=None)  # UBX gives only an upper limit
        if other.sigmas_from is not None and fix.sigmas_from is None:
            _copy(other, fix, _SIGMAS)
    elif wins:
        _copy(other, fix, _CIRCUMSTANCES)
        if other.sigmas_from is not None or fix.sigmas_from != other.form.talker:
            _copy(other, fix, _SIGMAS)
    elif other.lat is not None and fix.sigmas_from == other.form.talker != fix.form.talker:
        _copy(Fix(), fix, _SIGMAS)
    if wins:
        _copy(other, fix, _POSITION)
    if is_ppp:
        fix.quality = Quality.PPP
    return loser


def refine(fix: Fix, finer: Fix) -> None:
    """Takes the digits of a message that has no quality of its own, if they are of the same position."""
    if fix.lat is not None and not discord(fix, finer):
        finer.quality, finer.two_dimensional = fix.quality, fix.two_dimensional
        if fix.sigmas_from == b"" and finer.sigmas_from is not None:
            _copy(finer, fix, _SIGMAS)
        merge(fix, finer)


def _copy(source: Fix, target: Fix, names: tuple[str, ...]) -> None:
    for name in names:
        setattr(target, name, getattr(source, name))


class Resolution:
    """Some writers drop trailing zeros, so that 682.300 looks like a decimetre. Their decimals come and go."""

    def __init__(self) -> None:
        self.steady: set[Form] = set()
        """These need no judging."""
        self._recent: dict[tuple[bytes, str], deque[Form]] = {}

    def judged(self, form: Form) -> Form:
        if len(self._recent) > _MOST_ADDRESSES:
            self._recent.clear()
            self.steady.clear()
        recent = self._recent.setdefault((form.talker, form.name), deque(maxlen=_WINDOW))
        if recent:
            self.steady.discard(recent[-1])
        recent.append(form)
        changes = sum(before is not after for before, after in pairwise(recent))
        if not changes and len(recent) == _WINDOW:
            self.steady.add(form)
        # A receiver that has lost its set-up is coarse in all its digits, and stays so.
        is_coarse = form.coarse_h and (form.coarse_position or list(recent)[-_LASTING:] == [form] * _LASTING)
        return form if changes < 2 or is_coarse else _finest(form, frozenset(recent))


@lru_cache(maxsize=256)
def _finest(form: Form, forms: frozenset[Form]) -> Form:
    def least(name: str) -> float:
        """A step of 0 stands for an empty field."""
        return float(getattr(form, name) and min(filter(None, (getattr(other, name) for other in forms))))

    return replace(
        form,
        step_position=least("step_position"),
        step_altitude=least("step_altitude"),
        step_separation=least("step_separation"),
    )
