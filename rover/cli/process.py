"""rover process"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rover.cli import options as o

if TYPE_CHECKING:
    from rover.office.process import Office, Outcome


def process(
    logs: Annotated[
        list[Path],
        typer.Argument(
            metavar="LOG...", help="Receiver logs, recordings and RTKLIB solutions; also folders, gzip and zip."
        ),
    ],
    output: o.Output = None,
    height: o.Height = None,
    epoch: o.Epoch = None,
    pole: o.Pole = None,
    date: o.Date = None,
    antenna_offset: o.AntennaOffset = None,
    tilt: o.Tilt = None,
    altitude_is_ellipsoidal: o.AltitudeIsEllipsoidal = None,
    source_epoch: o.SourceEpoch = None,
    source_heights: o.SourceHeights = None,
    source_frame: o.SourceFrame = None,
    mountpoint: Annotated[
        str | None, o.text("--mountpoint", "NAME", "Preset the source's epoch and heights from this name.")
    ] = None,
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
    """Turn logs into Swiss coordinates, points and a report.

    Writes a row of CSV for each epoch. A recording brings its own settings, which options override.
    With --occupations or --stops, the track also gives checked points.
    """
    from rover.cli import common
    from rover.cli.office_run import OfficeRun
    from rover.formats.logs.inputs import list_files
    from rover.survey.setup import Setup, epoch_of_mountpoint, heights_of_mountpoint

    setup = common.given(
        pole=pole,
        antenna_offset=antenna_offset,
        tilt_compensated=tilt,
        altitude_is_ellipsoidal=altitude_is_ellipsoidal,
        source_epoch=source_epoch or (mountpoint and (epoch_of_mountpoint(mountpoint) or "measurement")),
        source_heights=source_heights or (mountpoint and heights_of_mountpoint(mountpoint)),
        source_frame=source_frame,
    )
    Setup(**setup)
    # A folder may hold the list of occupations and what an earlier run wrote.
    own = {path.resolve() for path in (occupations, fit) if path}
    own |= {path.resolve() for path in (output, points, report) if path and path not in logs and _is_result(path)}
    files, day = [path for path in list_files(logs) if path.resolve() not in own], common.day_of(date)

    def work(office: "Office") -> "Outcome":
        with common.progress_bar("Reading") as progress:
            return office.process_logs(files, setup, day, progress)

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
    run.execute([*logs, *files, fit], work)


def _is_result(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16).startswith((b"time,lat,lon,", b"name,e,n,h,", b"<!doctype html>"))
