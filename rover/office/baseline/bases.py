"""The base stations of a run: their observations, and where they stand when the rover measures."""

from dataclasses import dataclass, replace

from firmware_bridge.messages.rtcm import Xyz
from rover.formats.rinex_epochs import Observations
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack
from rover.office.baseline.antennas import Antenna
from rover.office.baseline.base_position import STATE_IN_FULL, Statement, about_position, from_header
from rover.office.baseline.delivery import Delivery
from rover.office.baseline.geometry import shifted
from rover.office.baseline.sites import antenna_height, joined, refuse_one_for_many, stated_heights
from rover.office.baseline.stations import Station, owners_of, stations_of
from rover.office.order import Order
from rover.survey.doubts import Doubt, note
from rover.survey.source import Source

# East, north and up. ZIMM's header is 14 mm above its published height; a network's interpolation is a rule of thumb.
_SIGMAS_OF_AGNES_HEADER, _SIGMAS_OF_VIRTUAL = (0.005, 0.005, 0.014), (0.007, 0.007, 0.015)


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


def stated_bases(delivery: Delivery, order: Order, measured: float, pack: ModelPack) -> list[Base]:
    """`measured` is the decimal year of the session."""
    stations = stations_of(delivery)
    if not stations:
        raise RoverError("The base's files say that its antenna was moving. A base must stand still.")
    headers = [station.header for station in stations]
    remedy = "Compute each base in a run of its own, into one --job."
    refuse_one_for_many("--base-height", order.base_height, stated_heights(headers), remedy)
    refuse_one_for_many("--base-antenna", order.base_antenna, {h.antenna for h in headers if h.antenna}, remedy)

    statement, typed = Statement.of(order), order.base_positions
    if statement is None and typed:
        raise RoverError(STATE_IN_FULL)
    places = [(given, statement.marker(given, measured, pack)) for given in typed if statement]
    owners = owners_of(stations, [place for _, place in places])
    if typed and order.base_from_header and len(owners) == len(stations):
        raise RoverError(STATE_IN_FULL)

    bases = []
    for index, station in enumerate(stations):
        given, used = (
            (places[owners[index]][0], statement) if index in owners else from_header(station, statement, order)
        )
        assert used is not None
        marker = used.marker(given, measured, pack)
        # An official header holds the antenna's place, whichever mark the typed coordinates and height are of.
        compared = shifted(marker, up=order.base_height or 0.0) if station.official else marker
        doubts = about_position(station, given, compared, used, index in owners, measured, pack)
        sigmas = _SIGMAS_OF_AGNES_HEADER if station.official and index not in owners else (0.0, 0.0, 0.0)
        base = _base(station, marker, used, order, doubts)
        bases.append(replace(base, sigmas=_SIGMAS_OF_VIRTUAL if station.virtual else sigmas))
    return bases


def _base(station: Station, marker: Xyz, used: Statement, order: Order, doubts: list[Doubt]) -> Base:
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
        Source(
            station.name,
            "static" if is_static else "measurement",
            permanent=True if station.official or station.virtual else order.source_permanent,
        ),
        (*doubts, *(about_height or [note("height_given_base", metres=f"{height:.4f}")])),
        moved_from_static=is_static,
    )
