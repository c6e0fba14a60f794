"""rover adjust"""

from contextlib import ExitStack
from dataclasses import replace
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
    job: Annotated[str | None, o.text("--job", "NAME", "Adjust this job's occupations on its known points.")] = None,
    known: Annotated[Path | None, o.text("--known", "FILE", "The control points.")] = None,
    frame: Annotated[
        str | None, o.text("--from", "FRAME", "Of all coordinates, such as lv95+ln02, or local for a flat grid.")
    ] = None,
    datum: Annotated[
        Datum, typer.Option(help="Known points are held, observed, or only place the network.")
    ] = Datum.fixed,
    places: Annotated[
        Path | None, o.text("--places", "FILE", "Rough coordinates of new points, and g in mGal.")
    ] = None,
    output: o.Output = None,
    residuals: Annotated[Path | None, o.text("--residuals", "FILE", "Write a row for each observation here.")] = None,
    report: Annotated[Path | None, o.text("--report", "FILE", "Write the HTML report here.")] = None,
    language: o.Language = "en",
    mes: Annotated[
        Path | None, o.text("--mes", "FILE", "Write the observations for LTOP, and a .koo beside it.")
    ] = None,
    apply: Annotated[bool, typer.Option("--apply", help="Make the adjusted coordinates the job's result.")] = False,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Give the job its means back.")] = False,
    exclude: Annotated[
        list[str] | None, o.text("--exclude", "WHAT", "Leave out SESSION/POINT, FROM/TO or FILE:LINE. Repeatable.")
    ] = None,
    new: Annotated[
        list[str] | None, o.text("--new", "NAME", "Adjust this known point as a new one. Repeatable.")
    ] = None,
    kinematic: Annotated[bool, typer.Option("--kinematic", help="Give heights at --epoch, and velocities.")] = False,
    epoch: Annotated[str | None, o.text("--epoch", "YEAR", "The reference epoch of --kinematic.")] = None,
    campaign: Annotated[
        list[str] | None, o.text("--campaign", "FILE=YEAR", "Date a file that has no epochs. Repeatable.")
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
    column: Annotated[
        list[str] | None, o.text("--column", "ROLE=HEADER", "Name a column of --known, as in h=Kote. Repeatable.")
    ] = None,
    sheet: Annotated[str | None, o.text("--sheet", "NAME", "Of --known, if it is a workbook.")] = None,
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
    from rover.cli.stored_job import open_job
    from rover.formats.catalogue import Words
    from rover.formats.network.csv_rows import csv_bytes
    from rover.formats.network.report import network_report
    from rover.formats.network.writer import ltop_files, point_rows, residual_rows
    from rover.formats.output import written_after
    from rover.formats.wording import warning_text
    from rover.geodesy.epochs import checked_epoch
    from rover.office.adjust import apply as applying
    from rover.office.adjust.run import Inputs, run_on_files, run_on_job
    from rover.office.adjust.summary import summary
    from rover.survey.network import stored
    from rover.survey.network.settings import Settings
    from rover.survey.rules import load_rules

    if (apply or withdraw) and not job:
        raise RoverError("--apply and --withdraw act on a job: name it with --job.")
    if files and not frame:
        raise RoverError("Name the files' frame with --from, such as lv95+ln02.")
    if kinematic != (epoch is not None) or (kinematic and job) or (campaign and not kinematic):
        raise RoverError("--kinematic goes with --epoch YEAR and perhaps --campaign, and works on files, not on a job.")
    Words(language)
    options = common.read_options(encoding, separator, decimal, date_order, sheet, column)
    inputs, notes = Inputs(files or [], known, places, options, mark or [], campaign or []), list[str]()
    koo = mes and mes.with_suffix(".koo")
    _check_outputs([output, residuals], [report, mes, koo], inputs.paths)
    settings = Settings(
        datum.value,
        sessions.value,
        grade.value,
        planned=plan,
        spatial=spatial,
        epoch=None if epoch is None else checked_epoch(epoch),
        released=tuple(new or ()),
        excluded=tuple(exclude or ()),
        **common.given(control_sigma=control_sigma, refraction=refraction),
    )
    judged_as = common.given(category=category, level=level)

    with ExitStack() as opened:
        if job:
            store, view = opened.enter_context(open_job(job, data_dir, models))
            if withdraw:
                stored.withdraw(store.documents, view.job.id)
                common.say([f"The results of {job!r} are the means of its occupations again."])
                return
            if apply and judged_as:
                raise RoverError("A job's result is judged by the job's own category and level. Change them there.")
            settings = replace(settings, category=view.job.settings.category, level=view.job.settings.level)
            network, context = run_on_job(inputs, frame, replace(settings, **judged_as), view, notes)
            adjustment = network.adjustment
        elif not files or not frame:
            raise RoverError("Name the observations' files, or a job with --job.")
        elif not known and datum != Datum.free and sessions != Sessions.none:
            raise RoverError("Name the control points with --known, or adjust without any by --datum free.")
        else:
            pack, rules = common.load_models(models).pack, load_rules(common.data_folder(data_dir))
            adjustment, context = run_on_files(inputs, frame, replace(settings, **judged_as), pack, rules, notes)

        contents = {residuals: csv_bytes(residual_rows(adjustment))} if residuals else {}
        if report:
            contents[report] = network_report(adjustment, context, language)
        if mes and koo:
            contents[mes], contents[koo] = ltop_files(adjustment)
            if doubted := sum(bool(warning_text(point.doubts)) for point in adjustment.points):
                notes.append(f"LTOP's files have no place for warnings, which {doubted} of the points have.")
        with written_after(contents), common.open_output(output) as file:
            file.write(csv_bytes(point_rows(adjustment)))
        common.say([*dict.fromkeys(notes), *summary(adjustment, context.levelling)])
        if apply and (reason := applying.obstacle(adjustment)):
            common.say([f"{reason}, so the job's results stay as they are."])
            raise typer.Exit(1)
        if apply:
            count = applying.apply(network, view, store, [path.name for path in inputs.paths])
            common.say([f"Points of {job!r} that take these coordinates: {count}. `rover job undo` takes that back."])
    raise typer.Exit(int(adjustment.rejected))


def _check_outputs(tables: list[Path | None], others: list[Path | None], inputs: list[Path]) -> None:
    """Before anything is written, so that a refusal changes nothing."""
    from rover.formats.output import refuse_overwriting
    from rover.formats.points.writer import refuse_other_than_csv

    paths = [path for path in (*tables, *others) if path and str(path) != "-"]
    for table in tables:
        refuse_other_than_csv(table)
    if len({path.resolve() for path in paths}) < len(paths):
        raise RoverError("Two outputs have the same name. Give each its own.")
    for path in paths:
        refuse_overwriting(path, inputs)
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise RoverError(f"{path} cannot be written. Check the folder.")
