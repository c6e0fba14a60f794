"""Writes a sheet of points in the format that was asked for."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from rover.formats.columns import Choices, Column, Numbers, Texts, csv_block, csv_header
from rover.formats.output import atomic_output, write_atomically
from rover.formats.points import geojson, gsi, interlis, koo, xlsx
from rover.formats.points.sheet import Sheet, SheetBlock
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame


def write_csv(sheet: Sheet, file: BinaryIO) -> None:
    blocks = (csv_block(_columns(sheet, block)) for block in sheet.blocks)
    # The header waits for the first rows, so that a refusal leaves standard output empty.
    file.write(csv_header(sheet.header) + next(blocks, b""))
    file.writelines(blocks)


def _columns(sheet: Sheet, block: SheetBlock) -> list[Column]:
    count, labels = len(block.epoch), {sheet.roles.get(role) for role in ("name", "code", "note")}
    others = [Texts(cells, may_be_numbers=at not in labels) for at, cells in enumerate(block.others)]
    return [
        *others[: sheet.coordinates_at],
        *map(Numbers, block.coordinates, (sheet.decimals, sheet.decimals, 4)),
        *others[sheet.coordinates_at :],
        Choices.constant(sheet.frame_name, count),
        Numbers(block.epoch, 4, trimmed=True),
        Numbers(block.sigma_h, 4),
        *block.doubts.worded(block.lines),
        *([Choices.constant(sheet.fit, count)] if sheet.fit else []),
    ]


def _write_drawing(format_name: str, sheet: Sheet, file: BinaryIO) -> None:
    from rover.formats.points.drawing import write_drawing_points  # its writers would slow every other file's start

    write_drawing_points(format_name, sheet, file)


WRITERS: dict[str, Callable[[Sheet, BinaryIO], None]] = {
    "csv": write_csv,
    "xlsx": xlsx.write_xlsx,
    "geojson": geojson.write_geojson,
    "koo": koo.write_koo,
    "gsi": gsi.write_gsi,
    "xtf": interlis.write_xtf,
    **{name: partial(_write_drawing, name) for name in ("dxf", "kml", "gpx", "gpkg")},
}
_ENDINGS = {"json": "geojson", "coo": "koo"}
_NOT_WRITTEN = {
    **dict.fromkeys(("shp", "shx", "dbf"), "a Shapefile"),
    **dict.fromkeys(("xls", "xlsm", "xlsb", "ods", "numbers"), "a workbook other than xlsx"),
    **dict.fromkeys(("xml", "landxml", "jxl", "gml"), "XML such as LandXML or GML"),
    **dict.fromkeys(("zip", "gz", "7z", "kmz"), "an archive"),
    **dict.fromkeys(("sqlite", "db", "gdb", "mdb"), "a database other than a GeoPackage"),
    **dict.fromkeys(("las", "laz", "e57", "ply"), "a point cloud"),
    **dict.fromkeys(("pdf", "html", "htm", "doc", "docx"), "a document"),
    **dict.fromkeys(("tif", "tiff", "png", "jpg", "svg"), "a picture or a raster"),
    **dict.fromkeys(("dwg", "dgn", "ifc", "fgb", "parquet", "mif", "tsv", "nmea"), "in the format {}"),
    **{"itf": "INTERLIS 1", "ili": "an INTERLIS model", "mes": "a file of LTOP's observations"},
}


def format_of(path: Path | None, wanted: str | None) -> str:
    """As asked, or by the file's ending. An ending that promises no format, such as .txt, gets CSV."""
    ending = path.suffix.lower().lstrip(".") if path else ""
    name = wanted.lower() if wanted else _ENDINGS.get(ending, ending)
    choice = f"choose one of {', '.join(WRITERS)}"
    if name in _NOT_WRITTEN:
        what = _NOT_WRITTEN[name].format(name.upper())
        raise RoverError(f"{wanted or path} would be {what}, which swiss-rover does not write: {choice}.")
    if wanted and name not in WRITERS:
        raise RoverError(f"{wanted!r} is not a format: {choice}.")
    return name if name in WRITERS else "csv"


def refuse_other_than_csv(path: Path | None) -> None:
    """For a table that has no other form."""
    ending = path.suffix.lower().lstrip(".") if path else ""
    if ending in {*WRITERS, *_ENDINGS, *_NOT_WRITTEN} - {"csv"}:
        raise RoverError(f"{path} would be written as CSV: name it so. `rover convert` gives points other formats.")


def frame_for(format_name: str, frame: Frame, notes: list[str]) -> Frame:
    """KML and GPX prescribe latitude and longitude. The height system and the epoch stay as they were asked for."""
    if format_name not in ("kml", "gpx") or frame.position == "etrs89":
        return frame
    notes.append(f"{format_name.upper()} holds latitudes and longitudes, so the positions are in etrs89.")
    return replace(frame, position="etrs89")


def sheet_as_download(sheet: Sheet, format_name: str) -> tuple[bytes, str]:
    """The content and its file ending. An INTERLIS transfer comes in a zip with its model."""
    content = io.BytesIO()
    if format_name != "xtf":
        WRITERS[format_name](sheet, content)
        return content.getvalue(), format_name
    transfer = io.BytesIO()
    interlis.write_xtf(sheet, transfer)
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("points.xtf", transfer.getvalue())
        archive.writestr(f"{interlis.model_name(sheet.frame_name)}.ili", interlis.model_text(sheet.frame_name))
    return content.getvalue(), "zip"


def save_sheet(sheet: Sheet, path: Path, format_name: str) -> None:
    """An INTERLIS transfer gets its model beside it."""
    with atomic_output(path) as file:
        WRITERS[format_name](sheet, file)
    if format_name == "xtf":
        model = path.with_name(f"{interlis.model_name(sheet.frame_name)}.ili")
        write_atomically(model, interlis.model_text(sheet.frame_name))
        sheet.notes.append(f"The INTERLIS model is in {model}.")
