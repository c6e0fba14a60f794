"""Which epoch the input is at, which the result is at, and whether the height moves between them."""

from dataclasses import dataclass

import numpy as np

from rover.geodesy.arrays import Floats, choose, filled
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.errors import MissingEpochError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame


@dataclass(frozen=True)
class Timing:
    """Per point; NaN where the epoch is unknown."""

    start: Floats
    end: Floats
    moves: bool
    start_needed: bool
    end_needed: bool
    target_epoch_ignored: bool

    def part(self, block: slice) -> "Timing":
        flags = self.moves, self.start_needed, self.end_needed, self.target_epoch_ignored
        return Timing(self.start[block], self.end[block], *flags)


def resolve_timing(
    source: Frame,
    target: Frame,
    *,
    epoch: Floats | None,
    to_epoch: Floats | None,
    count: int | None,
    reference_epoch: float,
    fitted: bool,
    has_heights: bool,
) -> Timing:
    """A height moves only into or out of CHVRF or a local fit, or when both frames name an epoch."""
    start, end = _written(source, epoch, count), _written(target, to_epoch, count)
    kinematic = fitted or source.height in CHVRF_HEIGHTS or target.height in CHVRF_HEIGHTS
    moves = has_heights and (kinematic or (start is not None and end is not None))

    # ITRF coordinates drift by 2.5 cm a year, so no default may stand in for their epoch.
    if source.is_itrf and start is None:
        raise _missing(source, "input", "ITRF coordinates drift by 2.5 cm a year")
    if target.is_itrf and end is None:
        if moves or start is None:
            raise _missing(target, "result", "ITRF coordinates drift by 2.5 cm a year")
        end = start

    ignored = has_heights and not moves and end is not None and not target.is_itrf
    if start is None:
        start = _implied(source, "input", count, reference_epoch, needed=moves)
    if not moves and not target.is_itrf:
        end = start
    elif end is None:
        end = _implied(target, "result", count, reference_epoch, needed=True)
    return Timing(start, end, moves, moves or source.is_itrf, moves or target.is_itrf, ignored)


def _written(frame: Frame, per_point: Floats | None, count: int | None) -> Floats | None:
    if frame.epoch is None:
        return per_point
    if per_point is None:
        return filled(count, frame.epoch)
    return choose(np.isnan(per_point), frame.epoch, per_point)


def _implied(frame: Frame, side: str, count: int | None, reference_epoch: float, needed: bool) -> Floats:
    if frame.height != "ellipsoid":
        return filled(count, reference_epoch if frame.height in CHVRF_HEIGHTS else LHN95_EPOCH)
    if needed:
        raise _missing(frame, side, "the ground moves, and an ellipsoidal height has no epoch of its own")
    return filled(count, np.nan)


def _missing(frame: Frame, side: str, why: str) -> MissingEpochError:
    per_point = ", or give each point an epoch" if side == "input" else ""
    return MissingEpochError(f"The epoch of the {side} is missing ({why}). Write it as {frame}@2026.5{per_point}.")
