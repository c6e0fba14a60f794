"""RTKLIB's position after each epoch, with the ratio that tells how firm its ambiguities are."""

import math
from dataclasses import dataclass

import numpy as np

from firmware_bridge.messages.fix import DAY, Fix, Quality
from firmware_bridge.messages.gps_time import GPS_START, WEEK, utc_of_gps
from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import Floats
from rover.office.baseline.geometry import geodetic
from rover.survey.baseline import local_sigmas

OUTPUT_OPTIONS = {
    "out-solformat": "xyz",
    "out-outhead": "off",
    "out-timesys": "gpst",
    "out-timeform": "tow",
    "out-timendec": 3,
    "out-solstatic": "all",
}

_LAST_DIGIT = 0.0001
_QUALITIES = {1: Quality.FIXED, 2: Quality.FLOAT, 4: Quality.DIFFERENTIAL, 5: Quality.SINGLE}


@dataclass(frozen=True, slots=True)
class Estimate:
    time: float
    """GPS time, in seconds from 1970."""
    position: Xyz
    """Of the antenna's reference point."""
    sigmas: tuple[float, ...]
    """East, north and up, as RTKLIB believes them."""
    quality: Quality
    ratio: float
    """How much worse the second-best set of integers fits than the best."""
    satellites: int

    def as_fix(self, sigmas: Floats) -> Fix:
        day, second = divmod(round(utc_of_gps(self.time), 3), DAY)
        east, north, up = sigmas.tolist()
        return Fix(
            round(second, 3), int(day), self.quality, *geodetic(self.position), 0.0, east, north, up, self.satellites
        )


def read_estimates(rows: bytes) -> list[Estimate]:
    estimates = []
    for row in rows.splitlines():
        try:
            week, second, x, y, z, quality, satellites, *sigmas, _age, ratio = map(float, row.split()[:15])
        except ValueError:  # a comment, or a number that overflowed its column
            continue
        if (
            len(sigmas) == 6
            and all(abs(sigma) < 1e6 for sigma in sigmas)
            and quality in _QUALITIES
            and 6.3e6 < math.hypot(x, y, z) < 6.5e6
        ):
            # The geocentric latitude is near enough for turning sigmas.
            lat, lon = np.degrees([math.atan2(z, math.hypot(x, y)), math.atan2(y, x)])
            north, east, up = (max(sigma, _LAST_DIGIT) for sigma in local_sigmas(lat, lon, sigmas))
            time, kind = GPS_START + week * WEEK + second, _QUALITIES[int(quality)]
            estimates.append(Estimate(time, Xyz(x, y, z), (east, north, up), kind, ratio, int(satellites)))
    return estimates
