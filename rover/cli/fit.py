"""rover fit"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o
from rover.cli import point_options as p
from rover.geodesy.errors import RoverError


class Method(StrEnum):
    constant = "constant"
    plane = "plane"
    surface = "surface"
    collocation = "collocation"


class SourceEpoch(StrEnum):
    measurement = "measurement"
    static = "static"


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
    method: Annotated[
        Method, typer.Option(help="surface is a mesh of triangles; collocation is smooth, with a sigma at every place.")
    ] = Method.plane,
    covariance: Annotated[
        str | None, o.text("--covariance", "SIGMA,LENGTH,NOISE", "Of a collocation, in metres. Default: estimated.")
    ] = None,
    levelled_frame: Annotated[str, typer.Option("--levelled-frame", metavar="FRAME")] = "lv95+ln02",
    measured_frame: Annotated[
        str, typer.Option("--measured-frame", metavar="FRAME", help="Such as etrs89@2026.5 or lv95+ln02@static.")
    ] = "lv95+chvrf",
    name: Annotated[str | None, o.text("--name", "NAME", "That results will carry. Default: the output's.")] = None,
    check: Annotated[
        list[str] | None, o.text("--check", "NAME", "Keep this point out, and test the fit on it. Repeatable.")
    ] = None,
    exclude: Annotated[list[str] | None, o.text("--exclude", "NAME", "Leave this point out. Repeatable.")] = None,
    source_epoch: Annotated[
        SourceEpoch | None,
        typer.Option(
            show_default=False, help="static if the GNSS heights are from swipos or AGNES, whatever their date."
        ),
    ] = None,
    models: o.ModelsFolder = None,
    column: o.Columns = None,
    levelled_column: Annotated[
        list[str] | None, o.text("--levelled-column", "ROLE=HEADER", "As --column, for the LN02 heights alone.")
    ] = None,
    measured_column: Annotated[
        list[str] | None, o.text("--measured-column", "ROLE=HEADER", "As --column, for the GNSS heights alone.")
    ] = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
    sheet: o.SheetName = None,
    layer: p.Layers = None,
    offset: p.Offset = None,
) -> None:
    """Fit a local correction of LN02 to known points.

    It is applied after HTRANS, and only within the area that its points enclose.
    """
    from dataclasses import replace

    from rover.cli import common
    from rover.cli.refine import covariance_of
    from rover.formats.output import refuse_overwriting, write_atomically, written_after
    from rover.formats.report.fit_report import fit_page, fit_summary
    from rover.geodesy.frames import parse_frame
    from rover.office.fit import match_points
    from rover.office.fit_files import FitFile, open_both
    from rover.survey.fit_quality import make_fit

    def columns(entries: list[str] | None) -> dict[str, str]:
        return common.read_options(None, None, None, None, None, entries).columns

    if covariance and method != Method.collocation:
        raise RoverError("--covariance is for --method collocation.")
    pack, notes = common.load_models(models).pack, list[str]()
    page = output and output.with_name(f"{output.name}.html")
    for path in output, page:
        refuse_overwriting(path, [levelled, measured])
    options = p.extended(common.read_options(encoding, separator, decimal, date_order, sheet, column), layer, offset)
    checked, left_out = set(check or ()), set(exclude or ())
    with levelled.open("rb") as first, (measured or levelled).open("rb") as second:
        readers = open_both(
            FitFile(first, parse_frame(levelled_frame), columns(levelled_column)),
            FitFile(second, parse_frame(measured_frame), columns(measured_column)),
            options,
            pack.name,
            is_one_file=measured is None,
            is_static=source_epoch is SourceEpoch.static,
        )
        points, gnss_epoch = match_points(*readers, pack, left_out, notes)
    if unknown := checked - left_out - {point.name for point in points}:
        raise RoverError(f"These points are not in both files: {', '.join(sorted(unknown))}.")
    if source_epoch is SourceEpoch.measurement and gnss_epoch == "static":
        raise RoverError("The GNSS heights are at 1993.0, so they are static. Give their epoch in --measured-frame.")
    report = make_fit(
        name or (output or levelled).stem,
        method.value,
        pack.identity,
        [point for point in points if point.name not in checked],
        [point for point in points if point.name in checked],
        covariance_of("--covariance", covariance),
    )
    is_static = source_epoch is SourceEpoch.static or readers[1].frame.static
    report = replace(report, fit=replace(report.fit, gnss_epoch="static" if is_static else gnss_epoch))
    print(*fit_summary(report), sep="\n")
    if output and page:
        with written_after({output: report.fit.to_json().encode()}):
            write_atomically(page, fit_page(report))
    saved = f"Saved as {output}, with its plot in {page}." if output else "Nothing was saved: add -o FILE."
    common.say([*dict.fromkeys(readers[0].notes + readers[1].notes), *notes, saved])
