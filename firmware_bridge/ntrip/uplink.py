"""A client's position, for a network. Clients write their GGA loosely, and a rough place is all that is needed."""

import re
import time

from firmware_bridge.messages import nmea
from firmware_bridge.messages.checksums import nmea_checksum
from firmware_bridge.messages.fix import DAY, Fix, Quality

_SENTENCE = re.compile(rb"\$([A-Z]{2}G(?:GA|NS),[^$*\r\n]{0,200}+)(?:\*([0-9A-Fa-f]{2})|\*?(?=[$\r\n]))")
_GGA_FIELDS = 15
_LONGEST = 210


class Uplink:
    def __init__(self) -> None:
        self.gga: bytes | None = None
        """Whole and well formed, whatever came."""
        self._held = b""

    def feed(self, data: bytes) -> None:
        data = self._held + data
        self._held = data[max(data.rfind(b"$"), 0) :][:_LONGEST]
        # Some clients end a sentence with neither a checksum nor a line end.
        whole = self._held.count(b",") == _GGA_FIELDS - 1 and b"*" not in self._held
        for body, checksum in _SENTENCE.findall(data + b"\n" * whole):
            if not checksum or int(checksum, 16) == nmea_checksum(body):
                self.gga = _well_formed(body) or self.gga


def _well_formed(body: bytes) -> bytes | None:
    fields, fix = [field.strip() for field in (b"$" + body).split(b",")], Fix()
    fields += [b""] * (_GGA_FIELDS - len(fields))
    try:
        if fields[0].endswith(b"GNS"):
            nmea.read_gns(fields, fix)
        else:
            fields[6] = fields[6] or b"1"
            nmea.read_gga(fields, fix)
        fix.second_of_day = nmea.read_time(fields[1]) if fields[1] else time.time() % DAY
    except (ValueError, IndexError):
        return None
    return nmea.write_gga(fix) if fix.quality is not Quality.NONE else None
