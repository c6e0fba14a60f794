"""The points for a local fit: those that a file of LN02 heights and a file of GNSS heights both name."""

import math
from dataclasses import dataclass

import numpy as np

from rover.formats.points.reader import Batch, PointReader
from rover.formats.points.row_doubts import worded
from rover.formats.points.testimony import is_rejection
from rover.geodesy.arrays import Floats
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.geodesy.pack import ModelPack
from rover.office.convert import Conversion
from rover.survey.doubts import Doubt
from rover.survey.fit import FitPoint, GnssEpoch
from rover.survey.marks import Models

_SAME_POINT, _SAME_HEIGHT = 1.0, 0.0005
_UNDATED = (
    "GNSS heights that name no epoch count as static, as swipos delivers them. For others, give it in the frame, as in "
    "lv95+ln02@2026.5."
)


@dataclass(frozen=True)
class _Point:
    """In LV95 and LN02."""

    e: float
    n: float
    h: float
    line: int
    doubts: tuple[Doubt, ...]
    is_static: bool


def _by_name(reader: PointReader, pack: ModelPack, levelled: bool) -> dict[str, _Point]:
    """A GNSS height is first moved to 1993.0, the epoch that a fit holds for."""
    if reader.frame.fit:
        which = "levelled" if levelled else "GNSS"
        raise RoverError(
            f"The {which} heights went through the local fit {reader.frame.fit!r}, and a fit needs heights that "
            "went through none. Export them again without it."
        )
    if "name" not in reader.roles:
        raise RoverError("A fit needs named points, but no header names them. Choose one with --column name=HEADER.")
    conversion = Conversion(reader, Frame("lv95", "ln02", None if levelled else LHN95_EPOCH), Models(pack))
    points: dict[str, _Point] = {}
    for batch in reader.batches():
        block, names = conversion.converted(batch), reader.texts(batch, "name")
        epochs = _gnss_epochs(reader, batch)
        for index, (name, line) in enumerate(zip(names, batch.lines, strict=True)):
            e, n, h = (float(axis[index]) for axis in block.coordinates)
            if not levelled and not math.isnan(h) and block.epoch[index] != LHN95_EPOCH:
                raise RoverError(
                    f"The GNSS heights need their epoch: write {reader.frame}@2026.5 or {reader.frame}@static, "
                    "or add an epoch column."
                )
            if not name or name in points:
                raise RoverError(f"Every point of a fit needs a name of its own, but {name!r} is empty or repeated.")
            doubts = tuple(doubt for doubt in block.doubts[index] if doubt.code != "static")
            if len(doubts) < len(block.doubts[index]) and _UNDATED not in reader.notes:
                reader.notes.append(_UNDATED)
            points[name] = _Point(e, n, h, line, doubts, bool(epochs[index] == LHN95_EPOCH))
    return points


def _gnss_epochs(reader: PointReader, batch: Batch) -> Floats:
    """Of the coordinates that the heights were derived from, as far as the file or the frame tells."""
    frame, columns, stated = reader.frame, batch.columns, batch.numbers.get("epoch")
    if "epoch_ellipsoid" in reader.roles and reader.roles.get("epoch") != reader.roles["epoch_ellipsoid"]:
        return reader.values.epochs(columns, reader.roles["epoch_ellipsoid"])[0]
    unwritten = frame.epoch or (LHN95_EPOCH if frame.height in ("ln02", "lhn95", "lhn95-normal") else math.nan)
    return np.full(len(columns[0]), unwritten) if stated is None else np.where(np.isnan(stated), unwritten, stated)


def match_points(
    levelled: PointReader, measured: PointReader, pack: ModelPack, excluded: set[str], notes: list[str]
) -> tuple[list[FitPoint], GnssEpoch]:
    """Without the `excluded` points, which need not be usable."""
    known, gnss = _by_name(levelled, pack, levelled=True), _by_name(measured, pack, levelled=False)
    if unknown := sorted(excluded - (known.keys() & gnss.keys())):
        raise RoverError(f"These points are not in both files: {', '.join(unknown)}.")
    if alone := [name for name in (*known, *gnss) if (name in known) != (name in gnss)]:
        notes.append(f"{len(alone)} points are in only one of the files: {', '.join(alone[:10])}.")
    points = []
    for name in (name for name in known if name in gnss and name not in excluded):
        first, second = known[name], gnss[name]
        for point in first, second:
            _check(name, point, notes)
        if (apart := math.hypot(first.e - second.e, first.n - second.n)) > _SAME_POINT:
            raise RoverError(f"The two points named {name!r} are {apart:.1f} m apart. Check the names and the frames.")
        points.append(FitPoint(name, round(first.e, 4), round(first.n, 4), round(first.h - second.h, 5)))
    if (
        measured.testimony.is_adjusted
        and points
        and all(abs(known[p.name].h - gnss[p.name].h) < _SAME_HEIGHT for p in points)
    ):
        raise RoverError(
            "The GNSS heights were adjusted onto these levelled ones, so a fit would correct nothing. Export the "
            "job's own heights, after `rover adjust --job NAME --withdraw`."
        )
    kinds = {gnss[point.name].is_static for point in points}
    if len(kinds) > 1:
        notes.append(
            "Some of the GNSS heights are static and others are at their measurement epoch. They differ by the uplift "
            "since 1993, and the fit counts as one from measurement heights."
        )
    return points, "static" if kinds == {True} else "measurement"


def _check(name: str, point: _Point, notes: list[str]) -> None:
    """A fit passes no doubt on to the heights that it corrects, so a grave one must keep its point out."""
    status, warning = worded(point.doubts, point.line)
    if math.isnan(point.h):
        raise RoverError(f"A point of the fit cannot be used. On {status}. Mend it, or use --exclude {name}.")
    if any(is_rejection(doubt) or doubt.code == "not_fixed" for doubt in point.doubts):
        raise RoverError(f"The point {name!r} is not good enough for a fit: {warning}. Use --exclude {name}.")
    if warning and (note := f"The point {name!r} has a warning: {warning}.") not in notes:
        notes.append(note)
