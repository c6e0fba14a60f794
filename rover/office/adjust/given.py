"""Control points, rough places and observed heights, all brought into one frame and to one epoch."""

import io
import math
from dataclasses import replace
from pathlib import Path

from rover.adjustment.observations import SessionCoordinate
from rover.formats.network.given import check_frame, read_given
from rover.formats.network.measurements import Measurements
from rover.formats.network.reader import naming
from rover.formats.points.options import ReadOptions
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame, parse_frame
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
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
    """Each at the epoch that its row states. Rough heights may be in any system."""
    stated = Frame("lv95", frame.system) if frame.system and not rough else None
    with naming(path.name), path.open("rb") as opened:
        file = opened if opened.seekable() else io.BytesIO(opened.read())
        points = read_given(file, path.name, stated, pack.name, options, notes)
    distinct: dict[str, GivenPoint] = {}
    for point in points:
        if distinct.setdefault(point.name, point).coordinates() != point.coordinates():
            raise RoverError(f"{path.name} has {point.name} twice, with different coordinates. Keep one.")
    return list(distinct.values())


def at_frame_epoch(point: GivenPoint, frame: HeightFrame, pack: ModelPack) -> GivenPoint:
    """By the model pack's velocities."""
    return replace(point, h=_at_epoch(point.e, point.n, point.h, point.epoch, frame, pack, point.name))


def by_own_velocity(point: GivenPoint, stated: float | None, epoch: float) -> GivenPoint:
    """`stated` is the epoch of a height whose row has none. A point with no velocity stands still."""
    since = point.epoch if not math.isnan(point.epoch) else epoch if stated is None else stated
    return point if math.isnan(point.velocity) else replace(point, h=point.h + point.velocity * (epoch - since))


def check_frames(found: Measurements, frame: HeightFrame) -> None:
    for stated, origin in found.frames.items() if frame.system else ():
        check_frame(stated, frame.name, origin)


def align_heights(found: Measurements, frame: HeightFrame, pack: ModelPack) -> None:
    """Moves the sessions' heights that are of another epoch."""
    places = {(o.origin, o.axis): o.value for o in found.observations if isinstance(o, SessionCoordinate)}
    for at, o in enumerate(found.observations):
        if isinstance(o, SessionCoordinate) and o.axis == "h" and o.origin in found.epochs:
            e, n = (places.get((o.origin, axis), math.nan) for axis in "en")
            moved = _at_epoch(e, n, o.value, found.epochs[o.origin], frame, pack, o.origin)
            found.observations[at] = o if moved == o.value else replace(o, value=moved)


def _at_epoch(e: float, n: float, h: float, epoch: float, frame: HeightFrame, pack: ModelPack, origin: str) -> float:
    if math.isnan(h) or not abs(epoch - frame.epoch) > 0.005:
        return h
    moving = Frame("lv95", str(frame.system))
    result = Transformer(moving, moving, models=pack).transform(e=[e], n=[n], h=[h], epoch=epoch, to_epoch=frame.epoch)
    if math.isnan(result.h[0]):
        raise RoverError(f"{origin}: the height cannot be moved from {epoch:g} to {frame.epoch:g}: {result.status[0]}.")
    return float(result.h[0])
