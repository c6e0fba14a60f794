"""The receiver's NMEA with Swiss heights in it, for programs that have no grid."""

import math
from collections.abc import Callable

from firmware_bridge.links.address import SerialAddress, TcpAddress
from firmware_bridge.links.link import Connection
from firmware_bridge.links.outlet import Outlet
from firmware_bridge.messages import nmea
from firmware_bridge.messages.fix import Fix
from rover.formats.points.sheet import epoch_text, number_text
from rover.service.field.live import Live
from rover.service.outputs.device import error_of
from rover.survey.position import Positions, rounded
from rover.survey.stretch import Stretch

_LATITUDE_FIELD = {b"GGA": 2, b"GNS": 2, b"RMC": 3, b"GLL": 1}


def rewritten(sentence: bytes, position: Positions | None) -> bytes:
    """Altitude is the mark's Swiss height, and altitude plus separation its ellipsoidal height; or both are empty."""
    h = rounded(position.h[0]) if position and position.choice.height != "geopotential" else None
    ellipsoidal = rounded(position.h_ellipsoid[0]) if position else None
    if h is None or ellipsoidal is None:
        return nmea.with_heights(sentence, None, None)
    return nmea.with_heights(sentence, h, ellipsoidal - h)


def in_etrs89(sentence: bytes, context: Stretch, latest: Positions) -> bytes:
    """Any sentence's latitude and longitude in the frame of our heights, or empty where that is not known."""
    setup, at = context.setup, _LATITUDE_FIELD.get(nmea.sentence_type(sentence))
    if at is None or not (setup.source.frame not in (None, "etrs89") or setup.unsettled == "position"):
        return sentence
    fields, fix = sentence[1:-3].decode().split(","), latest.fixes[0]
    try:
        lat, lon = (_degrees(*fields[place : place + 2]) for place in (at, at + 2))
    except (ValueError, TypeError):
        return sentence
    # The frames differ by a shift that is the same for kilometres, so the latest fix's serves a sentence of any epoch.
    shift = latest.marks.lat[0] - (fix.lat or math.nan), latest.marks.lon[0] - (fix.lon or math.nan)
    if math.isfinite(sum(shift)) and latest.setup.source == setup.source and setup.unsettled != "position":
        fields[at : at + 4] = nmea.position_fields(lat + shift[0], lon + shift[1])
    else:
        fields[at : at + 4] = [""] * 4
    return nmea.write_sentence(*fields).rstrip()


def _degrees(digits: str, side: str) -> float:
    degrees, minutes = divmod(float(digits), 100)
    if not 0 <= degrees <= 180:
        raise ValueError
    return (degrees + minutes / 60) * (-1 if side in ("S", "W") else 1)


def swiss_sentence(position: Positions) -> bytes:
    fix = position.fixes[0]
    return nmea.write_sentence(
        "PSRVH",
        "" if fix.second_of_day is None else nmea.time_field(fix.second_of_day),
        *(number_text(column[0], 4) for column in (position.e, position.n, position.h, position.sigma_h)),
        position.frame,
        epoch_text(position.epoch[0]),
        str(fix.quality),
        str(int(error_of(position.doubts))),
    )


class NmeaOut:
    """Binary frames are not passed on: a program that reads UBX would take its height over ours."""

    def __init__(
        self, addresses: list[SerialAddress | TcpAddress], live: Live, locate: Callable[[Fix | None], Positions]
    ) -> None:
        self.outlets = [Outlet(address, _ignore_input) for address in addresses]
        self._live, self._locate = live, locate
        self._announced: Fix | None = None

    def relay(self, sentences: list[tuple[bytes, Fix | None]]) -> None:
        connections = [connection for outlet in self.outlets for connection in outlet.connections]
        if not connections:
            return
        data = bytearray()
        for sentence, fix in sentences:
            kind = nmea.sentence_type(sentence)
            if kind in _LATITUDE_FIELD:
                sentence = in_etrs89(sentence, self._live.context, self._locate(fix))
            if kind in (b"GGA", b"GNS"):
                position = self._locate(fix) if fix else None
                data += rewritten(sentence, position)
                if position and fix is not self._announced:
                    data += swiss_sentence(position)
                    self._announced = fix
            elif kind != b"PSRVH":
                data += sentence + b"\r\n"
        for connection in connections:
            connection.write(bytes(data))


async def _ignore_input(connection: Connection) -> None:
    while await connection.read():
        pass
