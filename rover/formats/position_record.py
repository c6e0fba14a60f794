"""One position as plain values, named and rounded as in our files."""

import math
from typing import Any

from firmware_bridge.messages.fix import Quality
from rover.formats.wording import status_text, warning_text
from rover.geodesy.frames import height_label
from rover.survey.position import Positions


def _as_written(value: float, decimals: int = 4) -> float | None:
    """Scaled first, as in our CSV. Minutes of arc often end on a tie, where `round` would differ in the last digit."""
    scale = 10.0**decimals
    return round(float(value) * scale) / scale if math.isfinite(value) else None


def record_of(positions: Positions, index: int = 0) -> dict[str, Any]:
    fix, doubts = positions.fixes[index], positions.doubts_at(index)
    h, epoch = float(positions.h[index]), float(positions.epoch[index])
    numbers = {name: _as_written(getattr(positions, name)[index], 10) for name in ("lat", "lon")}
    numbers |= {name: _as_written(getattr(positions, name)[index]) for name in ("h_ellipsoid", "e", "n", "h")}
    return {
        "time": fix.time,
        **numbers,
        "frame": positions.frame,
        "epoch": _as_written(epoch),
        "sigma_h": _as_written(positions.sigma_h[index]),
        "fix": str(fix.quality or Quality.NONE),
        "status": status_text(doubts),
        "warning": warning_text(doubts),
        "fit": positions.fit,
        "satellites": fix.satellites,
        "epoch_ellipsoid": _as_written(positions.marks.epoch[index] + 0.0 * positions.h_ellipsoid[index]),
        "pdop": fix.pdop,
        "correction_age": fix.correction_age,
        "label": None if math.isnan(h) else height_label(h, positions.choice.height, positions.frame, epoch),
    }
