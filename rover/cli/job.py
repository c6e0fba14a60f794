"""rover job"""

import math
from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from rover.cli import options as o
from rover.cli import point_options as p
from rover.geodesy.errors import RoverError

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="List, show, export and mend stored jobs, and undo their changes."
)

Name: TypeAlias = Annotated[str, typer.Argument(metavar="JOB", help="Its name.")]


@app.command("list")
def list_jobs(data_dir: o.DataDir = None) -> None:
    """Name the stored jobs."""
    from rover.cli import common
    from rover.survey.store import JobStore

    with JobStore(common.data_folder(data_dir)) as store:
        jobs = [job for job in store.jobs() if not job.deleted]
        common.say([f"Jobs in {store.path}: {len(jobs)}"])
        for job in jobs:
            occupations, known = len(store.occupations(job.id)), len(store.known_points(job.id))
            print(f"{job.name}\t{occupations} occupations\t{known} known points")


@app.command()
def show(job: Name, models: o.ModelsFolder = None, data_dir: o.DataDir = None) -> None:
    """Show each point's verdict and occupations."""
    from firmware_bridge.messages.fix import iso_posix
    from rover.cli.stored_job import open_job
    from rover.formats.job_sheet import verdict_lines

    with open_job(job, data_dir, models) as (_, view):
        register = view.register()
    for line, point in zip(verdict_lines(register), register.points, strict=True):
        print(line)
        for made, own, weight in zip(point.occupations, point.each, point.assessment.weights_position, strict=True):
            pole = "not entered" if made.setup.pole is None else f"{made.setup.pole:.3f} m"
            height = "no height" if math.isnan(own[2]) else f"height {own[2]:.3f} m"
            remarks = [f"static from {made.setup.source.name or 'a base'}"] if made.method == "static" else []
            remarks += [] if weight else ["does not count"]
            print(f"  occupation {made.id}: {iso_posix(made.start)}", f"pole {pole}", height, *remarks, sep=", ")


@app.command()
def export(
    job: Name,
    output: o.Output = None,
    target: Annotated[
        str | None, o.text("--to", "FRAME", "Any frame. Default: LV95 with the job's height system.")
    ] = None,
    format: o.Format = None,
    epoch: o.Epoch = None,
    pole: o.Pole = None,
    fit: o.FitFile = None,
    models: o.ModelsFolder = None,
    data_dir: o.DataDir = None,
) -> None:
    """Write a job's points, in any frame and format.

    DXF, GeoPackage and GeoJSON also get its lines, areas and attributes. Options recompute the job for this file, and
    change nothing that is stored.
    """
    from dataclasses import replace

    from rover.cli import common
    from rover.cli.stored_job import open_job, recomputed
    from rover.formats.job_sheet import job_export
    from rover.formats.output import refuse_overwriting
    from rover.formats.points.writer import format_of
    from rover.geodesy.frames import parse_frame
    from rover.office.features.plan import PLAN_FORMATS, write_plan
    from rover.survey.features.sheet import FieldSheet
    from rover.survey.features.stored import Features
    from rover.survey.marks import target_of
    from rover.survey.setup import HeightChoice

    if output and not format and output.suffix.lower() == ".zip":
        raise RoverError(f"{output} would be an archive, which `rover job archive` writes.")
    frame, at_measurement = parse_frame(target) if target else None, False
    if frame and epoch:
        if frame.epoch:
            raise RoverError("Give the epoch either within --to or as --epoch.")
        at_epoch, at_measurement = target_of(HeightChoice().overridden(frame.height, epoch))
        frame = replace(frame, epoch=at_epoch.epoch)
    with open_job(job, data_dir, models, fit) as (store, view):
        refuse_overwriting(output, [store.path, fit])
        format_name = format_of(output, format)
        view, features = recomputed(view, pole, epoch=epoch), Features(store, view.job.id)
        sheet, register = job_export(view, format_name, frame, at_measurement)
        is_plan = format_name in PLAN_FORMATS and (features.lines() or any(features.attributes().values()))
        if is_plan and register.frame.is_projected:
            if format_name == "gpkg" and str(output or "-") == "-":
                raise RoverError("gpkg cannot go to standard output. Name a file with -o.")
            with common.open_output(output) as file:
                sheet.notes += write_plan(FieldSheet(view, features, register), format_name, file)
        else:
            common.write_sheet(sheet, output, format_name)
            sheet.notes += ["The job's lines and attributes are left out: they need lv95 or lv03."] * bool(is_plan)
    failed = [point.name for point in register.points if point.failed]
    common.say([*sheet.notes, *([f"Rejected, or without a height: {', '.join(failed)}."] if failed else [])])
    raise typer.Exit(1 if failed else 0)


@app.command()
def archive(
    job: Name,
    output: Annotated[Path, o.text("--output", "FILE", "The zip file to write.", "-o")],
    data_dir: o.DataDir = None,
) -> None:
    """Write a whole job as one zip file.

    It holds the job's history, drawings and photos too. `rover job open` or the app opens it on another installation.
    """
    from rover.cli import common
    from rover.cli.stored_job import open_job
    from rover.formats.output import refuse_overwriting
    from rover.office.features.archive import write_archive

    with open_job(job, data_dir) as (store, view):
        refuse_overwriting(output, [store.path])
        with common.open_output(output) as file:
            write_archive(store, view.job.id, file)


@app.command("open")
def open_as_job(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From `rover job archive` or the app.")],
    models: o.ModelsFolder = None,
    data_dir: o.DataDir = None,
) -> None:
    """Make a new job of an archive.

    If its name is taken, it gets a number. No other job changes.
    """
    from rover.cli import common
    from rover.office.features.archive import open_archive
    from rover.survey.rules import load_rules
    from rover.survey.store import JobStore

    folder, pack = common.data_folder(data_dir), common.load_models(models).pack
    with common.open_seekable(file) as source, JobStore(folder) as store:
        opened = store.job(open_archive(source, store, pack, load_rules(folder)))
    common.say([f"Opened as the job {opened.name!r}."])


@app.command("import")
def import_known(
    job: Name,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any point file that `rover convert` reads.")],
    source: Annotated[str, o.text("--from", "FRAME", "The file's frame, such as lv95+ln02.")],
    replace: Annotated[bool, typer.Option("--replace", help="Replace known points of the same name.")] = False,
    column: o.Columns = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
    sheet: o.SheetName = None,
    layer: p.Layers = None,
    offset: p.Offset = None,
    models: o.ModelsFolder = None,
    data_dir: o.DataDir = None,
) -> None:
    """Add known points to a job, which is made if need be.

    A point that the file marks as rejected is stored with that warning, and makes the exit code 1.
    """
    import secrets

    from rover.cli import common
    from rover.formats.points.reader import PointReader
    from rover.formats.points.testimony import is_rejection
    from rover.geodesy.frames import parse_frame
    from rover.office.known_points import read_known_points
    from rover.survey.records import JobSettings
    from rover.survey.store import JobStore

    pack = common.load_models(models).pack
    options = p.extended(common.read_options(encoding, separator, decimal, date_order, sheet, column), layer, offset)
    with common.open_seekable(file) as opened:
        reader = PointReader(opened, parse_frame(source), pack.name, options)
        points = read_known_points(reader, pack)
    with JobStore(common.data_folder(data_dir)) as store, store.change("import"):
        stored = store.job_named(job) or store.create_job(secrets.token_hex(8), job, JobSettings())
        added = store.add_known(stored.id, points, replace)
    common.say([*reader.notes, f"{added} of {len(points)} points were new to the job {job!r}."])
    raise typer.Exit(1 if any(is_rejection(doubt) for point in points for doubt in point.doubts) else 0)


@app.command()
def mend(
    job: Name,
    occupation: Annotated[
        list[int] | None, o.text("--occupation", "NUMBER", "As `rover job show` gives it. Repeatable.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Every occupation of the job.")] = False,
    name: Annotated[str | None, o.text("--name", "NAME", "The point's name.")] = None,
    pole: o.Pole = None,
    antenna_offset: o.AntennaOffset = None,
    tilt: o.Tilt = None,
    tilt_kind: o.TiltKind = None,
    source_epoch: o.SourceEpoch = None,
    source_heights: o.SourceHeights = None,
    source_frame: o.SourceFrame = None,
    source_permanent: o.PermanentBase = None,
    deleted: Annotated[bool | None, typer.Option("--delete/--restore", show_default=False)] = None,
    models: o.ModelsFolder = None,
    data_dir: o.DataDir = None,
) -> None:
    """Change stored occupations, such as a wrong pole length. The report lists each change."""
    from rover.cli import common
    from rover.cli.stored_job import open_job

    changes = common.given(
        name=name,
        pole=pole,
        antenna_offset=antenna_offset,
        tilt_compensated=tilt,
        tilt_kind=tilt_kind,
        source_epoch=source_epoch,
        source_heights=source_heights,
        source_frame=source_frame,
        source_permanent=source_permanent,
        deleted=deleted,
    )
    if bool(occupation) == every or not changes or not all(0 < number < 2**53 for number in occupation or ()):
        raise RoverError(
            "Say which occupations, with --occupation NUMBER or --all, and what to change, such as --pole 2.0."
        )
    with open_job(job, data_dir, models) as (store, view):
        numbers = occupation or [made.id for made in view.occupations]
        changed = store.mend(view.job.id, numbers, changes, view.models.pack.reference_epoch)
    common.say([f"Occupations changed: {changed}."])
