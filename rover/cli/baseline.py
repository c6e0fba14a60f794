"""rover baseline"""

from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o


def baseline(
    rover: Annotated[list[Path], typer.Argument(metavar="ROVER...", help="RINEX, UBX, SBF, RTCM or a recording.")],
    base: Annotated[
        list[Path] | None,
        o.text(
            "--base", "FILE", "Observations of one base or several. Repeatable. Default: a recording's corrections."
        ),
    ] = None,
    nav: Annotated[
        list[Path] | None,
        o.text("--nav", "FILE", "RINEX navigation data or SP3, unless the others hold it. Repeatable."),
    ] = None,
    base_position: Annotated[
        list[str] | None,
        o.text("--base-position", "A,B,C", "The marker of each base, in --base-frame. AGNES needs none."),
    ] = None,
    base_from_header: Annotated[
        bool, typer.Option("--base-from-header", help="Take the header's approximate position instead.")
    ] = False,
    base_frame: Annotated[str | None, o.text("--base-frame", "FRAME", "Such as etrs89-xyz or lv95+chvrf.")] = None,
    base_epoch: Annotated[
        str | None,
        o.text("--base-epoch", "EPOCH", "Of the base's coordinates: measurement, static, reference or a year."),
    ] = None,
    base_height: Annotated[
        float | None, o.text("--base-height", "METRES", "The base's antenna height. Default: its header's.")
    ] = None,
    source_permanent: o.PermanentBase = None,
    pole: Annotated[
        float | None, o.text("--pole", "METRES", "The rover's antenna height. Default: its header's.")
    ] = None,
    static: Annotated[
        bool, typer.Option("--static/--kinematic", help="A point for each stay, or a row for each epoch.")
    ] = True,
    name: Annotated[str | None, o.text("--name", "NAME", "Of a static point. Default: the header's marker.")] = None,
    antex: Annotated[
        list[Path] | None, o.text("--antex", "FILE", "Antenna models, beside those of `rover antennas`. Repeatable.")
    ] = None,
    antenna: Annotated[
        str | None, o.text("--antenna", "NAME", "The rover's antenna and radome. Default: its header's.")
    ] = None,
    base_antenna: Annotated[
        str | None, o.text("--base-antenna", "NAME", "The base's antenna and radome. Default: its header's.")
    ] = None,
    rtklib: Annotated[
        list[str] | None,
        o.text("--rtklib", "KEY=VALUE", "Override an option of RTKLIB, as pos1-elmask=12. Repeatable."),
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
    """Solve raw observations against a base, with RTKLIB.

    The baseline is computed at the epoch of the measurement, and the result then moved to the reference epoch.
    With one of our recordings and its --job, each float or doubtful point is computed again.
    """
    options = dict(locals())
    from rover.cli import common
    from rover.cli.office_run import carry_out
    from rover.office.order import Files

    files = Files(rover=rover, base=base or [], nav=nav or [], antex=antex or [], occupations=occupations, fit=fit)
    position = tuple(number for text in base_position or () for number in common.numbers_of("--base-position", text, 3))
    kind = "static" if static else "kinematic"
    carry_out(options, files, kind=kind, base_position=position or None, rtklib=tuple(rtklib or ()))
