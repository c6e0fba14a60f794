"""One block of points through the whole chain: source position -> LV95 and Bessel height -> target."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rover.geodesy import heights, itrf
from rover.geodesy.arrays import Flags, Floats, anywhere, choose
from rover.geodesy.ellipsoid import BESSEL, GRS80, Geocentric, Geodetic, ch1903plus_to_etrs89, etrs89_to_ch1903plus
from rover.geodesy.epochs import FIRST_EPOCH, LAST_EPOCH
from rover.geodesy.frames import Frame
from rover.geodesy.outcome import Caution, Reason
from rover.geodesy.pack import ModelPack
from rover.geodesy.projection import project, unproject
from rover.geodesy.site import LARGEST_FIT, LocalFit, Site
from rover.geodesy.timing import Timing

REASON_CODES = {reason: code for code, reason in enumerate(Reason)}
CAUTION_BITS = {caution: 1 << bit for bit, caution in enumerate(Caution)}

_LOWEST, _HIGHEST = -1000.0, 10_000.0
# The two ellipsoids' normals differ, so a change of datum needs some height even where none is given.
_ASSUMED_HEIGHT = 1000.0


@dataclass(frozen=True)
class Route:
    source: Frame
    target: Frame
    pack: ModelPack
    fit: LocalFit | None
    """Only where the height enters or leaves the fitted frame."""

    def is_static(self, frame: Frame) -> bool:
        """A fit that was made from static heights shares their uncertain epoch."""
        return frame.static or bool(frame.fit and self.fit and self.fit.gnss_epoch == "static")

    def fit_cautions(self) -> Iterator[Caution]:
        if self.fit is not None and self.fit.pack != self.pack.identity:
            yield Caution.FIT_OTHER_PACK
        if self.fit is not None and self.fit.gnss_epoch != "static" and (self.source.static or self.target.static):
            yield Caution.FIT_NOT_STATIC


class Chain:
    """Computes on construction and keeps its intermediate values, which the explanation shows."""

    def __init__(self, route: Route, given: tuple[Floats, Floats, Floats], timing: Timing, has_heights: bool) -> None:
        self.route, self.given, self.timing = route, given, timing
        self.reasons: NDArray[np.uint8] = np.zeros(given[0].shape, np.uint8)
        self.cautions: NDArray[np.uint8] = np.zeros(given[0].shape, np.uint8)
        self.site: Site | None = None
        self.etrs89_in: Geocentric | None = None
        self.etrs89_out: Geocentric | None = None
        source, target = route.source, route.target
        self._physical = source.height != "ellipsoid" or target.height != "ellipsoid"

        self._check_input()
        self._heightless = np.isnan(given[2])
        self._any_heightless = anywhere(self._heightless)
        h = choose(self._heightless, _ASSUMED_HEIGHT, given[2]) if self._any_heightless else given[2]
        if source.is_projected or target.is_projected or self._physical or timing.moves:
            first, second, third = self._through_switzerland(h)
        else:
            self.etrs89_in = self._to_etrs89(h)
            first, second, third = self._from_etrs89(self.etrs89_in)

        refused = self.reasons[()] != 0
        if anywhere(refused):
            first, second, third = (choose(refused, np.nan, column) for column in (first, second, third))
            self.cautions[refused] = 0
        self.result = first, second, third
        if self._any_heightless:
            self._drop_heights(has_heights)

    def _refuse(self, where: Flags, reason: Reason) -> None:
        """The first reason found for a point stands."""
        if anywhere(where):
            self.reasons[where & (self.reasons == 0)] = REASON_CODES[reason]

    def _caution(self, where: Flags, caution: Caution) -> None:
        if anywhere(where):
            self.cautions[where] |= CAUTION_BITS[caution]

    def _check_input(self) -> None:
        first, second, third = self.given
        source = self.route.source
        if source.is_geocentric:
            self._refuse(~np.isfinite(first + second + third), Reason.BAD_COORDINATE)
            third = GRS80.geodetic(Geocentric(first, second, third)).h
            self._refuse(np.isnan(third), Reason.BAD_COORDINATE)
        elif source.is_projected:
            self._refuse(~np.isfinite(first + second), Reason.BAD_COORDINATE)
        else:
            self._refuse(~((np.abs(first) <= 90.0) & (np.abs(second) <= 180.0)), Reason.BAD_COORDINATE)
        self._refuse((third < _LOWEST) | (third > _HIGHEST), Reason.BAD_HEIGHT)
        for epoch, needed in (self.timing.start, self.timing.start_needed), (self.timing.end, self.timing.end_needed):
            self._refuse((epoch < FIRST_EPOCH) | (epoch > LAST_EPOCH), Reason.BAD_EPOCH)
            if needed:
                self._refuse(np.isnan(epoch), Reason.NO_EPOCH)

    def _through_switzerland(self, h: Floats) -> tuple[Floats, Floats, Floats]:
        target, timing = self.route.target, self.timing
        site, self.h_bessel_in = self._enter(h)
        self.site = site
        self._refuse(~site.on_grid, Reason.OFF_GRID)

        h_bessel = self.h_bessel_in
        if timing.moves:
            h_bessel = heights.moved_in_time(site, h_bessel, timing.start, timing.end)
        self.h_bessel_out = h_bessel
        h_target = heights.from_bessel(target.system, site, h_bessel, timing.end)
        if self.route.fit is not None:
            self._refuse(np.isnan(site.local_correction) & ~self._heightless, Reason.OFF_FIT)
            self._caution(np.abs(site.local_correction) > LARGEST_FIT, Caution.FIT_TOO_LARGE)
        unmodelled = np.isnan(h_target)
        if anywhere(unmodelled):
            self._refuse(unmodelled & ~self._heightless, Reason.OFF_MODEL)
            h_bessel = choose(unmodelled, _ASSUMED_HEIGHT, h_bessel)
        if self._physical:
            self._caution(~site.in_core, Caution.GRID_EXTENSION)
        for caution in filter(None, (timing.caution, *self.route.fit_cautions())):
            self.cautions |= CAUTION_BITS[caution]

        if target.position == "lv95":
            return site.east, site.north, h_target
        if target.position == "lv03":
            east, north = self.route.pack.mesh.to_lv03(site.east, site.north)
            self._refuse(np.isnan(east), Reason.OFF_MESH)
            return east, north, h_target
        first, second, third = self._from_etrs89(
            ch1903plus_to_etrs89(BESSEL.geocentric(unproject(site.east, site.north, h_bessel)))
        )
        return first, second, third if target.height == "ellipsoid" else h_target

    def _enter(self, h: Floats) -> tuple[Site, Floats]:
        """The input as an LV95 site and a Bessel height."""
        source, pack, fit = self.route.source, self.route.pack, self.route.fit
        if source.is_projected:
            east, north, _ = self.given
            if source.position == "lv03":
                east, north = pack.mesh.to_lv95(east, north)
                self._refuse(np.isnan(east), Reason.OFF_MESH)
            site = Site(pack, fit, east, north, h)
            return site, heights.to_bessel(source.system, site, h, self.timing.start)

        site, h_bessel = self._project(h)
        if source.height == "ellipsoid":
            return site, h_bessel
        # Taking a height above sea level for an ellipsoidal one misplaces the point by 1 mm; a second pass mends that.
        shortfall = heights.to_bessel(source.system, site, h, self.timing.start) - h_bessel
        site, _ = self._project(h + np.nan_to_num(shortfall))
        return site, heights.to_bessel(source.system, site, h, self.timing.start)

    def _project(self, h_ellipsoid: Floats) -> tuple[Site, Floats]:
        self.etrs89_in = self._to_etrs89(h_ellipsoid)
        swiss = BESSEL.geodetic(etrs89_to_ch1903plus(self.etrs89_in))
        return Site(self.route.pack, self.route.fit, *project(swiss), swiss.h), swiss.h

    def _to_etrs89(self, h_ellipsoid: Floats) -> Geocentric:
        source = self.route.source
        if source.is_geocentric:
            point = Geocentric(*self.given)
        else:
            point = GRS80.geocentric(Geodetic.from_degrees(self.given[0], self.given[1], h_ellipsoid))
        return itrf.to_etrs89(source.datum, point, self.timing.start) if source.is_itrf else point

    def _from_etrs89(self, point: Geocentric) -> tuple[Floats, Floats, Floats]:
        target = self.route.target
        self.etrs89_out = point
        if target.is_itrf:
            point = itrf.from_etrs89(target.datum, point, self.timing.end)
        if target.is_geocentric:
            return point
        geodetic = GRS80.geodetic(point)
        return geodetic.lat, geodetic.lon, geodetic.h

    def _drop_heights(self, heights_expected: bool) -> None:
        """A point without a height keeps its position, unless that is geocentric."""
        source, target = self.route.source, self.route.target
        first, second, third = (choose(self._heightless, np.nan, column) for column in self.result)
        self.result = (first, second, third) if target.is_geocentric else (*self.result[:2], third)
        self.cautions[self._heightless] = 0
        if source.is_projected != target.is_projected and not target.is_geocentric:
            self._caution(self._heightless & (self.reasons == 0), Caution.ASSUMED_HEIGHT)
        if heights_expected:
            self._refuse(self._heightless, Reason.NO_HEIGHT)
