"""rover process"""

from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o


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
    tilt_compensated: o.Tilt = None,
    tilt_kind: o.TiltKind = None,
    altitude_is_ellipsoidal: o.AltitudeIsEllipsoidal = None,
    altitude_is_sea_level: o.AltitudeIsSeaLevel = None,
    source_epoch: o.SourceEpoch = None,
    source_heights: o.SourceHeights = None,
    source_frame: o.SourceFrame = None,
    source_permanent: o.PermanentBase = None,
    mountpoint: Annotated[
        str | None, o.text("--mountpoint", "NAME", "Preset the source's epoch, heights and frame from this name.")
    ] = None,
    occupations: o.Occupations = None,
    time_zone: o.TimeZone = "UTC",
    column: o.ListColumns = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
    sheet: o.SheetName = None,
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
    options = dict(locals())
    from rover.cli.office_run import carry_out
    from rover.formats.logs.inputs import list_files
    from rover.office.order import Files

    # A folder may hold the list of occupations and what an earlier run wrote.
    own = {path.resolve() for path in (occupations, fit) if path}
    own |= {path.resolve() for path in (output, points, report) if path and path not in logs and _is_result(path)}
    found = [path for path in list_files(logs) if path.resolve() not in own]
    carry_out(options, Files(logs=found, occupations=occupations, fit=fit))


def _is_result(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16).startswith((b"time,lat,lon,", b"name,e,n,h,", b"<!doctype html>"))
