"""RINEX 3 observations of GPS as a u-blox would have sent them, after its interface description's UBX-RXM-RAWX."""

import struct
from datetime import UTC, datetime
from itertools import accumulate

# RINEX's signal, and u-blox's number for it. It has none for the P(Y) code, which goes as L2 CL.
SIGNALS = {"1C": 0, "2W": 3}


def ubx(kind, payload):
    body = kind + struct.pack("<H", len(payload)) + payload
    return b"\xb5\x62" + body + bytes((sum(body) % 256, sum(accumulate(body)) % 256))


def rawx_of(rinex):
    header, body = rinex.split("END OF HEADER")
    types = header[header.index("\nG   ") :].replace("SYS / # / OBS TYPES", "").split()[2:]
    for block in body.split("\n> ")[1:]:
        stamp, *lines = block.splitlines()
        moment = datetime(*(int(float(part)) for part in stamp.split()[:6]), tzinfo=UTC)
        week, second = divmod((moment - datetime(1980, 1, 6, tzinfo=UTC)).total_seconds(), 604_800)
        measurements = []
        for line in (line for line in lines if line.startswith("G")):
            for signal, number in SIGNALS.items():
                code, phase = (line[3 + 16 * types.index(kind + signal) :][:14].strip() for kind in "CL")
                if code and phase:
                    values = float(code), float(phase), 0.0, 0, int(line[1:3]), number, 0, 64_500, 45, 1, 1, 1, 0b111
                    measurements.append(struct.pack("<ddfBBBBHBBBBBx", *values))
        head = struct.pack("<dHbBBBxx", second, int(week), 18, len(measurements), 1, 1)
        yield ubx(b"\x02\x15", head + b"".join(measurements))
