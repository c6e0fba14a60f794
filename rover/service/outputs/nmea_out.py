"""The receiver's NMEA with Swiss heights in it, for programs that have no grid."""

import math
import time
from collections import deque
from collections.abc import Callable

from firmware_bridge.links.address import SerialAddress, TcpAddress
from firmware_bridge.links.link import Connection
from firmware_bridge.links.outlet import Outlet
from firmware_bridge.messages import nmea
from firmware_bridge.messages.decoder import name_of
from firmware_bridge.messages.epochs import SAME_INSTANT
from firmware_bridge.messages.fix import Fix, Quality
from firmware_bridge.messages.forms import discord
from firmware_bridge.messages.restating import gga_of, gst_of, rmc_of
from rover.formats.points.sheet import epoch_text, number_text
from rover.service.field.live import Live
from rover.service.outputs.device import error_of
from rover.survey.position import Positions, rounded
from rover.survey.stream import uses_tip
from rover.survey.stretch import Stretch

_LATITUDE_FIELD = {b"GGA": 2, b"GNS": 2, b"RMC": 3, b"GLL": 1}
_STATUS_FIELD = {b"RMC": 2, b"GLL": 6}
_MOST_EARLY = 32
_MISSING_AFTER = 5.0


def rewritten(sentence: bytes, position: Positions | None) -> bytes:
    """Altitude is the mark's Swiss height, and altitude plus separation its ellipsoidal height; or both are empty."""
    h = rounded(position.h[0]) if position and position.choice.height != "geopotential" else None
    ellipsoidal = rounded(position.h_ellipsoid[0]) if position else None
    if h is None or ellipsoidal is None:
        return nmea.with_heights(sentence, None, None)
    return nmea.with_heights(sentence, h, ellipsoidal - h)


def in_etrs89(sentence: bytes, context: Stretch, latest: Positions) -> bytes:
    """Any sentence's latitude and longitude in our heights' frame and of their point; empty where that is unknown."""
    setup, at = context.setup, _LATITUDE_FIELD.get(nmea.sentence_type(sentence))
    fix, in_other_frame = latest.fixes[0], setup.source.frame not in (None, "etrs89") or setup.unsettled == "position"
    if at is None or not (in_other_frame or fix.signs.datum or uses_tip(fix, setup)):
        return sentence
    fields = sentence[1:-3].decode().split(",")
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
        if (status := _STATUS_FIELD.get(nmea.sentence_type(sentence), len(fields))) < len(fields):
            fields[status] = "V"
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


def _own_position(sentence: bytes) -> Fix | None:
    fields, own = nmea.fields_of(sentence), Fix()
    try:
        (nmea.read_gga if nmea.sentence_type(sentence) == b"GGA" else nmea.read_gns)(fields, own)
        own.second_of_day = nmea.read_time(fields[1]) if fields[1] else None
    except (ValueError, IndexError):
        return None
    return own


def _same_instant(own: Fix, fix: Fix) -> bool:
    if own.second_of_day is None or fix.second_of_day is None:
        return own.second_of_day == fix.second_of_day
    return abs(own.second_of_day - fix.second_of_day) < SAME_INSTANT


def _same_solution(own: Fix, fix: Fix) -> bool:
    return fix.quality in (own.quality, Quality.PPP) and (own.lat == fix.lat or not discord(own, fix))


def _at_place_of(fix: Fix, own: Fix, sentence: bytes) -> bytes:
    """A GGA or GNS with the digits of the instant's finest form."""
    if fix.lat is None or fix.lon is None or (own.lat, own.lon) == (fix.lat, fix.lon):
        return sentence
    fields = sentence[1:-3].decode().split(",")
    return nmea.write_sentence(*fields[:2], *nmea.position_fields(fix.lat, fix.lon), *fields[6:]).rstrip()


class NmeaOut:
    """One GGA for each instant, made if the receiver sent none.

    Binary frames are not passed on: a program that reads UBX would take its height over ours.
    """

    def __init__(
        self, addresses: list[SerialAddress | TcpAddress], live: Live, locate: Callable[[Fix | None], Positions]
    ) -> None:
        self.outlets = [Outlet(address, _ignore_input) for address in addresses]
        self._live, self._locate = live, locate
        self._fix: Fix | None = None
        self._gga_sent = False
        self._early: deque[tuple[bytes, Fix]] = deque(maxlen=_MOST_EARLY)
        """GGA and GNS of an instant that still waits for a better form, or for its tip."""
        self._last_heard: dict[bytes, float] = {}

    def relay(self, news: list[bytes | Fix]) -> None:
        connections = [connection for outlet in self.outlets for connection in outlet.connections]
        if connections:
            data = b"".join(self._epoch(item) if isinstance(item, Fix) else self._sentence(item) for item in news)
            for connection in connections:
                connection.write(data)

    def _sentence(self, sentence: bytes) -> bytes:
        kind = nmea.sentence_type(sentence)
        if kind in (b"RMC", b"GST"):
            self._last_heard[kind] = time.monotonic()
        if kind in (b"GGA", b"GNS") and (own := _own_position(sentence)):
            if self._fix and own.second_of_day is not None and _same_instant(own, self._fix):
                return self._position(sentence, own, self._fix)
            self._early.append((sentence, own))
            return b""
        # These have a height of their own, which ours replaces.
        if (
            kind == b"PSRVH"
            or name_of(sentence) == "GGK"
            or (kind == b"INS.NAVI" and self._live.setup.tilt_compensated)
        ):
            return b""
        if kind in _LATITUDE_FIELD:
            sentence = in_etrs89(sentence, self._live.context, self._locate(None))
        return rewritten(sentence, None) if kind in (b"GGA", b"GNS") else sentence + b"\r\n"

    def _position(self, sentence: bytes, own: Fix, fix: Fix) -> bytes:
        position, is_gga, agrees = self._locate(fix), own.form.name == "GGA", _same_solution(own, fix)
        if is_gga and (self._gga_sent or not agrees):
            return b""
        self._gga_sent |= is_gga
        sentence = in_etrs89(_at_place_of(fix, own, sentence) if agrees else sentence, self._live.context, position)
        return rewritten(sentence, position if agrees else None)

    def _epoch(self, fix: Fix) -> bytes:
        self._fix, self._gga_sent = fix, False
        its_own = [entry for entry in self._early if _same_instant(entry[1], fix)]
        self._early = deque((entry for entry in self._early if not _same_instant(entry[1], fix)), _MOST_EARLY)
        data = b"".join(self._position(*entry, fix) for entry in its_own)
        if fix.form.name not in ("GGA", "GNS"):
            data += self._made_of(fix)
        return data + swiss_sentence(self._locate(fix))

    def _made_of(self, fix: Fix) -> bytes:
        def is_missing(kind: bytes) -> bool:
            return time.monotonic() - self._last_heard.get(kind, -math.inf) > _MISSING_AFTER

        context, position, data = self._live.context, self._locate(fix), b""
        if not self._gga_sent:
            data, self._gga_sent = rewritten(in_etrs89(gga_of(fix), context, position), position), True
        if is_missing(b"RMC") and (rmc := rmc_of(fix)):
            data += in_etrs89(rmc, context, position) + b"\r\n"
        if is_missing(b"GST") and (gst := gst_of(fix)):
            data += gst + b"\r\n"
        return data


async def _ignore_input(connection: Connection) -> None:
    while await connection.read():
        pass
