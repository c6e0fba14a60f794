"""The device protocol as checksummed lines, for TCP and serial ports."""

import asyncio
import re

from firmware_bridge.links.link import Connection
from firmware_bridge.messages import nmea
from firmware_bridge.messages.framer import Framer, is_nmea
from rover.service.access import token_matches
from rover.service.outputs.device import (
    POINT_FIELDS,
    POSITION_FIELDS,
    STATUS_FIELDS,
    TIME_FIELDS,
    Answer,
    Device,
    Error,
    failure,
)

_VERSION = "1"
_LONGEST_LINE = 512
# Each request's name over HTTP, its arguments in order, and its answer's fields in order.
_REQUESTS: dict[str, tuple[str, tuple[str, ...], tuple[str, ...]]] = {
    "POS": ("position", ("height", "to_epoch"), POSITION_FIELDS),
    "CNV": ("convert", ("lat", "lon", "h", "epoch", "height", "to_epoch"), POINT_FIELDS),
    "TIM": ("time", (), TIME_FIELDS),
    "STA": ("status", (), STATUS_FIELDS),
}
_GGA_OPTIONS = ("height", "to_epoch", "pole", "source_epoch", "source_heights")


class LineSession:
    """One connection's lines in, and its answers out, with no I/O."""

    def __init__(self, device: Device, token: str | None) -> None:
        self._device, self._token = device, token
        self._authorised = token is None
        self._gga_options: dict[str, str] = {}
        self._held = b""

    def feed(self, data: bytes) -> bytes:
        *lines, rest = re.split(rb"[\r\n]+", self._held + data)
        self._held = rest[: _LONGEST_LINE + 1]
        # A port that echoes must not start us talking to ourselves.
        return b"".join(self._answer(line) for line in lines if line.strip() and b"PSRVA," not in line)

    def _answer(self, line: bytes) -> bytes:
        if len(line) > _LONGEST_LINE:
            return _line("ERR", failure(Error.BAD_REQUEST))
        frames = [frame for frame in Framer().feed(line) if is_nmea(frame)]
        if not frames:
            return _line("ERR", failure(Error.BAD_CHECKSUM))
        kind, fields = nmea.sentence_type(frames[0]), frames[0][:-3].decode().split(",")
        if kind in (b"GGA", b"GNS"):
            return _line("GGA", self._ask("gga", self._gga_options | {"sentence": frames[0].decode()}), POSITION_FIELDS)
        if kind != b"PSRVQ" or len(fields) < 3 or fields[1] != _VERSION:
            return _line("ERR", failure(Error.BAD_REQUEST))
        name, values = fields[2], fields[3:]
        if name == "KEY":
            self._authorised = self._token is None or token_matches(",".join(values), self._token)
            return _line(name, failure(Error.OK if self._authorised else Error.UNAUTHORISED))
        if name == "OPT" and len(values) <= len(_GGA_OPTIONS):
            # Kept even when wrong, so that the next GGA fails too rather than come back in the old frame.
            self._gga_options = dict(zip(_GGA_OPTIONS, values, strict=False))
            trial = self._ask(
                "gga", self._gga_options | {"sentence": nmea.write_sentence("GPGGA", *[""] * 14).decode()}
            )
            return _line(name, failure(Error.OK) if trial["err"] == Error.NO_FIX else trial)
        if name not in _REQUESTS or len(values) > len(_REQUESTS[name][1]):
            return _line("ERR", failure(Error.BAD_REQUEST))
        request, arguments, answer_fields = _REQUESTS[name]
        return _line(name, self._ask(request, dict(zip(arguments, values, strict=False))), answer_fields)

    def _ask(self, request: str, arguments: dict[str, str]) -> Answer:
        return self._device.ask(request, arguments) if self._authorised else failure(Error.UNAUTHORISED)


def _line(name: str, answer: Answer, fields: tuple[str, ...] = ()) -> bytes:
    values = ("" if answer.get(field) is None else str(answer[field]) for field in fields)
    return nmea.write_sentence("PSRVA", _VERSION, name, str(answer["err"]), *values)


async def serve_lines(connection: Connection, device: Device, token: str | None) -> None:
    session = LineSession(device, token)
    while data := await connection.read():
        for line in data.splitlines(keepends=True):
            connection.write(session.feed(line))
            await asyncio.sleep(0)  # a device that asks without pause must not delay the receiver
