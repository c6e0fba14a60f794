"""A caster's list of mountpoints."""

import math
import re
from dataclasses import dataclass

_EARTH_RADIUS = 6_371_000.0
END = b"ENDSOURCETABLE"


@dataclass(frozen=True)
class Mountpoint:
    name: str
    description: str = ""
    format: str = ""
    systems: str = ""
    lat: float | None = None
    lon: float | None = None
    needs_position: bool = False
    needs_login: bool = False
    remarks: str = ""
    """The last field, where our caster states "epoch=2030.0 heights=ellipsoidal"."""

    def stated(self, key: str) -> str | None:
        found = re.search(rf"(?:^|[ ;]){key}=([\w.]+)", self.remarks)
        return found[1] if found else None

    def distance(self, lat: float, lon: float) -> float | None:
        """Metres, on a sphere."""
        if self.lat is None or self.lon is None:
            return None
        here, there, apart = math.radians(lat), math.radians(self.lat), math.radians(self.lon - lon)
        cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * math.cos(apart)
        return _EARTH_RADIUS * math.acos(max(-1.0, min(1.0, cosine)))


def read_table(body: bytes) -> list[Mountpoint]:
    mountpoints = []
    for line in body.splitlines():
        fields = line.decode("utf-8", "replace").split(";", 18)
        if fields[0] == "STR" and len(fields) > 1 and fields[1]:
            fields += [""] * (19 - len(fields))
            lat, lon = _angle(fields[9], 90), _angle(fields[10], 360)
            if not (lat or lon) or lat is None or lon is None:
                lat = lon = None
            login = fields[15] in ("B", "D")
            name, description, kind = fields[1:4]
            entry = Mountpoint(name, description, kind, fields[6], lat, lon, fields[11] == "1", login, fields[18])
            mountpoints.append(entry)
    return mountpoints


def _angle(text: str, limit: float) -> float | None:
    try:
        return float(text) if abs(float(text)) <= limit else None
    except ValueError:
        return None


def nearest_first(mountpoints: list[Mountpoint], lat: float, lon: float) -> list[Mountpoint]:
    return sorted(mountpoints, key=lambda entry: math.inf if (far := entry.distance(lat, lon)) is None else far)


def write_table(mountpoints: list[Mountpoint]) -> bytes:
    lines = [
        f"STR;{entry.name};{entry.description};{entry.format};;2;{entry.systems};swiss-rover;CHE;{entry.lat or 0:.2f};"
        f"{entry.lon or 0:.2f};{entry.needs_position:d};{entry.needs_position:d};swiss-rover;none;"
        f"{'B' if entry.needs_login else 'N'};N;0;{entry.remarks}\r\n"
        for entry in mountpoints
    ]
    return "".join(lines).encode() + END + b"\r\n"
