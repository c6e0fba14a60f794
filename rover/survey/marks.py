"""From what the receiver reported to the mark on the ground, and from there to any frame."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.arrays import Floats, scalar
from rover.geodesy.ellipsoid import BESSEL, GRS80, Geocentric, Geodetic, etrs89_to_ch1903plus
from rover.geodesy.epochs import decimal_years
from rover.geodesy.explain import Step
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.projection import project
from rover.geodesy.result import Result
from rover.geodesy.site import LocalFit, Site
from rover.geodesy.transformer import Transformer
from rover.geodesy.uncertainty import static_sigma
from rover.survey.doubts import Doubt, no_number, warning
from rover.survey.setup import HeightChoice, Setup
from rover.survey.source import Source

_ETRS89, _STATIC_ETRS89 = Frame("etrs89"), Frame("etrs89", static=True)


@dataclass(frozen=True)
class Marks:
    """True ETRS89 positions of ground marks."""

    lat: Floats
    lon: Floats
    h: Floats
    sigma_h: Floats
    epoch: Floats
    """Of the coordinates, which is the correction source's."""
    measured: Floats
    """When they were measured, as a decimal year."""
    static: bool = False


@dataclass(frozen=True)
class Models:
    """A model pack, and the local fit that LN02 heights go through, if any."""

    pack: ModelPack
    fit: LocalFit | None = None

    def reduce(
        self, lat: Floats, lon: Floats, h: Floats, sigma_h: Floats, seconds: Floats, setup: Setup, base: Xyz | None
    ) -> Marks:
        """`h` is the ellipsoidal height as reported, `seconds` the POSIX time, and `base` a physical one."""
        source, measured = setup.source, decimal_years(seconds)
        year = source.year(self.pack.reference_epoch)
        epoch = measured if year is None else np.full(len(measured), year)
        marks = Marks(lat, lon, h - setup.drop, sigma_h, epoch, measured, source.epoch == "static")
        if source.frame == "lv03":
            return replace(marks, lat=lat * np.nan, lon=lon * np.nan, h=h * np.nan)
        if source.is_itrf:
            to_etrs89 = _transformer(Frame(str(source.frame)), _ETRS89, self.pack, None)
            true = to_etrs89.transform(lat=lat, lon=lon, h=marks.h, epoch=marks.epoch, sigma_h=sigma_h)
            marks = replace(marks, lat=true.lat, lon=true.lon, h=true.h, sigma_h=true.sigma_h)
        if source.heights == "ln02":
            # The service has bent the height so that CHGeo2004 alone gives LN02. Undo that, or HTRANS acts twice.
            place = {"lat": marks.lat, "lon": marks.lon, "epoch": None, "to_epoch": None, "sigma_h": None}
            ln02 = _transformer(_ETRS89, Frame("lv95", "lhn95"), self.pack, None).transform(h=marks.h, **place).h
            true = _transformer(Frame("etrs89", "ln02"), _ETRS89, self.pack, None).transform(h=ln02, **place)
            marks = replace(marks, h=true.h)
        if base is not None and year is not None:
            # The height holds the base's uplift between the two epochs, where a mark's own belongs.
            faster = self._velocity(marks) - _base_velocity(base, self.pack)
            marks = replace(marks, h=marks.h + np.nan_to_num(faster * 1e-3 * (year - measured)))
        if source.from_static:
            marks = replace(marks, sigma_h=np.hypot(marks.sigma_h, static_sigma(self._velocity(marks))))
        return marks

    def _velocity(self, marks: Marks) -> Floats:
        return _velocity_at(GRS80.geocentric(Geodetic.from_degrees(marks.lat, marks.lon, marks.h)), self.pack)

    def express(self, marks: Marks, frame: Frame, at_measurement: bool = False) -> Result:
        """By the Transformer's rules on epochs; `at_measurement` asks for each mark's own time instead."""
        return self._transformer_for(marks, frame).transform(
            lat=marks.lat,
            lon=marks.lon,
            h=marks.h,
            sigma_h=marks.sigma_h,
            epoch=marks.epoch,
            to_epoch=marks.measured if at_measurement else None,
        )

    def explain(self, marks: Marks, frame: Frame, at_measurement: bool) -> list[Step]:
        """For the first mark."""
        return self._transformer_for(marks, frame).explain(
            lat=marks.lat[0],
            lon=marks.lon[0],
            h=marks.h[0],
            sigma_h=None if math.isnan(marks.sigma_h[0]) else marks.sigma_h[0],
            epoch=marks.epoch[0],
            to_epoch=marks.measured[0] if at_measurement else None,
        )

    def source_doubts(self, source: Source, frame: Frame) -> list[Doubt]:
        """Of every height from this source that is given in this frame."""
        if source.frame == "lv03":
            return [no_number("source_lv03")]
        fit = self.fit if frame.height == "ln02" else None
        if fit and fit.gnss_epoch == "static" and source.epoch == "measurement" and not source.from_static:
            return [warning("fit_static")]  # `measurement` is the default, and may only not have been changed
        if fit and fit.gnss_epoch != "static" and source.from_static:
            return [warning("fit_not_static")]
        moves = frame.height in CHVRF_HEIGHTS or frame.epoch is not None or fit
        return [] if moves or source.epoch in ("measurement", "static") else [warning("source_epoch")]

    def _transformer_for(self, marks: Marks, frame: Frame) -> Transformer:
        fit = self.fit if frame.height == "ln02" else None
        return _transformer(_STATIC_ETRS89 if marks.static else _ETRS89, frame, self.pack, fit)


@lru_cache(maxsize=64)
def _transformer(source: Frame, target: Frame, pack: ModelPack, fit: LocalFit | None) -> Transformer:
    return Transformer(source, target, models=pack, fit=fit)


def _velocity_at(etrs89: Geocentric, pack: ModelPack) -> Floats:
    """In mm/yr, and NaN off the grid."""
    with np.errstate(all="ignore"):
        swiss = BESSEL.geodetic(etrs89_to_ch1903plus(etrs89))
        return Site(pack, None, *project(swiss), swiss.h)["velocity"]


@lru_cache(maxsize=16)
def _base_velocity(base: Xyz, pack: ModelPack) -> float:
    return float(_velocity_at(Geocentric(*map(scalar, base)), pack))


def target_of(choice: HeightChoice) -> tuple[Frame, bool]:
    """The frame for a user's choice, and whether its epoch is that of the measurement."""
    if choice.height not in CHVRF_HEIGHTS or choice.epoch == "reference":
        return Frame("lv95", choice.height), False
    if choice.epoch == "measurement":
        return Frame("lv95", choice.height), True
    return Frame("lv95", choice.height, choice.epoch), False
