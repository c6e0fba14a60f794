"""rover adjust"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o
from rover.cli.level import Grade, GradeOption, Marks
from rover.geodesy.errors import RoverError


class Datum(StrEnum):
    fixed = "fixed"
    soft = "soft"
    free = "free"


class Sessions(StrEnum):
    shift = "shift"
    similarity = "similarity"
    none = "none"


def adjust(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="LTOP .mes, digital levels' files, or tables of GNSS or levelling."),
    ] = None,
    known: Annotated[Path | None, o.text("--known", "FILE", "The control points.")] = None,
    frame: Annotated[
        str | None, o.text("--from", "FRAME", "Of all coordinates, such as lv95+ln02, or local for a flat grid.")
    ] = None,
    datum: Annotated[
        Datum, typer.Option(help="Known points are held, observed, or only place the network.")
    ] = Datum.fixed,
    places: Annotated[Path | None, o.text("--places", "FILE", "Rough coordinates of new points.")] = None,
    output: o.Output = None,
    residuals: Annotated[Path | None, o.text("--residuals", "FILE", "Write a row for each observation here.")] = None,
    mes: Annotated[
        Path | None, o.text("--mes", "FILE", "Write the observations for LTOP, and a .koo beside it.")
    ] = None,
    exclude: Annotated[
        list[str] | None, o.text("--exclude", "WHAT", "Leave out SESSION/POINT, FROM/TO or FILE:LINE. Repeatable.")
    ] = None,
    new: Annotated[
        list[str] | None, o.text("--new", "NAME", "Adjust this known point as a new one. Repeatable.")
    ] = None,
    plan: Annotated[bool, typer.Option("--plan", help="A pre-analysis: the values are ignored.")] = False,
    sessions: Annotated[
        Sessions, typer.Option(help="A GNSS session's unknowns. similarity adds a rotation and a scale.")
    ] = Sessions.shift,
    spatial: Annotated[bool, typer.Option("--spatial", help="Adjust plan and height together.")] = False,
    control_sigma: Annotated[
        float | None, o.text("--control-sigma", "METRES", "Of known points that state none. Default: 0.03.")
    ] = None,
    refraction: Annotated[float | None, o.text("--refraction", "K", "For zenith angles. Default: 0.13.")] = None,
    grade: GradeOption = Grade.precise,
    mark: Marks = None,
    category: o.Category = None,
    level: o.Level = None,
    models: o.ModelsFolder = None,
    data_dir: o.DataDir = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
) -> None:
    """Adjust a network by least squares, and judge it by the control point directives.

    It runs robust and free first, then finally, and drops nothing by itself. The exit code is 1 if an observation or a
    point is rejected.
    """
    from rover.cli import common
    from rover.formats.network.writer import csv_bytes, ltop_files, point_rows, residual_rows
    from rover.formats.output import refuse_overwriting, write_atomically
    from rover.office.adjust.files import is_planned, read_files
    from rover.office.adjust.given import align_heights, height_frame, read_points
    from rover.office.adjust.network import adjust_network
    from rover.office.adjust.summary import summary
    from rover.survey.network.settings import Settings
    from rover.survey.rules import load_rules

    if not files or not frame:
        raise RoverError("Name the observations' files, and their frame with --from, such as lv95+ln02.")
    if not known and datum != Datum.free and sessions != Sessions.none:
        raise RoverError("Name the control points with --known, or adjust without any by --datum free.")
    koo = mes and mes.with_suffix(".koo")
    for path in output, residuals, mes, koo:
        refuse_overwriting(path, [*files, known, places])
    pack, notes = common.load_models(models).pack, list[str]()
    options = common.read_options(encoding, separator, decimal, date_order, None, None)
    heights = height_frame(frame, pack)
    found = read_files(files, options, mark or (), notes, heights.system)
    align_heights(found, heights, pack)
    settings = Settings(
        datum.value,
        sessions.value,
        grade.value,
        planned=plan or is_planned(found),
        spatial=spatial,
        released=tuple(new or ()),
        excluded=tuple(exclude or ()),
        **common.given(control_sigma=control_sigma, refraction=refraction, category=category, level=level),
    )
    controls = read_points(known, heights, pack, options, notes) if known else []
    rough = read_points(places, heights, pack, options, notes, rough=True) if places else []
    adjustment = adjust_network(found, controls, rough, heights, settings, load_rules(common.data_folder(data_dir)))

    contents = {residuals: csv_bytes(residual_rows(adjustment))} if residuals else {}
    if mes and koo:
        contents[mes], contents[koo] = ltop_files(adjustment)
    for path, content in contents.items():
        write_atomically(path, content)
    with common.open_output(output) as file:
        file.write(csv_bytes(point_rows(adjustment)))
    common.say([*dict.fromkeys(notes), *summary(adjustment)])
    raise typer.Exit(int(adjustment.rejected))
