"""The public way from one frame to another."""

import os
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rover.geodesy.chain import Route
from rover.geodesy.errors import RoverError
from rover.geodesy.explain import Step, explain_chain
from rover.geodesy.frames import Frame, parse_frame
from rover.geodesy.pack import ModelPack, load_pack
from rover.geodesy.points import Points
from rover.geodesy.result import Result
from rover.geodesy.site import LocalFit


class Transformer:
    """Converts points between two frames written position[+height][@epoch]. Build it once; threads may share it.

    >>> t = Transformer("etrs89@2026.5", "lv95+chvrf")
    >>> t.transform(lat=46.87709460056, lon=7.46527319611, h=947.149).label
    '897.716 m CHVRF2030-prov 2030.0'

    `models` is the folder of a model pack to use instead of the bundled one. `fit` is a local correction of LN02.
    """

    def __init__(
        self,
        source: str | Frame,
        target: str | Frame,
        *,
        models: str | os.PathLike[str] | ModelPack | None = None,
        fit: LocalFit | None = None,
    ) -> None:
        source = parse_frame(source) if isinstance(source, str) else source
        target = parse_frame(target) if isinstance(target, str) else target
        source, target = _fitted(source, target, fit)
        self._fit_name = source.fit or target.fit
        pack = models if isinstance(models, ModelPack) else load_pack(models)
        self._route = Route(source, target, pack, None if source.fit == target.fit else fit)
        self._height_name = target.height_name(self._route.pack.name)

    def __repr__(self) -> str:
        return f"Transformer('{self._route.source}', '{self._route.target}')"

    def transform(
        self,
        *,
        epoch: ArrayLike | None = None,
        to_epoch: ArrayLike | None = None,
        sigma_h: ArrayLike | None = None,
        **coordinates: ArrayLike | None,
    ) -> Result:
        """Convert one point or arrays of points, named as the source frame's columns.

        `epoch` and `to_epoch` override the frames' own, point by point. `sigma_h` is the input's uncertainty in metres;
        the result's includes it. Without `h`, positions alone are converted.
        """
        points = Points(self._route, coordinates, epoch, to_epoch, sigma_h)
        target = self._route.target
        with np.errstate(all="ignore"):
            *columns, sigma, reasons, cautions = points.convert()
        numbers = dict(zip(target.columns, columns, strict=True)) | {"sigma_h": sigma, "epoch": points.timing.end + 0.0}
        return Result(target, self._height_name, self._fit_name, points.shape, numbers, reasons, cautions)

    def explain(
        self,
        *,
        epoch: float | None = None,
        to_epoch: float | None = None,
        sigma_h: float | None = None,
        **coordinates: float | None,
    ) -> list[Step]:
        """One point's way through the chain, with every intermediate value. `str(step)` is its text."""
        points = Points(self._route, coordinates, epoch, to_epoch, sigma_h)
        if points.shape:
            raise RoverError("An explanation is for one point: pass single numbers, not arrays.")
        with np.errstate(all="ignore"):
            return explain_chain(points.chain(), sigma_h)


def _fitted(source: Frame, target: Frame, fit: LocalFit | None) -> tuple[Frame, Frame]:
    """Unless a frame says which of them is in the fit, it is the one in LN02."""
    if fit is not None and not (source.fit or target.fit):
        if (source.height == "ln02") == (target.height == "ln02"):
            raise RoverError(f"The local fit {fit.name!r} corrects LN02, so exactly one of the frames must be in ln02.")
        source, target = (replace(f, fit=fit.name) if f.height == "ln02" else f for f in (source, target))
    for name in {source.fit, target.fit} - {None}:
        if (fit is None and source.fit != target.fit) or (fit is not None and fit.name != name):
            raise RoverError(f"These LN02 heights are in the local fit {name!r}. Give that fit with --fit.")
    return source, target
