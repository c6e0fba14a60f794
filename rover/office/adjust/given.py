"""Control points, rough places and observed heights, all brought into one frame and to one epoch."""

import io
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from rover.adjustment.observations import SessionCoordinate
from rover.formats.network.given import is_point_table, read_given
from rover.formats.network.measurements import Measurements
from rover.formats.network.reader import text_lines
from rover.formats.network.table import Table
from rover.formats.points.options import ReadOptions
from rover.formats.points.reader import PointReader
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame, parse_frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.office.known_points import read_known_points
from rover.survey.network.settings import GivenPoint, HeightFrame

LOCAL = HeightFrame(None, "local")


def height_frame(text: str, pack: ModelPack) -> HeightFrame:
    if text.strip().lower() == LOCAL.name:
        return LOCAL
    frame = parse_frame(text)
    if frame.position != "lv95" or frame.height == "geopotential":
        raise RoverError("A network is adjusted in lv95 with heights in metres, or in local. Convert the points first.")
    return named_frame(frame, pack)


def named_frame(frame: Frame, pack: ModelPack) -> HeightFrame:
    if frame.height not in CHVRF_HEIGHTS:
        return HeightFrame(frame.height, frame.height_name(pack.name))
    epoch = pack.reference_epoch if frame.epoch is None else frame.epoch
    return HeightFrame(frame.height, frame.height_name(pack.name), epoch, pack.manifest.provisional)


def read_points(
    path: Path, frame: HeightFrame, pack: ModelPack, options: ReadOptions, notes: list[str], rough: bool = False
) -> list[GivenPoint]:
    """Rough heights may be in any system."""
    try:
        with path.open("rb") as opened:
            file = opened if opened.seekable() else io.BytesIO(opened.read())
            points = _read(file, path.name, frame, pack, options, notes, rough)
    except RoverError as error:
        raise RoverError(str(error) if str(error).startswith(path.name) else f"{path.name}: {error}") from None
    distinct: dict[str, GivenPoint] = {}
    for point in points:
        if distinct.setdefault(point.name, point).coordinates() != point.coordinates():
            raise RoverError(f"{path.name} has {point.name} twice, with different coordinates. Keep one.")
    return list(distinct.values())


def _read(
    file: BinaryIO, name: str, frame: HeightFrame, pack: ModelPack, options: ReadOptions, notes: list[str], rough: bool
) -> list[GivenPoint]:
    table = Table(file, name, options, notes)
    if not is_point_table(table):
        reader = PointReader(file, Frame("lv95", frame.system or "ln02"), pack.name, options)
        known = read_known_points(reader, pack)
        notes += reader.notes
        return [GivenPoint(point.name, point.e, point.n, math.nan if point.h is None else point.h) for point in known]
    if not table.rows:
        raise RoverError("The file has a header but no points.")
    lines = text_lines(file, options)
    koo_lines = lines if next(filter(str.strip, lines), "").lstrip().startswith("$$P") else []
    if frame.system and not rough:
        table.choose_heights(frame.system)
    points = []
    for row in table.rows:
        point, origin = read_given(table, row, koo_lines), table.origin(row)
        if not rough and not math.isnan(point.h):
            _check_frame(table.text(row, "frame"), frame, origin)
            point = replace(point, h=_at_epoch(point.e, point.n, point.h, table.epoch(row), frame, pack, origin))
        points.append(point)
    return points


def align_heights(found: Measurements, frame: HeightFrame, pack: ModelPack) -> None:
    """Refuses heights that say they are in another frame, and moves those of another epoch."""
    for stated, origin in found.frames.items():
        _check_frame(stated, frame, origin)
    places = {(o.origin, o.axis): o.value for o in found.observations if isinstance(o, SessionCoordinate)}
    for at, o in enumerate(found.observations):
        if isinstance(o, SessionCoordinate) and o.axis == "h" and o.origin in found.epochs:
            e, n = (places.get((o.origin, axis), math.nan) for axis in "en")
            moved = _at_epoch(e, n, o.value, found.epochs[o.origin], frame, pack, o.origin)
            found.observations[at] = o if moved == o.value else replace(o, value=moved)


def _check_frame(cell: str, frame: HeightFrame, origin: str) -> None:
    stated = cell.upper().replace("NF02", "LN02").replace("RAN95", "LHN95")
    # A local fit only brings heights nearer to LN02.
    stated = "LN02" if stated.startswith("LN02") else stated
    is_height_frame = re.match(r"LN02|LHN95|CHVRF|\w+ ELLIPSOID|LOCAL", stated)
    above_geoid = cell == "above the geoid" and frame.system == "ellipsoid"
    if frame.system and (above_geoid or (is_height_frame and stated != frame.name.upper())):
        raise RoverError(f"{origin}: the file says its height is {cell}, not {frame.name}. Convert it, or mend --from.")


def _at_epoch(e: float, n: float, h: float, epoch: float, frame: HeightFrame, pack: ModelPack, origin: str) -> float:
    if not abs(epoch - frame.epoch) > 0.005:
        return h
    moving = Frame("lv95", str(frame.system))
    result = Transformer(moving, moving, models=pack).transform(e=[e], n=[n], h=[h], epoch=epoch, to_epoch=frame.epoch)
    if math.isnan(result.h[0]):
        raise RoverError(f"{origin}: the height cannot be moved from {epoch:g} to {frame.epoch:g}: {result.status[0]}.")
    return float(result.h[0])
