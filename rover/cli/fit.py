"""rover fit"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o
from rover.geodesy.errors import RoverError


class Method(StrEnum):
    constant = "constant"
    plane = "plane"
    surface = "surface"


def fit(
    levelled: Annotated[Path, typer.Argument(metavar="LN02_FILE", help="Named points with their known LN02 heights.")],
    measured: Annotated[
        Path | None,
        typer.Argument(
            metavar="[GNSS_FILE]",
            help="The same points in the other system. Default: the first file, with columns such as ln02 and chvrf.",
        ),
    ] = None,
    output: Annotated[
        Path | None, o.text("--output", "FILE", "Where to save the fit. Its plot goes beside it, as HTML.", "-o")
    ] = None,
    method: Annotated[Method, typer.Option(help="surface is a mesh of triangles.")] = Method.plane,
    levelled_frame: Annotated[str, typer.Option("--levelled-frame", metavar="FRAME")] = "lv95+ln02",
    measured_frame: Annotated[
        str, typer.Option("--measured-frame", metavar="FRAME", help="Such as etrs89@2026.5.")
    ] = "lv95+chvrf",
    name: Annotated[str | None, o.text("--name", "NAME", "That results will carry. Default: the output's.")] = None,
    check: Annotated[
        list[str] | None, o.text("--check", "NAME", "Keep this point out, and test the fit on it. Repeatable.")
    ] = None,
    exclude: Annotated[list[str] | None, o.text("--exclude", "NAME", "Leave this point out. Repeatable.")] = None,
    models: o.ModelsFolder = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
) -> None:
    """Fit a local correction of LN02 to known points.

    It is applied after HTRANS, and only within the area that its points enclose.
    """
    from rover.cli import common
    from rover.formats.output import refuse_overwriting, write_atomically
    from rover.formats.points.reader import PointReader
    from rover.formats.report.fit_report import fit_page, fit_summary
    from rover.geodesy.frames import parse_frame
    from rover.office.fit import match_points
    from rover.survey.fit_quality import make_fit

    pack, notes = common.load_models(models).pack, list[str]()
    frames = parse_frame(levelled_frame), parse_frame(measured_frame)
    if frames[0].height != "ln02" or frames[1].height == "ln02":
        raise RoverError("--levelled-frame must be in ln02, and --measured-frame in another height system.")
    page = output and output.with_name(f"{output.name}.html")
    for path in output, page:
        refuse_overwriting(path, [levelled, measured])
    options = common.read_options(encoding, separator, decimal, date_order, None, None)
    with levelled.open("rb") as first, (measured or levelled).open("rb") as second:
        readers = PointReader(first, frames[0], pack.name, options), PointReader(second, frames[1], pack.name, options)
        if measured is None and readers[0].roles.get("h") == readers[1].roles.get("h"):
            raise RoverError("One file needs a column for each height, headed by its system, such as ln02 and chvrf.")
        points = match_points(*readers, pack, notes)
    checked, left_out = set(check or ()), set(exclude or ())
    if unknown := (checked | left_out) - {point.name for point in points}:
        raise RoverError(f"These points are not in both files: {', '.join(sorted(unknown))}.")
    report = make_fit(
        name or (output or levelled).stem,
        method.value,
        pack.identity,
        [point for point in points if point.name not in checked | left_out],
        [point for point in points if point.name in checked - left_out],
    )
    print(*fit_summary(report), sep="\n")
    if output and page:
        write_atomically(output, report.fit.to_json().encode())
        write_atomically(page, fit_page(report))
    saved = f"Saved as {output}, with its plot in {page}." if output else "Nothing was saved: add -o FILE."
    common.say([*dict.fromkeys(readers[0].notes + readers[1].notes), *notes, saved])
