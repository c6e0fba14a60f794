"""The real station ZIMM, simulated rovers around it, and made-up antennas."""

import math
import re
from functools import cache

import numpy as np

from tests.support.outside import shared
from tests.support.rinex_files import header_position, minutes, plain
from tests.support.tables import numbers

ZIMM = 4331297.3480, 567555.6390, 4633133.7280
ZIMM_HEIGHT = 956.3525
AS_MEASURED = "--base-frame", "etrs89-xyz", "--base-epoch", "measurement"


def alpine_path(name):
    return shared(f"rinex/zimm_alpine_synthetic/{name}.{'21d' if name == 'zimm' else 'rnx'}.gz")


def alpine(name):
    return plain(alpine_path(name))


@cache
def zimm():
    """From 8:00 to 9:30."""
    return minutes(alpine("zimm"), 0, 90)


@cache
def gps_orbits():
    header, end, body = re.split(rb"(END OF HEADER *\r?\n)", alpine("nav"))
    return header + end + b"".join(re.findall(rb"(?m)^G\d\d.*\n(?: .*\n)+", body))


def typed(position):
    return "--base-position", ",".join(f"{axis:.4f}" for axis in position)


def place_of(row):
    return np.array(numbers(row, "x", "y", "z"))


def miss(row, name):
    """From a simulated rover's truth, which is in its header."""
    return math.dist(place_of(row), header_position(alpine(name)))


def antex(**up_mm):
    """Antennas whose phase centre is only an offset, by "MODEL" or "MODEL RADOME"."""
    lines = [("     1.4            M", "ANTEX VERSION / SYST"), ("A", "PCV TYPE / REFANT"), ("", "END OF HEADER")]
    for name, up in up_mm.items():
        model, radome, *_ = *name.split(), "NONE"
        lines += [("", "START OF ANTENNA"), (f"{model:<16}{radome}", "TYPE / SERIAL NO")]
        for band in "   G01", "   G02":
            lines += [(band, "START OF FREQUENCY"), (f"{0:10.2f}{0:10.2f}{up:10.2f}", "NORTH / EAST / UP")]
            lines += [("   NOAZI" + "    0.00" * 19, ""), (band, "END OF FREQUENCY")]
        lines += [("", "END OF ANTENNA")]
    return "".join(f"{text:<60}{label}\n" for text, label in lines)


def ngs(**up_mm):
    flat = f"{'   0.0' * 10}\n{'   0.0' * 9}\n"
    entries = (f"{name:<21}made up\n" + f"{0:10.1f}{0:10.1f}{up:10.1f}\n{flat}" * 2 for name, up in up_mm.items())
    return "<ant_info.003>\n\n [north]  [ east]  [  up ]   | L1 Offset (mm)\n\n" + "".join(entries)


def order_text(file_name, station, virtual=False, missing=0):
    """Laid out as swipos's are."""
    fields = {
        "Summary file for": file_name,
        "Order ID": 77,
        "VRS request": "Yes" if virtual else "No",
        "Station": station,
        "Generation status": "Successful",
        "Block 0 missing Epochs": missing,
    }
    return "".join(f"{key:<26}: {value}\r\n" for key, value in fields.items())


SP3 = """#cP2021  1  1  8  0  0.00000000       1 ORBIT IGS14 HLM  SIM
*  2021  1  1  8  0  0.00000000
PG01  10000.000000  20000.000000  14000.000000    100.000000
PE02  10000.000000  20000.000000  19000.000000   -200.000000
PC03  10000.000000  20000.000000  17000.000000 999999.999999
EOF
"""


def record(text, label):
    return f"{text:<60}{label}\n"


def observations(version, count, events=None):
    """Simulated RINEX with 13 satellites. `events` has a flag and records to put before an epoch, by its number."""
    types = ["C1", "L1", "D1", "S1", "C2", "L2"]
    text = record(f"     {'2.11' if version == 2 else '3.04'}           OBSERVATION DATA    G", "RINEX VERSION / TYPE")
    text += record("A", "MARKER NAME") + record("        0.1000", "ANTENNA: DELTA H/E/N")
    if version == 2:
        text += record("     6" + "".join(f"{kind:>6}" for kind in types), "# / TYPES OF OBSERV")
    else:
        text += record("G    6" + "".join(f" {kind}C" for kind in types), "SYS / # / OBS TYPES")
    text += record("", "END OF HEADER")
    names = [f"G{number:02d}" for number in range(1, 14)]
    for minute in range(count):
        if minute in (events or {}):
            flag, records = events[minute]
            start = " " * 28 if version == 2 else ">" + " " * 30
            text += f"{start}{flag}{len(records):3d}\n{''.join(records)}"
        rows = [f"{int(name[1:]) * 1e7 + minute:14.3f}  " * 6 for name in names]
        if version == 2:
            text += f" 21  1  1  8 {minute:2d}  0.0000000  0 13{''.join(names[:12])}\n{'':32}{names[12]}\n"
            text += "".join(f"{row[:80]}\n{row[80:]}\n" for row in rows)
        else:
            text += f"> 2021 01 01 08 {minute:02d}  0.0000000  0 13\n"
            text += "".join(f"{name}{row}\n" for name, row in zip(names, rows, strict=True))
    return text
