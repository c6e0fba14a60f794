"""One position as plain values, named and rounded as in our files."""

import math
from typing import Any

from firmware_bridge.messages.fix import Quality
from rover.formats.wording import status_text, warning_text
from rover.geodesy.frames import height_label
from rover.survey.position import Positions, rounded


def record_of(positions: Positions, index: int = 0) -> dict[str, Any]:
    fix, doubts = positions.fixes[index], positions.doubts_at(index)
    h, epoch = float(positions.h[index]), float(positions.epoch[index])
    numbers = {name: rounded(getattr(positions, name)[index], 10) for name in ("lat", "lon")}
    numbers |= {name: rounded(getattr(positions, name)[index]) for name in ("h_ellipsoid", "e", "n", "h")}
    return {
        "time": fix.time,
        **numbers,
        "frame": positions.frame,
        "epoch": rounded(epoch),
        "sigma_h": rounded(positions.sigma_h[index]),
        "fix": str(fix.quality or Quality.NONE),
        "status": status_text(doubts),
        "warning": warning_text(doubts),
        "fit": positions.fit,
        "satellites": fix.satellites,
        "epoch_ellipsoid": rounded(positions.marks.epoch[index] + 0.0 * positions.h_ellipsoid[index]),
        "pdop": fix.pdop,
        "correction_age": fix.correction_age,
        "label": None if math.isnan(h) else height_label(h, positions.choice.height, positions.frame, epoch),
    }
