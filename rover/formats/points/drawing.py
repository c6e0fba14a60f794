"""A drawing's points as a table, and a sheet of points as a drawing."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from rover.formats.catalogue import Words
from rover.formats.drawings.frames import contradiction, reference_of
from rover.formats.drawings.model import Drawing, Export, Point
from rover.formats.drawings.reader import read_drawing
from rover.formats.drawings.writer import write_drawing
from rover.formats.points.blocks import Table
from rover.formats.points.features import feature_table
from rover.formats.points.sheet import RESULT_COLUMNS, Sheet, epoch_text
from rover.formats.wording import OK
from rover.geodesy.errors import RoverError

_MARKS = ("lfp", "hfp", "boundary_point")
_LAYERS_LISTED = 12


def read_drawing_points(file: BinaryIO, format_name: str, layers: tuple[str, ...], notes: list[str]) -> Table:
    drawing = read_drawing(file)
    notes += map(Words().doubt, drawing.notes)
    shapes = {kind: len(getattr(drawing, kind)) for kind in ("lines", "areas", "surfaces", "texts")}
    others = ", ".join(f"{kind} ({count})" for kind, count in shapes.items() if count)
    if not drawing.points:
        raise RoverError(f"The drawing holds no points{f', only {others}' if others else ''}.")
    if others:
        notes.append(f"Only the drawing's points were read, and not its {others}.")
    points, reference = _chosen(drawing, layers, notes), drawing.reference
    is_ours = reference.fit is not None or any(point.status or point.epoch is not None for point in points)
    labels = [key for key in ("name", "code", "layer") if any(getattr(point, key) for point in points)]

    def properties(point: Point) -> dict[str, str]:
        own = {key: getattr(point, key) for key in labels}
        results = {} if point.sigma_h is None else {"sigma_h": _number(point.sigma_h)}
        if is_ours:  # the frame is checked once for all, below
            epoch = point.epoch or reference.epoch or math.nan
            results = {"frame": "", "epoch": epoch_text(epoch), "sigma_h": results.get("sigma_h", "")}
            results |= {"status": point.status or OK, "warning": point.warning or "", "fit": reference.fit or ""}
        taken = {*own, *results, *(RESULT_COLUMNS if is_ours else ())}
        return own | {key + "_input" * (key in taken): str(v) for key, v in point.attributes.items()} | results

    table = feature_table([(properties(p), [_number(v) for v in (p.e, p.n, p.h) if v is not None]) for p in points])
    # A file with no heights says nothing that a height system could go against.
    has_heights = any(point.h is not None for point in points)
    stated = reference if has_heights else replace(reference, height=None, height_name=None)
    is_unsaid = format_name in ("kml", "kmz", "gpx") and reference.height_name is None
    return replace(table, contradiction=partial(contradiction, stated), is_usually_above_sea=is_unsaid)


def _number(value: float) -> str:
    """With more than three decimals, so that none can be taken for thousands."""
    return f"{value:.11f}" if abs(value) < 200 else f"{value:.6f}"


def _chosen(drawing: Drawing, layers: tuple[str, ...], notes: list[str]) -> list[Point]:
    """Of a cadastre, the control and boundary points, unless the user names the layers."""
    counts = Counter(point.layer for point in drawing.points)
    if unknown := [name for name in layers if name.casefold() not in map(str.casefold, counts)]:
        raise RoverError(f"No layer {unknown[0]!r} holds points. These do: {_listed(counts)}.")
    named = {name for name in counts if name.casefold() in map(str.casefold, layers)}
    wanted = named or {name for name in counts if drawing.layers[name].kind in _MARKS} or set(counts)
    if left_out := Counter({name: count for name, count in counts.items() if name not in wanted}):
        notes.append(f"The points on these layers were left out: {_listed(left_out)}. Choose layers with --layer.")
    return [point for point in drawing.points if point.layer in wanted]


def _listed(counts: Counter[str]) -> str:
    names = [f"{name} ({count})" for name, count in counts.most_common(_LAYERS_LISTED)]
    return ", ".join(names) + " and more" * (len(counts) > _LAYERS_LISTED)


def write_drawing_points(format_name: str, sheet: Sheet, file: BinaryIO) -> None:
    if sheet.frame.is_geocentric:
        raise RoverError(f"A {format_name.upper()} file holds no geocentric x, y, z. Choose a frame such as lv95.")
    names = sheet.other_columns
    layer = names.index("layer") if "layer" in names else None
    labels = {layer, *(sheet.roles.get(role) for role in ("name", "type", "code"))}
    attributes = [(at, name, name in sheet.numeric) for at, name in enumerate(names) if at not in labels]

    def points() -> Iterator[Point]:
        for row in sheet.placed_rows():
            first, second, h = row.coordinates
            e, n = (first, second) if sheet.frame.is_projected else (second, first)
            yield Point(
                round(e, sheet.decimals),
                round(n, sheet.decimals),
                _known(h),
                layer="" if layer is None else row.others[layer],
                name=sheet.name(row),
                code=sheet.text(row, "code"),
                attributes={
                    name: float(cell) if is_number else cell
                    for at, name, is_number in attributes
                    if (cell := row.others[at])
                },
                epoch=_known(row.epoch),
                sigma_h=_known(row.sigma_h),
                status=row.status,
                warning=row.warning or None,
            )

    # Each point has its own epoch, which need not be the one that was asked for.
    reference = reference_of(replace(sheet.frame, epoch=None), sheet.frame_name, sheet.fit)
    remarks = write_drawing(Export(reference, points()), format_name, file)
    sheet.notes += remarks


def _known(value: float) -> float | None:
    return None if math.isnan(value) else round(value, 4)
