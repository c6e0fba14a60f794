"""Which epoch the input is at, which the result is at, and whether the height moves between them."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from rover.geodesy.arrays import Floats, anywhere, choose, filled
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.errors import MissingEpochError
from rover.geodesy.frames import CHVRF_HEIGHTS, FITTED_LN02, Frame
from rover.geodesy.outcome import Caution


class _Rule(NamedTuple):
    unwritten: float | Literal["reference"] | None
    """The epoch of a height that names none."""
    kinematic: bool
    """Entering or leaving it moves a height in time. Others move only when both frames name an epoch."""
    timeless: bool = False
    """It has one epoch only, so a date beside such a height says when it was surveyed and no more."""


_RULES = {
    "ellipsoid": _Rule(None, kinematic=False),
    **dict.fromkeys(("lhn95", "lhn95-normal", "ln02"), _Rule(LHN95_EPOCH, kinematic=False)),
    **dict.fromkeys(CHVRF_HEIGHTS, _Rule("reference", kinematic=True)),
    FITTED_LN02: _Rule(LHN95_EPOCH, kinematic=True, timeless=True),
}


@dataclass(frozen=True)
class Timing:
    """Per point; NaN where the epoch is unknown."""

    start: Floats
    end: Floats
    moves: bool
    start_needed: bool
    end_needed: bool
    caution: Caution | None
    """Why the result is not at the epoch that was asked for."""

    def part(self, block: slice) -> "Timing":
        return replace(self, start=self.start[block], end=self.end[block])


def resolve_timing(
    source: Frame,
    target: Frame,
    *,
    epoch: Floats | None,
    to_epoch: Floats | None,
    count: int | None,
    reference_epoch: float,
    has_heights: bool,
) -> Timing:
    leaving, entering, caution = _RULES[source.system], _RULES[target.system], None
    start, end = (
        None if leaving.timeless and not source.is_itrf else _written(source, epoch, count),
        _written(target, to_epoch, count),
    )
    if entering.timeless and not target.is_itrf and end is not None:
        caution, end = Caution.FIT_EPOCH if anywhere(np.abs(end - LHN95_EPOCH) > 0) else None, None
    kinematic = leaving.kinematic or entering.kinematic
    moves = has_heights and (kinematic or (start is not None and end is not None))

    # ITRF coordinates drift by 2.5 cm a year, so no default may stand in for their epoch.
    if source.is_itrf and start is None:
        raise _missing(source, "input", "ITRF coordinates drift by 2.5 cm a year")
    if target.is_itrf and end is None:
        if moves or start is None:
            raise _missing(target, "result", "ITRF coordinates drift by 2.5 cm a year")
        end = start

    if has_heights and not moves and end is not None and not target.is_itrf:
        caution = Caution.STATIC
    if start is None:
        start = _unwritten(source, "input", count, reference_epoch, needed=moves)
    if not moves and not target.is_itrf:
        end = start
    elif end is None:
        end = _unwritten(target, "result", count, reference_epoch, needed=True)
    return Timing(start, end, moves, moves or source.is_itrf, moves or target.is_itrf, caution)


def _written(frame: Frame, per_point: Floats | None, count: int | None) -> Floats | None:
    if frame.epoch is None:
        return per_point
    if per_point is None:
        return filled(count, frame.epoch)
    return choose(np.isnan(per_point), frame.epoch, per_point)


def _unwritten(frame: Frame, side: str, count: int | None, reference_epoch: float, needed: bool) -> Floats:
    if (year := _RULES[frame.system].unwritten) is not None:
        return filled(count, reference_epoch if year == "reference" else year)
    if needed:
        raise _missing(frame, side, "the ground moves, and an ellipsoidal height has no epoch of its own")
    return filled(count, np.nan)


def _missing(frame: Frame, side: str, why: str) -> MissingEpochError:
    per_point = ", or give each point an epoch" if side == "input" else ""
    return MissingEpochError(f"The epoch of the {side} is missing ({why}). Write it as {frame}@2026.5{per_point}.")
