"""Writes a sheet of points in the format that was asked for."""

import csv
import io
import zipfile
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from rover.formats.output import atomic_output, write_atomically
from rover.formats.points import geojson, gsi, interlis, koo, xlsx
from rover.formats.points.sheet import Sheet
from rover.geodesy.errors import RoverError


def write_csv(sheet: Sheet, file: BinaryIO) -> None:
    rows = map(sheet.cells, sheet.rows)
    # The header waits for the first rows, so that a refusal leaves standard output empty.
    block = [sheet.header, *islice(rows, 1000)]
    while block:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(block)
        file.write(text.getvalue().encode())
        block = list(islice(rows, 1000))


WRITERS = {
    "csv": write_csv,
    "xlsx": xlsx.write_xlsx,
    "geojson": geojson.write_geojson,
    "koo": koo.write_koo,
    "gsi": gsi.write_gsi,
    "xtf": interlis.write_xtf,
}


def format_of(path: Path | None, wanted: str | None) -> str:
    """As asked, or by the file's ending, or CSV."""
    ending = path.suffix.lower().lstrip(".").replace("geojson", "json").replace("json", "geojson") if path else ""
    name = wanted.lower() if wanted else ending if ending in WRITERS else "csv"
    if name not in WRITERS:
        raise RoverError(f"{wanted!r} is not a format: choose one of {', '.join(WRITERS)}.")
    return name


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
