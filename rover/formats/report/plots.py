"""The geometry of the reports' SVG plots. The templates draw it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from firmware_bridge.messages.fix import iso_posix
from rover.survey.baseline_record import Settling
from rover.survey.records import TracePoint

WIDTH = 720
_MARGIN = 56
# A longer pause is drawn as a break, or the minutes on the points would vanish between the hours.
_PAUSE_FACTOR, _MOST_TRACE_POINTS = 20, 4000


def round_step(at_most: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return next(factor * power for factor in (5, 2, 1) if factor * power <= at_most * 1.000001)


@dataclass(frozen=True)
class Plan:
    height: int
    places: list[tuple[float, float]]
    eastings: list[tuple[float, str]]
    northings: list[tuple[float, str]]
    bar_length: float
    bar_metres: float


def plan_of(points: Sequence[tuple[float, float]], height: int = 440) -> Plan:
    """North up, with one scale for both axes."""
    (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*points, strict=True))
    scale = min((WIDTH - 4 * _MARGIN) / max(east - west, 10.0), (height - 2 * _MARGIN) / max(north - south, 10.0))
    middle_e, middle_n, step = (west + east) / 2, (south + north) / 2, round_step(WIDTH / scale / 3)

    def lines(middle: float, size: int, sign: int) -> list[tuple[float, str]]:
        reach = (size / 2 - 20) / scale
        values = (
            index * step for index in range(math.ceil((middle - reach) / step), math.floor((middle + reach) / step) + 1)
        )
        return [
            (round(size / 2 + sign * (value - middle) * scale, 1), f"{value:,.0f}".replace(",", " "))
            for value in values
        ]

    places = [
        (round(WIDTH / 2 + (e - middle_e) * scale, 1), round(height / 2 - (n - middle_n) * scale, 1)) for e, n in points
    ]
    return Plan(height, places, lines(middle_e, WIDTH, 1), lines(middle_n, height, -1), round(step * scale, 1), step)


@dataclass(frozen=True)
class TimePlot:
    dots: list[tuple[float, float | None, str]]
    """x, y and the fix state."""
    dot_width: float
    heights: list[tuple[float, str]]
    times: list[tuple[float, str]]
    breaks: list[float]
    first_day: str


def time_plot(trace: Sequence[TracePoint], top: int = 12, bottom: int = 190) -> TimePlot:
    trace = trace[:: math.ceil(len(trace) / _MOST_TRACE_POINTS)]
    gaps = [later.time - earlier.time for earlier, later in pairwise(trace)]
    usual = max(sorted(gaps)[len(gaps) // 2], 1e-3) if gaps else 1.0
    steps = [min(gap, usual * _PAUSE_FACTOR) for gap in gaps]
    per_second = (WIDTH - _MARGIN - 24) / (sum(steps) or 1.0)
    xs = [_MARGIN + 8.0]
    for step in steps:
        xs.append(xs[-1] + step * per_second)

    values = [point.h_reported for point in trace if point.h_reported is not None] or [0.0]
    middle, span = (min(values) + max(values)) / 2, max(max(values) - min(values), 0.05) * 1.1
    rung = round_step(span / 3)

    def y(value: float) -> float:
        return round((top + bottom) / 2 - (value - middle) / span * (bottom - top), 1)

    rungs = range(math.ceil((middle - span / 2) / rung), math.floor((middle + span / 2) / rung) + 1)
    times: list[tuple[float, str]] = []
    for x, point in zip(xs, trace, strict=True):
        if (not times or x - times[-1][0] > 110) and x < WIDTH - 60:
            times.append((round(x, 1), iso_posix(point.time)[11:19]))
    return TimePlot(
        [
            (round(x, 1), None if p.h_reported is None else y(p.h_reported), p.fix)
            for x, p in zip(xs, trace, strict=True)
        ],
        round(min(max(usual * per_second, 1.0), 16.0), 1),
        [(y(index * rung), f"{index * rung:.2f}") for index in rungs],
        times,
        [round((a + b) / 2, 1) for (a, b), gap, step in zip(pairwise(xs), gaps, steps, strict=True) if gap > step],
        iso_posix(trace[0].time)[:10],
    )


@dataclass(frozen=True)
class SettlingPlot:
    lines: dict[str, str]
    """SVG's list of points for east, north and up."""
    states: list[tuple[float, bool]]
    """x, and whether the fix was firm there."""
    state_width: float
    band: tuple[float, float]
    """The top and the height of two sigmas about the result's height."""
    offsets: list[tuple[float, str]]
    minutes: list[tuple[float, str]]


def settling_plot(points: Sequence[Settling], sigma: float, top: int = 8, bottom: int = 128) -> SettlingPlot:
    """The scale suits the later part. The first epochs, which may be metres off, run along the edge."""
    later = points[len(points) // 4 :]
    reach = 1.1 * max(2.5 * sigma, 0.01, *(abs(metres) for p in later for metres in (p.east, p.north, p.up)))
    seconds, left, width = max(points[-1].seconds, 1.0), _MARGIN + 4, WIDTH - _MARGIN - 28

    def x(second: float) -> float:
        return round(left + width * second / seconds, 1)

    def y(metres: float) -> float:
        return round((top + bottom) / 2 - min(max(metres / reach, -1.0), 1.0) * (bottom - top) / 2, 1)

    rung, step = round_step(reach / 1.5), round_step(seconds / 60 / 4)
    rungs = range(-int(reach / rung), int(reach / rung) + 1)
    return SettlingPlot(
        {axis: " ".join(f"{x(p.seconds)},{y(getattr(p, axis))}" for p in points) for axis in ("east", "north", "up")},
        [(x(point.seconds), point.fixed) for point in points],
        round(min(width / max(len(points) - 1, 1), 20.0) + 0.3, 1),
        (y(2 * sigma), round(y(-2 * sigma) - y(2 * sigma), 1)),
        [(y(index * rung), f"{index * rung * 100:g} cm") for index in rungs],
        [(x(index * step * 60), f"{index * step:g} min") for index in range(int(seconds / 60 / step) + 1)],
    )
