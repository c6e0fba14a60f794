"""Fix -> position: the one way that live fixes and logged ones reach Swiss frames."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import groupby
from operator import attrgetter, or_

import numpy as np

from firmware_bridge.messages.fix import DAY, Fix, Quality
from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import Flags, Floats, anywhere, scalar
from rover.geodesy.ellipsoid import GRS80, Geocentric
from rover.geodesy.explain import Step, step
from rover.geodesy.outcome import Reason
from rover.geodesy.result import outcomes_of
from rover.survey.doubts import Doubt, Weight, no_number, note, of_geodesy, warning
from rover.survey.marks import Marks, Models, target_of
from rover.survey.setup import HeightChoice, Setup
from rover.survey.stream import doubts_of, is_about_tips, point_of, rounding_h
from rover.survey.stretch import Stretch

SIGMA_H_BY_QUALITY: dict[Quality | None, float] = {
    Quality.FIXED: 0.04,
    Quality.FLOAT: 0.5,
    Quality.PPP: 0.5,
    Quality.DIFFERENTIAL: 1.5,
    Quality.SINGLE: 5.0,
    Quality.BASE: 0.0,
}
"""Metres, for a receiver that states none."""

# Only to place a point whose height is unknown; the geoid lies 45 to 55 m above GRS80 in Switzerland.
_ROUGH_SEPARATION = 50.0
_SELDOM_CHANGING = ("day", "dated_by_clock", "two_dimensional")

_NO_FIX, _NOT_MEASURED, _PPP_FRAME = no_number("no_fix"), no_number("not_measured"), no_number("ppp_frame")
_NO_ALTITUDE, _NO_SEPARATION, _NO_DATE = no_number("no_altitude"), no_number("no_separation"), no_number("no_date")
_SEA_LEVEL = no_number("sea_level")
_UNSETTLED, _CLOCK_DATE, _NO_POLE = no_number("unsettled"), warning("clock_date"), note("no_pole")


@dataclass(frozen=True)
class Positions:
    """One entry for each fix. A number that is not known is NaN, and a doubt says why."""

    fixes: Sequence[Fix]
    setup: Setup
    choice: HeightChoice
    day: Floats
    second_of_day: Floats
    lat: Floats
    lon: Floats
    h_ellipsoid: Floats
    """Of the mark, at the epoch of the correction source."""
    e: Floats
    n: Floats
    h: Floats
    frame: str
    fit: str | None
    epoch: Floats
    sigma_h: Floats
    doubts: dict[Doubt, Flags]
    """Each that occurs, and at which fixes."""
    marks: Marks

    def doubts_at(self, index: int = 0) -> list[Doubt]:
        return [doubt for doubt, where in self.doubts.items() if where[index]]


def rounded(value: float | None, decimals: int = 4) -> float | None:
    return None if value is None or not math.isfinite(value) else round(float(value), decimals)


def reported_height(fix: Fix, setup: Setup) -> float | None:
    """The ellipsoidal height that the receiver reported, if it can be known."""
    if any(doubt.weight is Weight.NO_NUMBER for doubt in doubts_of(fix, setup)):
        return None
    fix = point_of(fix, setup)
    if fix.altitude is None or (fix.separation is None and not setup.altitude_is_ellipsoidal):
        return None
    return fix.altitude + (fix.separation or 0.0)


class _Runs:
    """Consecutive fixes that are alike in quality, form and signs. A day's log has few, so each is judged once."""

    def __init__(self, fixes: Sequence[Fix], setup: Setup) -> None:
        self._lengths: list[int] = []
        self._firsts: list[Fix] = []
        self._points: list[Fix] = []
        """Each fix, or its tip."""
        for (signs, *_), alike in groupby(fixes, attrgetter("signs", "form", "quality", *_SELDOM_CHANGING)):
            run = list(alike)
            singly = is_about_tips(signs, setup)
            self._lengths += [1] * len(run) if singly else [len(run)]
            self._firsts += run if singly else run[:1]
            self._points += [point_of(fix, setup) for fix in run] if singly else run
        self._setup, self._doubts = setup, [doubts_of(fix, setup) for fix in self._firsts]

    def column(self, name: str) -> Floats:
        if name in _SELDOM_CHANGING:
            return np.array([getattr(fix, name) for fix in self._firsts], np.float64).repeat(self._lengths)
        return np.array(list(map(attrgetter(name), self._points)), np.float64)

    def having(self, *wanted: Quality | None) -> Flags:
        return np.array([fix.quality in wanted for fix in self._firsts], bool).repeat(self._lengths)

    def sigmas(self, stated: Floats) -> Floats:
        usual = np.repeat([SIGMA_H_BY_QUALITY.get(fix.quality, math.nan) for fix in self._firsts], self._lengths)
        rounding = np.repeat([rounding_h(point_of(fix, self._setup).form) for fix in self._firsts], self._lengths)
        return np.asarray(np.hypot(np.where(np.isnan(stated), usual, stated), rounding))

    def doubts(self) -> dict[Doubt, Flags]:
        found = dict.fromkeys(doubt for doubts in self._doubts for doubt in doubts)
        return {doubt: np.repeat([doubt in doubts for doubts in self._doubts], self._lengths) for doubt in found}


def locate(stretch: Stretch, choice: HeightChoice, models: Models) -> Positions:
    fixes, setup, (target, at_measurement) = stretch.fixes, stretch.setup, target_of(choice)
    runs = _Runs(fixes, setup)
    column, having, shown = runs.column, runs.having, runs.doubts()
    altitude, separation, sigma = column("altitude"), column("separation"), runs.sigmas(column("sigma_h"))
    day, second_of_day = column("day"), column("second_of_day")
    seconds = day * DAY + second_of_day
    if setup.altitude_is_ellipsoidal:
        separation[np.isnan(separation)] = 0.0
    held = (column("two_dimensional") == 1) & ~having(Quality.FIXED, Quality.FLOAT)
    everywhere, corrected = np.ones(len(fixes), bool), ~having(Quality.SINGLE, None, Quality.NONE)
    general = dict.fromkeys((*stretch.doubts, *models.source_doubts(setup.source, target)), everywhere)
    no_position = {
        _NO_FIX: having(None, Quality.NONE),
        _NOT_MEASURED: having(Quality.ESTIMATED, Quality.MANUAL, Quality.SIMULATOR),
        _PPP_FRAME: having(Quality.PPP) & (setup.source.frame is None),
        **({_UNSETTLED: corrected} if setup.unsettled == "position" else {}),
        **{doubt: everywhere for doubt in general if doubt.weight is Weight.NO_NUMBER},
    }
    no_position |= {d: where for d, where in shown.items() if d.weight is Weight.NO_NUMBER and d != _SEA_LEVEL}
    placed = ~reduce(or_, no_position.values())
    no_height = {
        _NO_ALTITUDE: placed & (np.isnan(altitude) | held),
        _NO_SEPARATION: placed & ~np.isnan(altitude) & np.isnan(separation) & (not setup.altitude_is_sea_level),
        **({_SEA_LEVEL: placed & shown[_SEA_LEVEL]} if _SEA_LEVEL in shown else {}),
        **({_UNSETTLED: placed & corrected} if setup.unsettled == "height" else {}),
    }
    undated = placed & np.isnan(seconds)
    heightless = reduce(or_, no_height.values())

    h = altitude + np.where(np.isnan(separation), _ROUGH_SEPARATION, separation) + setup.drop * having(Quality.BASE)
    lat = np.where(placed, column("lat"), np.nan)
    marks = dated = models.reduce(lat, column("lon"), h, sigma, seconds, setup, stretch.base)
    if anywhere(undated):  # east and north need no date, so a stand-in lets them through; the height is blanked below
        epoch, measured = np.nan_to_num([marks.epoch, marks.measured], nan=models.pack.reference_epoch)
        dated = replace(marks, epoch=epoch, measured=measured)
    result = models.express(dated, target, at_measurement)

    found = {
        of_geodesy(outcome): where & placed & ~(heightless & (outcome is Reason.NO_HEIGHT))
        for outcome, where in outcomes_of(result).items()
    }
    found |= shown | no_position | no_height | {_NO_DATE: undated, _CLOCK_DATE: column("dated_by_clock") == 1}
    found |= general | ({} if setup.reaches_ground else {_NO_POLE: ~having(Quality.BASE)})
    stands = ~reduce(or_, (where for doubt, where in found.items() if doubt.weight is Weight.NO_NUMBER))
    doubts = {doubt: where if doubt.weight is Weight.NO_NUMBER else where & stands for doubt, where in found.items()}

    blank = np.where(stands, 0.0, np.nan)
    return Positions(
        fixes=fixes,
        setup=setup,
        choice=choice,
        day=day,
        second_of_day=second_of_day,
        lat=marks.lat,
        lon=np.where(placed, marks.lon, np.nan),
        h_ellipsoid=np.where(heightless | ~placed, np.nan, marks.h),
        e=result.e,
        n=result.n,
        h=result.h + blank,
        frame=result.frame,
        fit=result.fit,
        epoch=result.epoch + blank,
        sigma_h=result.sigma_h + blank,
        doubts={doubt: where for doubt, where in doubts.items() if anywhere(where)},
        marks=marks,
    )


def explain(position: Positions, models: Models) -> list[Step]:
    """The first position, from the receiver's own numbers on. Without a height there are no steps."""
    setup = position.setup
    fix, reported = point_of(position.fixes[0], setup), reported_height(position.fixes[0], setup)
    if math.isnan(position.h[0]) or reported is None or fix.altitude is None:
        return []
    drop = 0.0 if fix.quality is Quality.BASE else setup.drop
    given = ("altitude", fix.altitude, "m"), ("separation", reported - fix.altitude, "m"), ("h", reported, "m")
    lengths = [("pole", setup.pole or 0.0, "m"), ("offset", setup.antenna_offset, "m")] if drop else []
    steps = [
        step("receiver", "Ellipsoidal height from the receiver", "h = altitude + separation", *given),
        step("pole", "Down to the mark", "h - pole - offset" if drop else "", *lengths, ("h", reported - drop, "m")),
    ]
    source, changed = setup.source, abs(position.marks.h[0] - reported + drop) > 5e-5
    if source.heights == "ln02" or source.is_itrf or changed:
        formula = f"{str(source.frame).upper()} → ETRS89" if source.is_itrf else "h + (v - v_base) · Δt"
        formula = "LN02 → ETRS89" if source.heights == "ln02" else formula
        steps.append(step("source", "From the correction source's frame", formula, ("h", position.marks.h[0], "m")))
    return steps + models.explain(position.marks, *target_of(position.choice))


def place(fix: Fix, point: Xyz) -> Fix:
    """Give a fix a geocentric position."""
    with np.errstate(all="ignore"):
        geodetic = GRS80.geodetic(Geocentric(*map(scalar, point)))
    if abs(geodetic.h) < 1e5:
        fix.lat, fix.lon, fix.altitude, fix.separation = (
            float(geodetic.lat),
            float(geodetic.lon),
            float(geodetic.h),
            0.0,
        )
    else:
        fix.quality = Quality.NONE
    return fix


def is_held_by_base(fix: Fix) -> bool:
    """A base station's binary messages repeat the position that its RTCM gives, and are no rover's."""
    return fix.quality is Quality.MANUAL and fix.form.ellipsoidal


def base_fix(base: Xyz, day: int | None, second_of_day: float, by_clock: bool = False) -> Fix:
    """A base station's antenna as a fix. RTCM has no date, so the caller brings one."""
    return place(Fix(second_of_day, day, Quality.BASE, dated_by_clock=by_clock), base)
