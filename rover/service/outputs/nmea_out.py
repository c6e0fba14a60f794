"""The receiver's NMEA with Swiss heights in it, for programs that have no grid."""

from collections.abc import Callable

from firmware_bridge.links.address import SerialAddress, TcpAddress
from firmware_bridge.links.link import Connection
from firmware_bridge.links.outlet import Outlet
from firmware_bridge.messages import nmea
from firmware_bridge.messages.fix import Fix
from rover.formats.points.sheet import epoch_text, number_text
from rover.service.outputs.device import error_of
from rover.survey.position import Positions, rounded


def rewritten(sentence: bytes, position: Positions | None) -> bytes:
    """Altitude is the mark's Swiss height, and altitude plus separation its ellipsoidal height; or both are empty."""
    h = rounded(position.h[0]) if position and position.choice.height != "geopotential" else None
    ellipsoidal = rounded(position.h_ellipsoid[0]) if position else None
    if h is None or ellipsoidal is None:
        return nmea.with_heights(sentence, None, None)
    return nmea.with_heights(sentence, h, ellipsoidal - h)


def swiss_sentence(position: Positions) -> bytes:
    fix = position.fixes[0]
    return nmea.write_sentence(
        "PSRVH",
        "" if fix.second_of_day is None else nmea.time_field(fix.second_of_day),
        *(number_text(column[0], 4) for column in (position.e, position.n, position.h, position.sigma_h)),
        position.frame,
        epoch_text(position.epoch[0]),
        str(fix.quality),
        str(int(error_of(position.status[0]))),
    )


class NmeaOut:
    """Binary frames are not passed on: a program that reads UBX would take its height over ours."""

    def __init__(self, addresses: list[SerialAddress | TcpAddress], locate: Callable[[Fix], Positions]) -> None:
        self.outlets = [Outlet(address, _ignore_input) for address in addresses]
        self._locate = locate
        self._announced: Fix | None = None

    def relay(self, sentences: list[tuple[bytes, Fix | None]]) -> None:
        connections = [connection for outlet in self.outlets for connection in outlet.connections]
        if not connections:
            return
        data = bytearray()
        for sentence, fix in sentences:
            kind = nmea.sentence_type(sentence)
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
