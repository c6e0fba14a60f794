"""Where a base stands when the rover measures, and whether what was typed can be believed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from firmware_bridge.messages.rtcm import Xyz
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame, parse_frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.office.baseline.geometry import geodetic, offset, shifted
from rover.office.baseline.stations import Station
from rover.office.order import Order
from rover.survey.baseline import geocentric
from rover.survey.doubts import Doubt, note, warning
from rover.survey.source import Source, SourceEpoch, parse_source_epoch

# An official header is good to a few centimetres, and any other to what a receiver finds alone.
_NEAR_OFFICIAL, _NEAR_ROUGH = 0.05, 15.0
# Europe has drifted north-east in ITRF by 2.5 cm a year since 1989.
_ITRF_DRIFT = 0.3, 1.6
_WORTH_SAYING = 0.01

STATE_IN_FULL = (
    "State the base once and in full: its coordinates as --base-position X,Y,Z (or --base-from-header), --base-frame "
    "etrs89-xyz, and their epoch as --base-epoch static or measurement, or within the frame, as in etrs89-xyz@2026.5."
)


def uplift(place: Xyz, since: float, until: float, pack: ModelPack) -> float:
    """0 beyond the velocity model."""
    lat, lon, h = geodetic(place)
    moved = Transformer("etrs89", "etrs89", models=pack).transform(lat=lat, lon=lon, h=h, epoch=since, to_epoch=until)
    return float(moved.h - h) if moved.ok else 0.0


@dataclass(frozen=True)
class Statement:
    """The frame and epoch of the base's coordinates."""

    frame: Frame
    epoch: SourceEpoch

    @classmethod
    def of(cls, order: Order) -> "Statement | None":
        if not order.base_frame and (not order.base_epoch or order.base_epoch.strip().lower() == "static"):
            return None
        frame = parse_frame(order.base_frame) if order.base_frame else None
        if frame is None or (not order.base_epoch) == (frame.epoch is None):
            raise RoverError(STATE_IN_FULL)
        epoch = "static" if frame.static else frame.epoch or parse_source_epoch(order.base_epoch or "")
        if epoch == "static" and frame.is_itrf:
            raise RoverError("ITRF coordinates drift by 2.5 cm a year, and are never static. State the base's epoch.")
        return cls(replace(frame, epoch=None, static=False), epoch)

    def year(self, measured: float, pack: ModelPack) -> float:
        return Source(epoch=self.epoch).year(pack.reference_epoch) or measured

    def marker(self, given: Sequence[float], measured: float, pack: ModelPack) -> Xyz:
        """In ETRS89 at the epoch of the measurement (CHVRS definition, 4.1.3)."""
        year, transformer = self.year(measured, pack), Transformer(self.frame, "etrs89", models=pack)
        is_ellipsoidal = self.frame.height == "ellipsoid"
        as_it_is = is_ellipsoidal and self.epoch in ("measurement", "static")
        marker = transformer.transform(
            epoch=year,
            to_epoch=None if as_it_is else measured,
            sigma_h=None,
            **dict(zip(self.frame.columns, given, strict=True)),
        )
        if not marker.ok:
            raise RoverError(f"The base's position cannot be used: {marker.status}. Check it, its frame and its epoch.")
        place = geocentric(marker.lat, marker.lon, marker.h)
        return shifted(place, up=uplift(place, year, measured, pack)) if as_it_is else place


AGNES = Statement(Frame("etrs89-xyz"), "static")


def from_header(station: Station, statement: Statement | None, order: Order) -> tuple[Xyz, Statement]:
    official, asked = station.official, order.base_from_header
    if official and (statement in (None, AGNES) or order.base_positions):
        return official, AGNES
    if not asked or statement is None:
        proposal = (
            f" {station.name} is swisstopo's: leave all of these out to take its header, "
            f"{','.join(f'{axis:.4f}' for axis in official)} in etrs89-xyz@static."
            if official
            else ""
        )
        raise RoverError(f"Where does the base {station.name} stand? {STATE_IN_FULL}{proposal}")
    if station.header.position is None:
        raise RoverError(f"The header of {station.header.name} has no position. Give it with --base-position.")
    if not statement.frame.is_geocentric:
        raise RoverError("A header's position is geocentric: choose a --base-frame that ends in -xyz.")
    return station.header.position, statement


def about_position(
    station: Station,
    given: Sequence[float],
    marker: Xyz,
    used: Statement,
    typed: bool,
    measured: float,
    pack: ModelPack,
) -> list[Doubt]:
    coordinates = " ".join(f"{value:.10g}" if abs(value) < 180 else f"{value:.4f}" for value in given)
    frame = replace(used.frame, epoch=used.year(measured, pack), static=used.epoch == "static")
    doubts = [note("base_stated", name=station.name, coordinates=coordinates, frame=str(frame))]
    official, position = station.official, station.header.position
    if not typed:
        if official and used == AGNES:
            doubts.append(note("base_swipos_virtual" if station.virtual else "base_agnes", name=station.name))
            return doubts + _against_official(station.name, marker, official, measured, pack)
        return doubts if station.virtual and not official else [*doubts, warning("base_from_header")]
    if official:
        return doubts + _against_official(station.name, marker, official, measured, pack)
    if position and (apart := math.dist(marker, position)) > (_NEAR_OFFICIAL if station.virtual else _NEAR_ROUGH):
        doubts.append(warning("base_off_header", name=station.name, metres=round(apart, 2)))
    return doubts


def _against_official(name: str, marker: Xyz, official: Xyz, measured: float, pack: ModelPack) -> list[Doubt]:
    risen = uplift(official, LHN95_EPOCH, measured, pack)
    east, north, up = offset(shifted(official, up=risen), marker).tolist()
    apart = math.hypot(east, north, up)
    if math.hypot(east, north, up + risen) < 0.002 and abs(risen) > _WORTH_SAYING:
        return [warning("base_is_static", name=name, cm=round(abs(risen) * 100, 1))]
    if apart <= _NEAR_OFFICIAL:
        return []
    like_itrf = _ITRF_DRIFT[0] < apart < _ITRF_DRIFT[1] and min(east, north) > 0.4 * apart
    return [warning("base_like_itrf" if like_itrf else "base_off_agnes", name=name, metres=round(apart, 2))]
