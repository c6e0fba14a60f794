"""The stations in the base's files, and which of them are swisstopo's."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from firmware_bridge.messages.rtcm import Xyz
from rover.formats.rinex import Header
from rover.formats.rinex_epochs import set_up
from rover.formats.swipos_order import SwiposOrder
from rover.geodesy.errors import RoverError
from rover.office.baseline.antennas import Antenna
from rover.office.baseline.delivery import Delivery, Piece
from rover.office.baseline.geometry import geodetic

_SWITZERLAND = (45.7, 47.9), (5.8, 10.6)
_SAME_STATION, _ANOTHER_PLACE = 30.0, 100.0


@dataclass(frozen=True)
class Station:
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
        # A station has a name of four characters, and its coordinates are its antenna's.
        is_station = re.fullmatch(r"[A-Z0-9]{4}(\d\dCHE)?", header.marker.upper()) and header.antenna_delta == [0, 0, 0]
        by_swisstopo = "SWISSTOPO" in header.agency.upper() and (is_station or self.virtual)
        inside = all(low < angle < high for angle, (low, high) in zip(geodetic(position), _SWITZERLAND, strict=False))
        return position if inside and (by_swisstopo or self.order) else None


def stations_of(delivery: Delivery) -> list[Station]:
    """Hourly files of one station and set-up are one."""
    stations: list[Station] = []
    for piece in delivery.pieces:
        new = Station([piece], _order_of(piece.header, delivery.orders))
        if known := next((station for station in stations if _are_one(station, new)), None):
            known.pieces.append(piece)
        elif not piece.observations.moving:
            stations.append(new)
    return stations


def _order_of(header: Header, orders: Sequence[SwiposOrder]) -> SwiposOrder | None:
    """By the file's name, or if that was changed, by the station."""
    by_name = [order for order in orders if order.describes(header.name)]
    by_station = [order for order in orders if order.station and order.station[:4] == header.marker[:4]]
    looks_virtual = header.is_virtual or Antenna(header.antenna).is_null
    return next(iter(by_name or by_station or [order for order in orders if order.virtual and looks_virtual]), None)


def _are_one(known: Station, new: Station) -> bool:
    here, there, piece = known.header.position, new.header.position, new.pieces[0]
    exact = known.virtual or piece.raw or Antenna(known.header.antenna).is_null
    near = math.dist(here, there) <= (0.001 if exact else _SAME_STATION) if here and there else here == there
    return near and set_up(known.header) == set_up(new.header) and not piece.observations.moving


def owners_of(stations: list[Station], places: list[Xyz]) -> dict[int, int]:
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
