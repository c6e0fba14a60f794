"""A point file into a job's known points."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from rover.formats.points.reader import Batch, PointReader
from rover.formats.points.row_doubts import GAPS, worded
from rover.formats.points.sheet import RESULT_COLUMNS, SheetBlock
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.pack import ModelPack
from rover.office.convert import Conversion
from rover.survey.doubts import Weight, weighing
from rover.survey.marks import Models
from rover.survey.records import KnownPoint

MOST_KNOWN_POINTS = 100_000

_STORED_ROLES = ("name", "type", "code", "note", "epoch", "sigma_h", "fit", "frame", "status", "warning", "verdict")
_NAMES_LISTED = 10


def read_known_points(reader: PointReader, pack: ModelPack) -> list[KnownPoint]:
    """Positions go to LV95; heights keep their system and epoch. One bad row refuses the file, so none is missed.

    The reader's notes say what was not kept.
    """
    source = reader.frame
    if source.height == "geopotential":
        raise RoverError("Known points need heights in metres. Convert them to chvrf first.")
    has_heights = source.columns[2] in reader.roles
    if reader.height_column.question and source.height != "ellipsoid":
        raise RoverError(
            f"The points would have no heights, as {reader.missing_heights()}. --column h= imports positions alone."
        )
    target = Frame("lv95", source.height if has_heights else "ellipsoid")
    conversion = Conversion(reader, target, Models(pack))
    points: list[tuple[int, KnownPoint]] = []
    unplaced: list[str] = []
    unstored = _unstored_columns(reader)
    filled: set[int] = set()
    for batch in reader.batches():
        block = conversion.converted(batch, at_own_epoch=True)
        filled |= {at for at in unstored if any(batch.columns[at])}
        for line, point in _points(reader, batch, block, target, pack):
            if math.isnan(point.e):
                unplaced.append(point.name)
            else:
                points.append((line, point))
        if len(points) > MOST_KNOWN_POINTS:
            raise RoverError(f"A job takes up to {MOST_KNOWN_POINTS} known points at a time. Split the file.")
    if not points:
        raise RoverError("No row has coordinates." if unplaced else "The file has a header but no points.")
    known = _named_once(points, reader)
    reader.notes += _notes(reader, known, unplaced, [reader.names[at] for at in sorted(filled)])
    return known


def _points(
    reader: PointReader, batch: Batch, block: SheetBlock, target: Frame, pack: ModelPack
) -> Iterator[tuple[int, KnownPoint]]:
    source, count = reader.frame, len(batch.lines)
    unwritten = source.epoch or (pack.reference_epoch if source.height in CHVRF_HEIGHTS else None)
    epochs = batch.numbers["epoch"].tolist() if "epoch" in batch.numbers else [math.nan] * count
    layers = batch.columns[reader.names.index("layer")] if "layer" in reader.names else [""] * count
    names, codes, notes = (reader.texts(batch, role) for role in ("name", "code", "note"))
    fit = source.fit or ("" if reader.testimony.says_unfitted else None)
    east, north, heights = (axis.tolist() for axis in block.coordinates)
    for index, line in enumerate(batch.lines):
        doubts, h, sigma = block.doubts[index], heights[index], float(block.sigma_h[index])
        if any(doubt.weight is Weight.NO_NUMBER and doubt.code not in (*GAPS, "carried") for doubt in doubts):
            raise RoverError(f"Nothing was imported. On {worded(doubts, line)[0]}.")
        point = KnownPoint(
            names[index] or f"{layers[index][:60] or 'line'} {line}",
            round(east[index], 5),
            round(north[index], 5),
            None if math.isnan(h) else round(h, 5),
            target.height,
            None if source.fit else unwritten if math.isnan(epochs[index]) else epochs[index],
            target.height_name(pack.name),
            codes[index],
            notes[index],
            sigma_h=round(sigma, 4) if sigma > 0 else None,
            fit=fit,
            doubts=tuple(doubt for doubt in doubts if doubt.code != "no_height"),
        )
        yield line, point


def _named_once(points: list[tuple[int, KnownPoint]], reader: PointReader) -> list[KnownPoint]:
    """A drawing's labels need not be unique, and nobody can edit them there. A table's can be mended."""
    first: dict[str, tuple[int, KnownPoint]] = {}
    repeats: Counter[str] = Counter()
    known = []
    for line, point in points:
        earlier_line, earlier = first.setdefault(point.name, (line, point))
        if earlier != point:
            if not reader.has_geometry:
                raise RoverError(
                    f"Nothing was imported. Lines {earlier_line} and {line} are both named {point.name!r}, with "
                    "other values. Rename one, or choose the names with --column name=HEADER."
                )
            repeats[point.name] += 1
        known.append(point if earlier == point else replace(point, name=f"{point.name} ({repeats[point.name] + 1})"))
    if repeats:
        reader.notes.append(
            f"These names recur, so their later points end in (2), (3) and so on: {_listed([*repeats])}."
        )
    return known


def _unstored_columns(reader: PointReader) -> set[int]:
    stored = {at for role, at in reader.roles.items() if role in (*_STORED_ROLES, *reader.frame.columns)}
    ours = (*RESULT_COLUMNS, "fit") if reader.testimony.is_ours else ()
    return {at for at, name in enumerate(reader.names) if at not in stored and name not in ours}


def _notes(reader: PointReader, known: list[KnownPoint], unplaced: list[str], columns: list[str]) -> Iterator[str]:
    if "name" not in reader.roles:
        yield "No column names the points, so they are numbered. Choose one with --column name=HEADER."
    if columns:
        yield f"A job keeps none of these columns: {', '.join(columns)}. --column note=HEADER would keep one."
    if unplaced:
        yield f"{len(unplaced)} rows have no coordinates and were left out: {_listed(unplaced)}."
    if heightless := [point.name for point in known if point.h is None]:
        everyone = len(heightless) == len(known)
        yield "The points have no heights." if everyone else f"{len(heightless)} have no height: {_listed(heightless)}."
    warned: dict[str, list[str]] = {}
    for point in known:
        if weighing(Weight.WARNING, point.doubts):
            warned.setdefault(worded(point.doubts)[1], []).append(point.name)
    for text, names in list(warned.items())[:_NAMES_LISTED]:
        yield f"A warning stays with {_listed(names)}: {text}."
    if len(warned) > _NAMES_LISTED:
        yield "Further points have other warnings."


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_NAMES_LISTED]) + (
        f" and {len(names) - _NAMES_LISTED} more" if names[_NAMES_LISTED:] else ""
    )
