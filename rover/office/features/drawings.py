"""A drawing's file into a job, and what its heights mean."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from rover.formats.drawings.frames import contradiction, to_lv95
from rover.formats.drawings.model import Drawing, Reference
from rover.formats.output import size_text
from rover.formats.packed_drawing import pack
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame, looks_swiss
from rover.geodesy.pack import ModelPack
from rover.survey.doubts import warning
from rover.survey.features.stored import Features
from rover.survey.store import JobStore

LARGEST_PACKED = 64 * 2**20
"""A tablet holds all of a drawing."""

_PLANES = ("lv95", "lv03")
_STAKED_IN = ("ln02", "lhn95", "lhn95-normal", "chvrf", "chvrf-zero-tide")


def import_drawing(
    source: Path, data_dir: Path, job: int, key: str, name: str, position: str | None, chvrf: tuple[str, float]
) -> None:
    from rover.formats.drawings.reader import read_drawing  # only the process that imports needs the readers

    with source.open("rb") as file, JobStore(data_dir) as store:
        add_drawing(Features(store, job), key, name, read_drawing(file), position, chvrf)


def add_drawing(
    features: Features, key: str, name: str, drawing: Drawing, position: str | None, chvrf: tuple[str, float]
) -> None:
    """`position` is the user's word, and `chvrf` the model pack's name and reference epoch."""
    stated = drawing.reference
    position = position or (stated.position if stated.position in ("lv03", "etrs89") else "lv95")
    if problem := contradiction(Reference(stated.position), Frame(position), ""):
        raise RoverError(problem)
    packed, about = pack(to_lv95(drawing := _within_reach(drawing, position), position))
    if len(packed) > LARGEST_PACKED:
        raise RoverError(f"The drawing takes more than {size_text(LARGEST_PACKED)}. Cut it down to the site.")
    is_measured = any(point.status for point in drawing.points)
    about |= {"name": name, "notes": [each.as_json() for each in drawing.notes], "stated": asdict(stated)}
    about |= {"height": None, "frame": None, "epoch": None, "fit": stated.fit or ("" if is_measured else None)}
    if stated.height in _STAKED_IN:
        frame = Frame("lv95", stated.height, stated.epoch)
        about |= _heights_in(frame, *chvrf)
        if contradiction(replace(stated, position=None), frame, about["frame"]):
            about["frame"] = stated.height_name  # another realisation of CHVRF, which gives no cut or fill
    features.save_drawing(key, about, packed)


def _within_reach(drawing: Drawing, position: str) -> Drawing:
    """A CAD file often has a title block or a legend at 0, 0."""
    if position not in _PLANES:
        return drawing

    def lies_in(frame: str, places: Iterable[Sequence[Any]]) -> bool:
        return all(looks_swiss(frame, place[0], place[1]) for place in places)

    def kept(frame: str) -> Drawing:
        return replace(
            drawing,
            points=[each for each in drawing.points if lies_in(frame, [(each.e, each.n)])],
            texts=[each for each in drawing.texts if lies_in(frame, [(each.e, each.n)])],
            lines=[each for each in drawing.lines if lies_in(frame, each.vertices)],
            areas=[each for each in drawing.areas if all(lies_in(frame, ring) for ring in each.rings)],
            surfaces=[each for each in drawing.surfaces if lies_in(frame, each.vertices.tolist())],
        )

    def count(part: Drawing) -> int:
        return len(part.points) + len(part.texts) + len(part.lines) + len(part.areas) + len(part.surfaces)

    inside = kept(position)
    if count(drawing) and not count(inside):
        other = next((frame for frame in _PLANES if count(kept(frame))), None)
        advice = f"It looks like {other.upper()}: state that frame." if other else "Export it in LV95, in metres."
        raise RoverError(f"The drawing does not lie in Switzerland in {position.upper()}. {advice}")
    left_out = count(drawing) - count(inside)
    return replace(inside, notes=[*inside.notes, warning("design_outside", count=left_out)]) if left_out else inside


def _heights_in(frame: Frame, chvrf_name: str, reference_epoch: float) -> dict[str, Any]:
    epoch = reference_epoch if frame.epoch is None and frame.height in CHVRF_HEIGHTS else frame.epoch
    return {"height": frame.height, "frame": frame.height_name(chvrf_name), "epoch": epoch}


def state_heights(features: Features, key: str, frame: Frame | None, models: ModelPack) -> None:
    """The user's word, which may not contradict the file's. With no frame, the heights count for nothing."""
    with features.store.change("drawing"):
        about = features.document("drawing", key).content
        heights: dict[str, Any] = dict.fromkeys(("height", "frame", "epoch"))
        if frame:
            if frame.height not in _STAKED_IN:
                raise RoverError(f"A drawing's heights can be in {', '.join(_STAKED_IN)}.")
            heights = _heights_in(frame, models.name, models.reference_epoch)
            if problem := contradiction(Reference(**about["stated"] | {"position": None}), frame, heights["frame"]):
                raise RoverError(problem)
        features.save_drawing(key, about | heights)
