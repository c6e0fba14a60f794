"""Fix -> position: the one way that live fixes and logged ones reach Swiss frames."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import reduce
from operator import attrgetter, or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firmware_bridge.messages.fix import DAY, Fix, Quality
from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import Flags, Floats, anywhere, scalar
from rover.geodesy.ellipsoid import GRS80, Geocentric
from rover.geodesy.explain import Step, step
from rover.geodesy.frames import CHVRF_HEIGHTS, height_label
from rover.geodesy.outcome import Caution, Reason
from rover.survey.marks import Marks, Models, target_of
from rover.survey.setup import HeightChoice, Setup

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


class FixReason(StrEnum):
    """As with geodesy's reasons, the texts hold no comma or semicolon."""

    WAITING = "no position has come from the receiver yet"
    NO_FIX = "the receiver has no fix"
    NOT_MEASURED = "the receiver's position is estimated or simulated or typed in"
    PPP_FRAME = "a PPP solution is usually in ITRF: state its frame with --source-frame"
    NO_ALTITUDE = "the receiver gives no measured altitude"
    NO_SEPARATION = "the geoid separation is empty: use --altitude-is-ellipsoidal if the altitude is ellipsoidal"
    NO_DATE = "the date is unknown: enable RMC or ZDA or set the clock or give a log its --date"
    UNSETTLED = "the correction source has just changed"
    DISAGREEING = "the occupations disagree: mend or delete one"


class FixCaution(StrEnum):
    CLOCK_DATE = "dated by this computer's clock"
    SOURCE_EPOCH = "this height system is static: the height is at the epoch of the correction source"


_CODES = {note.value: note.name.lower() for notes in (Reason, Caution, FixReason, FixCaution) for note in notes}


def codes_of(text: str | None) -> list[str]:
    """The stable names of the notes in a status or a warning."""
    return [_CODES[part] for part in text.split("; ")] if text else []


@dataclass(frozen=True)
class Positions:
    """One entry for each fix. A number that is not known is NaN, and `status` says why."""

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
    status: NDArray[np.object_]
    warning: NDArray[np.object_]
    marks: Marks

    def record(self, index: int = 0) -> dict[str, Any]:
        """One position as plain values, rounded as in our files."""
        fix = self.fixes[index]
        h, epoch = float(self.h[index]), float(self.epoch[index])
        numbers = {name: rounded(getattr(self, name)[index], 10) for name in ("lat", "lon")}
        numbers |= {name: rounded(getattr(self, name)[index]) for name in ("h_ellipsoid", "e", "n", "h")}
        return {
            "time": fix.time,
            **numbers,
            "frame": self.frame,
            "epoch": rounded(epoch),
            "sigma_h": rounded(self.sigma_h[index]),
            "fix": str(fix.quality or Quality.NONE),
            "status": self.status[index],
            "warning": self.warning[index],
            "fit": self.fit,
            "satellites": fix.satellites,
            "epoch_ellipsoid": rounded(self.marks.epoch[index] + 0.0 * self.h_ellipsoid[index]),
            "pdop": fix.pdop,
            "correction_age": fix.correction_age,
            "label": None if math.isnan(h) else height_label(h, self.choice.height, self.frame, epoch),
        }


def rounded(value: float | None, decimals: int = 4) -> float | None:
    return None if value is None or not math.isfinite(value) else round(float(value), decimals)


def reported_height(fix: Fix, setup: Setup) -> float | None:
    """The ellipsoidal height that the receiver reported, if it can be known."""
    if fix.altitude is None or (fix.separation is None and not setup.altitude_is_ellipsoidal):
        return None
    return fix.altitude + (fix.separation or 0.0)


def locate(fixes: Sequence[Fix], setup: Setup, choice: HeightChoice, models: Models) -> Positions:
    def column(name: str) -> Floats:
        return np.array(list(map(attrgetter(name), fixes)), np.float64)

    qualities = [fix.quality for fix in fixes]

    def having(*wanted: Quality | None) -> Flags:
        return (
            np.array([quality in wanted for quality in qualities])
            if present & {*wanted}
            else np.zeros(len(fixes), bool)
        )

    present = set(qualities)
    altitude, separation, sigma = column("altitude"), column("separation"), column("sigma_h")
    day, second_of_day = column("day"), column("second_of_day")
    seconds = day * DAY + second_of_day
    if setup.altitude_is_ellipsoidal:
        separation[np.isnan(separation)] = 0.0
    held = (column("two_dimensional") == 1) & ~having(Quality.FIXED, Quality.FLOAT)
    no_position = {
        FixReason.NO_FIX: having(None, Quality.NONE),
        FixReason.NOT_MEASURED: having(Quality.ESTIMATED, Quality.MANUAL, Quality.SIMULATOR),
        FixReason.PPP_FRAME: having(Quality.PPP) & (setup.source_frame is None),
    }
    placed = ~reduce(or_, no_position.values())
    no_height = {
        FixReason.NO_ALTITUDE: placed & (np.isnan(altitude) | held),
        FixReason.NO_SEPARATION: placed & ~np.isnan(altitude) & np.isnan(separation),
        FixReason.UNSETTLED: placed & setup.unsettled,
    }
    undated = placed & np.isnan(seconds)
    heightless = reduce(or_, no_height.values())

    sigma = np.where(np.isnan(sigma), [SIGMA_H_BY_QUALITY.get(quality, math.nan) for quality in qualities], sigma)
    h = altitude + np.where(np.isnan(separation), _ROUGH_SEPARATION, separation) + setup.drop * having(Quality.BASE)
    marks = models.reduce(np.where(placed, column("lat"), np.nan), column("lon"), h, sigma, seconds, setup)
    dated = marks
    if anywhere(undated):  # east and north need no date, so a stand-in lets them through; the height is blanked below
        epoch, measured = np.nan_to_num([marks.epoch, marks.measured], nan=models.pack.reference_epoch)
        dated = replace(marks, epoch=epoch, measured=measured)
    result = models.express(dated, *target_of(choice))

    status, warning = result.status.copy(), result.warning.copy()
    status[~placed | (heightless & (status == Reason.NO_HEIGHT))] = Reason.OK.value
    for reason, where in (no_position | no_height | {FixReason.NO_DATE: undated}).items():
        _note(status, where, reason)
    stands = status == Reason.OK.value
    _note(warning, stands & (column("dated_by_clock") == 1), FixCaution.CLOCK_DATE)
    if setup.source_epoch != "measurement" and choice.height not in CHVRF_HEIGHTS and result.fit is None:
        _note(warning, stands, FixCaution.SOURCE_EPOCH)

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
        status=status,
        warning=warning,
        marks=marks,
    )


def _note(texts: NDArray[np.object_], where: Flags, note: StrEnum) -> None:
    if anywhere(where):
        texts[where] = [note.value if text in (None, Reason.OK) else f"{text}; {note}" for text in texts[where]]


def explain(position: Positions, models: Models) -> list[Step]:
    """The first position, from the receiver's own numbers on."""
    fix, setup = position.fixes[0], position.setup
    reported = reported_height(fix, setup)
    if position.status[0] != Reason.OK or reported is None or fix.altitude is None:
        return [step("refused", "No result", position.status[0])]
    drop = 0.0 if fix.quality is Quality.BASE else setup.drop
    given = ("altitude", fix.altitude, "m"), ("separation", reported - fix.altitude, "m"), ("h", reported, "m")
    lengths = [("pole", setup.pole, "m"), ("offset", setup.antenna_offset, "m")] if drop else []
    steps = [
        step("receiver", "Ellipsoidal height from the receiver", "h = altitude + separation", *given),
        step("pole", "Down to the mark", "h - pole - offset" if drop else "", *lengths, ("h", reported - drop, "m")),
    ]
    if setup.source_heights == "ln02" or setup.source_frame not in (None, "etrs89"):
        formula = "LN02 → ETRS89" if setup.source_heights == "ln02" else f"{str(setup.source_frame).upper()} → ETRS89"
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


def base_fix(base: Xyz, day: int | None, second_of_day: float, by_clock: bool = False) -> Fix:
    """A base station's antenna as a fix. RTCM has no date, so the caller brings one."""
    return place(Fix(second_of_day, day, Quality.BASE, dated_by_clock=by_clock), base)
