"""The base stations of a run: their observations, and where they stand when the rover measures."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from firmware_bridge.messages.rtcm import Xyz
from rover.formats.rinex import Header
from rover.formats.rinex_epochs import Observations, set_up
from rover.formats.swipos_order import SwiposOrder
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame, parse_frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.office.baseline.antennas import Antenna
from rover.office.baseline.delivery import Delivery, Piece
from rover.office.baseline.geometry import geodetic, offset, shifted
from rover.office.baseline.sites import antenna_height, joined, refuse_one_for_many, stated_heights
from rover.office.order import Order
from rover.survey.baseline import geocentric
from rover.survey.doubts import Doubt, note, warning
from rover.survey.source import Source, SourceEpoch, parse_source_epoch

_HEADER_FRAME = Frame("etrs89-xyz")
_SWITZERLAND = (45.7, 47.9), (5.8, 10.6)
# An official header is good to a few centimetres, and any other to what a receiver finds alone.
_NEAR_OFFICIAL, _NEAR_ROUGH, _SAME_STATION, _ANOTHER_PLACE = 0.05, 15.0, 30.0, 100.0
# Europe has drifted north-east in ITRF by 2.5 cm a year since 1989.
_ITRF_DRIFT = 0.3, 1.6
_WORTH_SAYING = 0.01
# East, north and up. ZIMM's header is 14 mm above its published height; a network's interpolation is a rule of thumb.
_SIGMAS_OF_AGNES_HEADER, _SIGMAS_OF_VIRTUAL = (0.005, 0.005, 0.014), (0.007, 0.007, 0.015)

_STATE_IN_FULL = (
    "State the base once and in full: its coordinates as --base-position X,Y,Z (or --base-from-header), --base-frame "
    "etrs89-xyz, and their epoch as --base-epoch static or measurement, or within the frame, as in etrs89-xyz@2026.5."
)


@dataclass(frozen=True)
class Base:
    name: str
    observations: Observations
    antenna: Antenna
    position: Xyz
    """Of its antenna's reference point, as the baseline is computed."""
    source: Source
    """What the result's coordinates mean."""
    doubts: tuple[Doubt, ...]
    sigmas: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """What the base adds to a result's."""
    moved_from_static: bool = False
    """It was brought to the day of the measurement, so the result is to be taken back."""


@dataclass(frozen=True)
class _Station:
    pieces: list[Piece]
    order: SwiposOrder | None

    @property
    def header(self) -> Header:
        return self.pieces[0].header

    @property
    def name(self) -> str:
        return self.header.marker or self.header.name

    @property
    def virtual(self) -> bool:
        return self.header.is_virtual or bool(self.order and self.order.virtual)

    @property
    def official(self) -> Xyz | None:
        """The header's position, if it is swisstopo's own: that of an AGNES station, or of a virtual one of swipos."""
        header, position = self.header, self.header.position
        if position is None or self.pieces[0].raw:
            return None
        is_station = re.fullmatch(r"[A-Z0-9]{4}(\d\dCHE)?", header.marker.upper()) and not any(
            header.antenna_delta or [1]
        )
        by_swisstopo = "SWISSTOPO" in header.agency.upper() and (is_station or self.virtual)
        inside = all(low < angle < high for angle, (low, high) in zip(geodetic(position), _SWITZERLAND, strict=False))
        return position if inside and (by_swisstopo or self.order) else None


def _stations(delivery: Delivery) -> list[_Station]:
    """Hourly files of one station and set-up are one."""
    stations: list[_Station] = []
    for piece in delivery.pieces:
        order = next((order for order in delivery.orders if order.describes(piece.header.name)), None)
        if order is None and len(delivery.orders) == 1 and delivery.orders[0].station[:4] == piece.header.marker[:4]:
            order = delivery.orders[0]
        new = _Station([piece], order)
        if known := next((station for station in stations if _are_one(station, new)), None):
            known.pieces.append(piece)
        elif not piece.observations.moving:
            stations.append(new)
    return stations


def _are_one(known: _Station, new: _Station) -> bool:
    here, there, piece = known.header.position, new.header.position, new.pieces[0]
    exact = known.virtual or piece.raw or Antenna(known.header.antenna).is_null
    near = math.dist(here, there) <= (0.001 if exact else _SAME_STATION) if here and there else here == there
    return near and set_up(known.header) == set_up(new.header) and not piece.observations.moving


def uplift(place: Xyz, since: float, until: float, pack: ModelPack) -> float:
    """0 beyond the velocity model."""
    lat, lon, h = geodetic(place)
    moved = Transformer("etrs89", "etrs89", models=pack).transform(lat=lat, lon=lon, h=h, epoch=since, to_epoch=until)
    return float(moved.h - h) if moved.ok else 0.0


@dataclass(frozen=True)
class _Statement:
    """The frame and epoch of the base's coordinates."""

    frame: Frame
    epoch: SourceEpoch

    @classmethod
    def of(cls, order: Order) -> "_Statement | None":
        if not order.base_frame and (not order.base_epoch or order.base_epoch.strip().lower() == "static"):
            return None
        frame = parse_frame(order.base_frame) if order.base_frame else None
        if frame is None or (not order.base_epoch) == (frame.epoch is None):
            raise RoverError(_STATE_IN_FULL)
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


_AGNES = _Statement(_HEADER_FRAME, "static")


def stated_bases(delivery: Delivery, order: Order, measured: float, pack: ModelPack) -> list[Base]:
    """`measured` is the decimal year of the session."""
    stations = _stations(delivery)
    if not stations:
        raise RoverError("The base's files say that its antenna was moving. A base must stand still.")
    headers = [station.header for station in stations]
    remedy = "Compute each base in a run of its own, into one --job."
    refuse_one_for_many("--base-height", order.base_height, stated_heights(headers), remedy)
    refuse_one_for_many("--base-antenna", order.base_antenna, {h.antenna for h in headers if h.antenna}, remedy)

    statement, typed = _Statement.of(order), order.base_positions
    if statement is None and typed:
        raise RoverError(_STATE_IN_FULL)
    places = [(given, statement.marker(given, measured, pack)) for given in typed if statement]
    owners = _owners(stations, [place for _, place in places])
    if typed and order.base_from_header and len(owners) == len(stations):
        raise RoverError(_STATE_IN_FULL)

    bases = []
    for index, station in enumerate(stations):
        given, used = (
            (places[owners[index]][0], statement) if index in owners else _from_header(station, statement, order)
        )
        assert used is not None
        marker = used.marker(given, measured, pack)
        doubts = _about_position(station, given, marker, used, index in owners, measured, pack)
        sigmas = _SIGMAS_OF_AGNES_HEADER if station.official and index not in owners else (0.0, 0.0, 0.0)
        base = _base(station, marker, used, order, doubts)
        bases.append(replace(base, sigmas=_SIGMAS_OF_VIRTUAL if station.virtual else sigmas))
    return bases


def _owners(stations: list[_Station], places: list[Xyz]) -> dict[int, int]:
    """For each station that has one, which typed position is its own: the nearest, or else the one in its turn."""
    known = [station.header.position for station in stations]
    if not places or (None in known and len(places) == len(stations)):
        return {index: index for index in range(len(places))}
    if None in known:
        raise RoverError(f"There are {len(stations)} bases. Give a --base-position for each, in their order.")
    owners: dict[int, int] = {}
    for number, place in enumerate(places):
        apart = [math.dist(place, position) for position in known if position]
        if min(apart) > _ANOTHER_PLACE:
            name = stations[apart.index(min(apart))].header.name
            raise RoverError(
                f"The base's position is {min(apart):.0f} m from the one in {name}. Check it and its frame."
            )
        nearest = stations[apart.index(min(apart))]
        # One station has an entry for each of its set-ups.
        for index, station in enumerate(stations):
            same_mark = station.header.marker == nearest.header.marker and apart[index] - min(apart) <= _SAME_STATION
            if same_mark and owners.setdefault(index, number) != number:
                raise RoverError(f"Two of the typed positions are for the base {station.name}. Give one for each base.")
    return owners


def _from_header(station: _Station, statement: _Statement | None, order: Order) -> tuple[Xyz, _Statement]:
    official, asked = station.official, order.base_from_header
    if official and (statement in (None, _AGNES) or order.base_positions):
        return official, _AGNES
    if not asked or statement is None:
        proposal = (
            f" {station.name} is swisstopo's: leave all of these out to take its header, "
            f"{','.join(f'{axis:.4f}' for axis in official)} in etrs89-xyz@static."
            if official
            else ""
        )
        raise RoverError(f"Where does the base {station.name} stand? {_STATE_IN_FULL}{proposal}")
    if station.header.position is None:
        raise RoverError(f"The header of {station.header.name} has no position. Give it with --base-position.")
    if not statement.frame.is_geocentric:
        raise RoverError("A header's position is geocentric: choose a --base-frame that ends in -xyz.")
    return station.header.position, statement


def _about_position(
    station: _Station,
    given: Sequence[float],
    marker: Xyz,
    used: _Statement,
    typed: bool,
    measured: float,
    pack: ModelPack,
) -> list[Doubt]:
    coordinates = " ".join(f"{value:.10g}" if abs(value) < 180 else f"{value:.4f}" for value in given)
    frame = replace(used.frame, epoch=used.year(measured, pack), static=used.epoch == "static")
    doubts = [note("base_stated", name=station.name, coordinates=coordinates, frame=str(frame))]
    official, position = station.official, station.header.position
    if not typed:
        if official and used == _AGNES:
            return [*doubts, note("base_swipos_virtual" if station.virtual else "base_agnes", name=station.name)]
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


def _base(station: _Station, marker: Xyz, used: _Statement, order: Order, doubts: list[Doubt]) -> Base:
    header, swipos = station.header, station.order
    height, about_height = antenna_height("base", "--base-height", order.base_height, station.pieces[-1])
    _, east, north = header.antenna_delta or (0.0, 0.0, 0.0)
    if swipos:
        code = "swipos_order" if swipos.whole else "swipos_order_short"
        doubts = [note(code, number=swipos.number, status=swipos.status, count=swipos.missing_epochs), *doubts]
    is_static = used.epoch == "static"
    return Base(
        station.name,
        joined(station.pieces),
        Antenna(order.base_antenna or header.antenna, header.antenna_serial),
        shifted(marker, east, north, height),
        Source(station.name, "static" if is_static else "measurement", permanent=station.official is not None),
        (*doubts, *(about_height or [note("height_given_base", metres=f"{height:.4f}")])),
        moved_from_static=is_static,
    )
