"""The points for a local fit: those that a file of LN02 heights and a file of GNSS heights both name."""

import math

from rover.formats.points.reader import PointReader
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.office.convert import Conversion
from rover.survey.fit import FitPoint
from rover.survey.marks import Models

_SAME_POINT = 1.0


def _by_name(reader: PointReader, pack: ModelPack, levelled: bool) -> dict[str, tuple[float, float, float]]:
    """In LV95 and LN02. A GNSS height is first moved to 1993.0, the epoch that a fit holds for."""
    conversion = Conversion(reader, Frame("lv95", "ln02", None if levelled else LHN95_EPOCH), Models(pack))
    points: dict[str, tuple[float, float, float]] = {}
    for row in conversion.sheet.rows:
        if row.status != "ok":
            raise RoverError(f"A point of the fit cannot be used. On {row.status}.")
        if not levelled and row.epoch != LHN95_EPOCH:
            raise RoverError(f"The GNSS heights need their epoch: write {reader.frame}@2026.5, or add an epoch column.")
        if not row.name or row.name in points:
            raise RoverError(f"Every point of a fit needs a name of its own, but {row.name!r} is empty or repeated.")
        points[row.name] = row.coordinates
    return points


def match_points(levelled: PointReader, measured: PointReader, pack: ModelPack, notes: list[str]) -> list[FitPoint]:
    known = _by_name(levelled, pack, levelled=True)
    gnss = _by_name(measured, pack, levelled=False)
    if alone := [name for name in (*known, *gnss) if (name in known) != (name in gnss)]:
        notes.append(f"{len(alone)} points are in only one of the files: {', '.join(alone[:10])}.")
    points = []
    for name in filter(gnss.__contains__, known):
        (e, n, ln02), (gnss_e, gnss_n, by_htrans) = known[name], gnss[name]
        if (apart := math.hypot(e - gnss_e, n - gnss_n)) > _SAME_POINT:
            raise RoverError(f"The two points named {name!r} are {apart:.1f} m apart. Check the names and the frames.")
        points.append(FitPoint(name, round(e, 4), round(n, 4), round(ln02 - by_htrans, 5)))
    return points
