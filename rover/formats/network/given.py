"""Control points and rough places. Unlike other points, one may have only a height, or lie in a local grid."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import BinaryIO

from rover.formats.frame_names import is_local, other_heights
from rover.formats.network.mes import CC
from rover.formats.network.reader import text_lines
from rover.formats.network.table import Table
from rover.formats.points.blocks import Row
from rover.formats.points.height_column import LOWEST_GROUND
from rover.formats.points.numbers import METRES_ACROSS
from rover.formats.points.options import ReadOptions
from rover.formats.points.reader import PointReader
from rover.formats.points.row_doubts import GAPS, worded
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.survey.doubts import Weight, warning, weighing
from rover.survey.network.settings import GivenPoint

_GEOID, _ETA, _XI = slice(76, 84), slice(90, 96), slice(96, 102)
_HEIGHTS = (-99.0, 5000.0)


def read_given(
    file: BinaryIO, name: str, frame: Frame | None, chvrf_name: str, options: ReadOptions, notes: list[str]
) -> list[GivenPoint]:
    """`frame` is None where the heights may be in any: in a local grid, or as rough ones."""
    lines = text_lines(file, options)
    is_koo = next(filter(str.strip, lines), "").lstrip().startswith("$$P")
    table = Table(file, name, options, own_notes := list[str]())
    is_table = table.has(["name"]) and not is_koo
    all_found = table.has([role for role, title in options.columns.items() if title])
    if table.has(["name"]) and all_found and _is_unplaced(table):
        points = dict(_unplaced(table, frame, chvrf_name, is_koo))
        notes += own_notes
    else:
        lenient = options if frame else replace(options, columns=options.columns | {"frame": ""})
        points = dict(
            _placed(PointReader(file, frame or Frame("lv95", "ln02"), chvrf_name, lenient), name, notes, frame)
        )
    if not points:
        raise RoverError("The file has a header but no points.")
    if is_koo:
        return [replace(point, plumb=_plumb(lines[line - 1], f"{name}:{line}")) for line, point in points.items()]
    rows = {row[0]: row for row in table.rows if is_table}
    return [_completed(point, table, rows[line]) if line in rows else point for line, point in points.items()]


def _is_unplaced(table: Table) -> bool:
    """With heights alone, or in a local grid. As a national coordinate, 785.061 would be read as 785 061."""
    if not table.has(["e", "n"]):
        return table.has(["h"]) and not table.has_degrees
    with suppress(RoverError):  # the point reader says more exactly what is wrong
        return any(abs(table.number(row, axis)) < METRES_ACROSS.low for row in table.rows for axis in "en")
    return False


def _unplaced(table: Table, frame: Frame | None, chvrf_name: str, is_koo: bool) -> Iterator[tuple[int, GivenPoint]]:
    if frame:
        table.choose_heights(frame.height)
        for remark in table.remarks if table.has(["h"]) else ():
            check_frame(remark, frame.height_name(chvrf_name), table.name)
    for row in table.rows:
        (e, n, h), doubts = (table.number(row, axis) for axis in "enh"), table.doubts(row)
        if math.isnan(e) != math.isnan(n):
            raise RoverError(f"{table.origin(row)}: a point needs both e and n, or neither.")
        if frame and not math.isnan(h):
            check_frame(table.text(row, "frame"), frame.height_name(chvrf_name), table.origin(row))
            if not _HEIGHTS[0] < h < _HEIGHTS[1]:
                raise RoverError(f"{table.origin(row)}: {h:g} m is no Swiss height. Leave an unknown one empty.")
            doubts += [warning("low_height" if h else "zero_height")] if h < LOWEST_GROUND else []
        name, sigma = table.text(row, "name", required=True), table.number(row, "sigma_h")
        name = f"{name} {table.text(row, 'type')}".strip() if is_koo else name
        h = math.nan if weighing(Weight.NO_NUMBER, doubts) else h
        yield row[0], GivenPoint(name, e, n, h, sigma_h=sigma, doubts=tuple(doubts), epoch=table.epoch(row))


def check_frame(cell: str, expected: str, origin: str) -> None:
    """`cell` may be a title too. A local fit does not count: it only brings heights nearer to LN02."""
    if stated := cell if is_local(cell) else other_heights(cell, expected):
        raise RoverError(f"{origin}: the file says its height is {stated}, not {expected}. Convert it, or mend --from.")


def _placed(reader: PointReader, name: str, notes: list[str], frame: Frame | None) -> Iterator[tuple[int, GivenPoint]]:
    if "name" not in reader.roles:
        raise RoverError("No column names the points. Head one with `name`.")
    if frame and reader.height_column.question:
        raise RoverError(f"It is not clear which heights are in {reader.height_name}: {reader.height_column.question}.")
    for batch in reader.batches():
        nothing = [math.nan] * len(batch.lines)
        columns = [batch.numbers[r].tolist() if r in batch.numbers else nothing for r in (*"enh", "sigma_h", "epoch")]
        for at, (line, point, e, n, h, sigma, epoch) in enumerate(
            zip(batch.lines, reader.texts(batch, "name"), *columns, strict=True)
        ):
            doubts = [doubt for doubt in batch.doubts[at] if doubt.code not in GAPS]
            slips = [doubt for doubt in weighing(Weight.NO_NUMBER, doubts) if doubt.code != "carried"]
            if slips := slips + ([batch.undated[at]] if at in batch.undated else []):
                raise RoverError(f"On {worded([replace(slips[0], weight=Weight.NO_NUMBER)], line)[0]}.")
            if not point or math.isnan(e) != math.isnan(n):
                raise RoverError(f"{name}:{line}: a point needs a name, and both e and n or neither.")
            unfitted = reader.testimony.says_unfitted
            yield line, GivenPoint(point, e, n, h, sigma_h=sigma, doubts=tuple(doubts), epoch=epoch, unfitted=unfitted)
    notes += [f"{name}: {note}" for note in reader.notes]


def _completed(point: GivenPoint, table: Table, row: Row) -> GivenPoint:
    """With the columns that only a network has use for."""
    return replace(
        point,
        sigma_position=table.number(row, "sigma_position"),
        g=table.number(row, "g"),
        velocity=table.number(row, "velocity"),
        sigma_velocity=table.number(row, "sigma_velocity"),
        moves_alone=table.text(row, "movement") == "local",
    )


def _plumb(line: str, origin: str) -> tuple[float, float, float] | None:
    cells = [line[columns].strip() for columns in (_GEOID, _XI, _ETA)]
    if not all(cells):
        return None
    if not all(re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", cell, re.ASCII) for cell in cells):
        raise RoverError(f"{origin}: columns 77 to 84 hold the geoid, and 91 to 102 the deflection, as numbers.")
    return float(cells[0]), float(cells[1]) * CC, float(cells[2]) * CC
