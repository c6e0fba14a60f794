"""From what the receiver reported to the mark on the ground, and from there to any frame."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rover.geodesy.arrays import Floats
from rover.geodesy.epochs import decimal_years
from rover.geodesy.explain import Step
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.result import Result
from rover.geodesy.site import LocalFit
from rover.geodesy.transformer import Transformer
from rover.survey.setup import EpochChoice, HeightChoice, Setup, pinned

_ETRS89 = Frame("etrs89")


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


@dataclass(frozen=True)
class Models:
    """A model pack, and the local fit that LN02 heights go through, if any."""

    pack: ModelPack
    fit: LocalFit | None = None

    def reduce(self, lat: Floats, lon: Floats, h: Floats, sigma_h: Floats, seconds: Floats, setup: Setup) -> Marks:
        """`h` is the ellipsoidal height as reported, and `seconds` the POSIX time."""
        measured = decimal_years(seconds)
        marks = Marks(lat, lon, h - setup.drop, sigma_h, self._year(setup.source_epoch, measured), measured)
        if setup.source_frame not in (None, "etrs89"):
            to_etrs89 = _transformer(Frame(str(setup.source_frame)), _ETRS89, self.pack, None)
            true = to_etrs89.transform(lat=lat, lon=lon, h=marks.h, epoch=marks.epoch, sigma_h=sigma_h)
            marks = replace(marks, lat=true.lat, lon=true.lon, h=true.h, sigma_h=true.sigma_h)
        if setup.source_heights == "ln02":
            # The service has bent the height so that CHGeo2004 alone gives LN02. Undo that, or HTRANS acts twice.
            place = {"lat": marks.lat, "lon": marks.lon, "epoch": None, "to_epoch": None, "sigma_h": None}
            ln02 = _transformer(_ETRS89, Frame("lv95", "lhn95"), self.pack, None).transform(h=marks.h, **place).h
            true = _transformer(Frame("etrs89", "ln02"), _ETRS89, self.pack, None).transform(h=ln02, **place)
            marks = replace(marks, h=true.h)
        return marks

    def _year(self, epoch: EpochChoice, measured: Floats) -> Floats:
        year = pinned(epoch, self.pack.reference_epoch)
        return measured if year == "measurement" else np.full(len(measured), year)

    def express(self, marks: Marks, frame: Frame, at_measurement: bool = False) -> Result:
        """By the Transformer's rules on epochs; `at_measurement` asks for each mark's own time instead."""
        return self._transformer_to(frame).transform(
            lat=marks.lat,
            lon=marks.lon,
            h=marks.h,
            sigma_h=marks.sigma_h,
            epoch=marks.epoch,
            to_epoch=marks.measured if at_measurement else None,
        )

    def explain(self, marks: Marks, frame: Frame, at_measurement: bool) -> list[Step]:
        """For the first mark."""
        lat, lon, h, sigma_h, epoch, measured = (float(column[0]) for column in vars(marks).values())
        return self._transformer_to(frame).explain(
            lat=lat,
            lon=lon,
            h=h,
            sigma_h=None if math.isnan(sigma_h) else sigma_h,
            epoch=epoch,
            to_epoch=measured if at_measurement else None,
        )

    def _transformer_to(self, frame: Frame) -> Transformer:
        return _transformer(_ETRS89, frame, self.pack, self.fit if frame.height == "ln02" else None)


@lru_cache(maxsize=64)
def _transformer(source: Frame, target: Frame, pack: ModelPack, fit: LocalFit | None) -> Transformer:
    return Transformer(source, target, models=pack, fit=fit)


def target_of(choice: HeightChoice) -> tuple[Frame, bool]:
    """The frame for a user's choice, and whether its epoch is that of the measurement."""
    if choice.height not in CHVRF_HEIGHTS or choice.epoch == "reference":
        return Frame("lv95", choice.height), False
    if choice.epoch == "measurement":
        return Frame("lv95", choice.height), True
    return Frame("lv95", choice.height, choice.epoch), False
