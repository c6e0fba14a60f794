"""The mean of the fixes on one mark."""

import math
from typing import NamedTuple

from firmware_bridge.messages.fix import METRES_PER_DEGREE, Fix, Quality
from firmware_bridge.messages.rtcm import Xyz
from rover.survey.baseline import baseline_of
from rover.survey.doubts import Doubt, warning
from rover.survey.position import SIGMA_H_BY_QUALITY, reported_height
from rover.survey.records import Occupation
from rover.survey.setup import Setup
from rover.survey.stream import doubts_of, point_of, rounding_h, rounding_position

CORRELATION_SECONDS = 300.0
"""Multipath and the troposphere change over minutes, so epochs closer than this share most of their error."""

# A fix further than this from the mean is not on the mark.
_REACH, _REACH_UP = 0.10, 0.15
# A pole that stands still may flip by one step of a coarse receiver's last digit.
_STEP_IN_SIGMAS = 3.6


def variance_factor(seconds: float) -> float:
    """The variance of a mean over this time, as a part of one epoch's, for exponentially correlated errors."""
    ratio = seconds / CORRELATION_SECONDS
    return 1.0 if ratio < 1e-6 else 2 * (ratio + math.expm1(-ratio)) / ratio**2


def sigma_h_of(fix: Fix) -> float:
    return fix.sigma_h or SIGMA_H_BY_QUALITY.get(fix.quality, SIGMA_H_BY_QUALITY[Quality.SINGLE])


def sigma_position_of(fix: Fix) -> float:
    by_quality = SIGMA_H_BY_QUALITY.get(fix.quality, SIGMA_H_BY_QUALITY[Quality.SINGLE])
    return max(fix.sigma_e or 0.0, fix.sigma_n or 0.0) or by_quality / 2


class Place(NamedTuple):
    lat: float
    lon: float


class Average:
    """Running sums in metres from the first fix, so that memory does not grow with the time."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.count = 0
        self.start = self.end = 0.0
        self._origin = 0.0, 0.0, 0.0
        self._metres_per_lon = METRES_PER_DEGREE
        self._sums, self._squares = [0.0] * 3, [0.0] * 3
        self._stated_position = self._stated_h = 0.0
        self._worst_pdop: float | None = None
        self._fewest_satellites: int | None = None
        self._quality = Quality.FIXED
        self._dated = True
        self._rounding_position = self._rounding_h = 0.0
        self._doubts: dict[Doubt, None] = {}

    @property
    def place(self) -> Place:
        east, north = self._sums[0] / self.count, self._sums[1] / self.count
        return Place(self._origin[0] + north / METRES_PER_DEGREE, self._origin[1] + east / self._metres_per_lon)

    @property
    def h(self) -> float:
        """As reported."""
        return self._origin[2] + self._sums[2] / self.count

    def _offsets(self, fix: Fix) -> tuple[float, float, float]:
        h, fix = reported_height(fix, self.setup), point_of(fix, self.setup)
        assert fix.lat is not None and fix.lon is not None and h is not None  # the gate saw to it
        if not self.count:
            self._origin = fix.lat, fix.lon, h
            self._metres_per_lon = METRES_PER_DEGREE * max(math.cos(math.radians(fix.lat)), 1e-6)
        lat, lon, first_h = self._origin
        return (fix.lon - lon) * self._metres_per_lon, (fix.lat - lat) * METRES_PER_DEGREE, h - first_h

    def is_near(self, fix: Fix) -> bool:
        return not self.count or self._within_reach(self._offsets(fix))

    def is_near_mean(self, other: "Average") -> bool:
        (lat, lon), (first_lat, first_lon, first_h) = other.place, self._origin
        east, north = (lon - first_lon) * self._metres_per_lon, (lat - first_lat) * METRES_PER_DEGREE
        return self._within_reach((east, north, other.h - first_h))

    def _within_reach(self, offsets: tuple[float, float, float]) -> bool:
        east, north, up = (offset - total / self.count for offset, total in zip(offsets, self._sums, strict=True))
        reach = max(_REACH, math.sqrt(2) * _STEP_IN_SIGMAS * self._rounding_position)
        return math.hypot(east, north) <= reach and abs(up) <= max(_REACH_UP, _STEP_IN_SIGMAS * self._rounding_h)

    def add(self, fix: Fix) -> None:
        for axis, offset in enumerate(self._offsets(fix)):
            self._sums[axis] += offset
            self._squares[axis] += offset * offset
        seconds = fix.seconds or 0.0
        self.start, self.end = (min(self.start, seconds), max(self.end, seconds)) if self.count else (seconds, seconds)
        self.count += 1
        self._stated_h += sigma_h_of(fix) ** 2
        self._stated_position += sigma_position_of(fix) ** 2
        self._dated &= not (fix.dated_by_clock or fix.dated_by_user)
        form = point_of(fix, self.setup).form
        self._rounding_position = max(self._rounding_position, rounding_position(form))
        self._rounding_h = max(self._rounding_h, rounding_h(form))
        self._doubts |= dict.fromkeys(doubts_of(fix, self.setup) + (warning("clock_date"),) * fix.dated_by_clock)
        if fix.pdop is not None:
            self._worst_pdop = max(fix.pdop, self._worst_pdop or 0.0)
        if fix.satellites is not None:
            self._fewest_satellites = min(fix.satellites, self._fewest_satellites or fix.satellites)
        if fix.quality is not Quality.FIXED:
            self._quality = fix.quality or Quality.NONE

    def occupation(
        self, request: str, name: str, *, skipped: int, pack: str, origin: str, base: Xyz | None
    ) -> Occupation:
        means = [total / self.count for total in self._sums]
        scatter = [
            max(square / self.count - mean * mean, 0.0) for square, mean in zip(self._squares, means, strict=True)
        ]
        factor = max(variance_factor(self.end - self.start), 1 / self.count)
        variance_position = factor * max(self._stated_position / self.count, *scatter[:2])
        variance_h = factor * max(self._stated_h / self.count, scatter[2])
        (lat, lon), h = self.place, self.h
        baseline = baseline_of(Fix(lat=lat, lon=lon, altitude=h), base)
        return Occupation(
            request=request,
            name=name,
            start=self.start,
            end=self.end,
            lat=lat,
            lon=lon,
            h_reported=h,
            sigma_position=math.sqrt(variance_position + self._rounding_position**2),
            sigma_h=math.sqrt(variance_h + self._rounding_h**2),
            samples=self.count,
            skipped=skipped,
            fix=str(self._quality),
            setup=self.setup,
            pack=pack,
            origin=origin,
            pdop=self._worst_pdop,
            satellites=self._fewest_satellites,
            baseline=baseline.length if baseline else None,
            base_height_difference=baseline.height_difference if baseline else None,
            base=base,
            dated=self._dated,
            rounding_h=self._rounding_h,
            rounding_position=self._rounding_position,
            doubts=tuple(self._doubts),
        )
