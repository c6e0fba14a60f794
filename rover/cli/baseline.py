"""rover baseline"""

from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o
from rover.geodesy.errors import RoverError


def baseline(
    rover: Annotated[list[Path], typer.Argument(metavar="ROVER...", help="RINEX, UBX, RTCM or a recording.")],
    base: Annotated[list[Path], o.text("--base", "FILE", "The base's observations. Repeatable; also a folder or zip.")],
    nav: Annotated[
        list[Path] | None, o.text("--nav", "FILE", "RINEX navigation data, unless the others hold it. Repeatable.")
    ] = None,
    base_position: Annotated[
        str | None, o.text("--base-position", "A,B,C", "The base's marker, in --base-frame.")
    ] = None,
    base_from_header: Annotated[
        bool, typer.Option("--base-from-header", help="Take the header's approximate position instead.")
    ] = False,
    base_frame: Annotated[str | None, o.text("--base-frame", "FRAME", "Such as etrs89-xyz or lv95+chvrf.")] = None,
    base_epoch: Annotated[
        str | None, o.text("--base-epoch", "EPOCH", "Of the base's coordinates: measurement, reference or a year.")
    ] = None,
    base_height: Annotated[
        float | None, o.text("--base-height", "METRES", "The base's antenna height. Default: its header's.")
    ] = None,
    pole: Annotated[
        float | None, o.text("--pole", "METRES", "The rover's antenna height. Default: its header's.")
    ] = None,
    static: Annotated[bool, typer.Option("--static/--kinematic", help="One point, or a row for each epoch.")] = True,
    name: Annotated[str | None, o.text("--name", "NAME", "Of a static point. Default: the header's marker.")] = None,
    antex: Annotated[
        Path | None, o.text("--antex", "FILE", "Antenna models; needed where the antennas differ.")
    ] = None,
    engine: Annotated[
        str | None, o.text("--engine", "NAME", "pyrtklib5 or rnx2rtkp. Default: the first that is installed.")
    ] = None,
    output: o.Output = None,
    height: o.Height = None,
    epoch: o.Epoch = None,
    date: o.Date = None,
    occupations: o.Occupations = None,
    time_zone: o.TimeZone = "UTC",
    stops: o.Stops = None,
    job: o.JobName = None,
    category: o.Category = None,
    level: o.Level = None,
    points: o.PointsFile = None,
    report: o.ReportFile = None,
    language: o.Language = "en",
    fit: o.FitFile = None,
    models: o.ModelsFolder = None,
    data_dir: o.DataDir = None,
) -> None:
    """Solve raw observations against a base, with RTKLIB.

    The baseline is computed at the epoch of the measurement, and the result then moved to the reference epoch.
    """
    from rover.cli import common
    from rover.cli.office_run import OfficeRun
    from rover.formats.logs.inputs import list_files
    from rover.geodesy.frames import parse_frame
    from rover.office.baseline.solve import BaselineTask
    from rover.survey.setup import parse_epoch_choice

    frame = parse_frame(base_frame) if base_frame else None
    if (
        (base_position is not None) == base_from_header
        or frame is None
        or (base_epoch is None) == (frame.epoch is None)
    ):
        raise RoverError(
            "State the base once and in full: --base-position X,Y,Z (or --base-from-header), --base-frame etrs89-xyz, "
            "and its epoch as --base-epoch measurement or within the frame, as in etrs89-xyz@2026.5."
        )
    if static and (occupations or stops is not None):
        raise RoverError("--occupations and --stops look for points in a track: add --kinematic.")
    day = common.day_of(date)
    task = BaselineTask(
        rover,
        base,
        nav or [],
        base_position=None if base_position is None else common.numbers_of("--base-position", base_position, 3),
        base_frame=frame,
        base_epoch=frame.epoch or parse_epoch_choice(base_epoch or ""),
        static=static,
        pole=pole,
        base_height=base_height,
        antex=antex,
        day=day,
        engine=engine,
    )
    run = OfficeRun(
        output=output,
        height=height,
        epoch=epoch,
        day=day,
        models=common.load_models(models, fit),
        data_dir=data_dir,
        job=job,
        occupations=occupations,
        time_zone=time_zone,
        stops=stops,
        category=category,
        level=level,
        points=points,
        report=report,
        language=language,
    )
    run.execute(
        [*list_files([*rover, *base, *task.orbits]), antex, fit], lambda office: office.process_baseline(task, name)
    )
