"""The options that several commands share, so that each has one name and one meaning."""

from pathlib import Path
from typing import Annotated, TypeAlias

from typer import Option


def text(name: str, metavar: str, help: str, *aliases: str) -> object:
    return Option(name, *aliases, metavar=metavar, help=help, show_default=False)


Output: TypeAlias = Annotated[Path | None, text("--output", "FILE", "Where to write. Default: standard output.", "-o")]
Format: TypeAlias = Annotated[
    str | None,
    text(
        "--format", "NAME", "csv, xlsx, geojson, koo, gsi, xtf, dxf, kml, gpx or gpkg. Default: by the output's ending."
    ),
]
ModelsFolder: TypeAlias = Annotated[
    Path | None,
    Option("--models", metavar="FOLDER", envvar="ROVER_MODELS", help="A model pack instead of the bundled one."),
]
FitFile: TypeAlias = Annotated[Path | None, text("--fit", "FILE", "A local fit of LN02, from `rover fit`.")]
DataDir: TypeAlias = Annotated[
    Path | None,
    Option(
        "--data-dir",
        metavar="FOLDER",
        envvar="ROVER_DATA_DIR",
        help="For jobs, settings and recordings. Default: your user's data folder.",
    ),
]

Height: TypeAlias = Annotated[
    str | None, text("--height", "SYSTEM", "chvrf (default), ln02, lhn95, lhn95-normal, chvrf-zero-tide or ellipsoid.")
]
Epoch: TypeAlias = Annotated[
    str | None, text("--epoch", "EPOCH", "Of CHVRF heights: reference (default), measurement or a year.")
]
Date: TypeAlias = Annotated[str | None, text("--date", "YYYY-MM-DD", "The UTC day on which a log with no date begins.")]
Pole: TypeAlias = Annotated[float | None, text("--pole", "METRES", "The pole's length; 0 for none.")]
AntennaOffset: TypeAlias = Annotated[
    float | None, text("--antenna-offset", "METRES", "From the pole's top to the antenna's phase centre.")
]
Tilt: TypeAlias = Annotated[
    bool | None,
    Option("--tilt/--no-tilt", show_default=False, help="The receiver compensates tilt and reports the pole's tip."),
]
AltitudeIsEllipsoidal: TypeAlias = Annotated[
    bool | None,
    Option(
        "--altitude-is-ellipsoidal", help="Where the geoid separation is empty or 0, take the altitude as ellipsoidal."
    ),
]
AltitudeIsSeaLevel: TypeAlias = Annotated[
    bool | None, Option("--altitude-is-sea-level", help="Where the geoid separation is empty or 0, give no height.")
]
TiltKind: TypeAlias = Annotated[
    str | None,
    text("--tilt-kind", "KIND", "What it reports: tip, tip-plus-pole (SparkFun's default) or sentence (Happy)."),
]
SourceEpoch: TypeAlias = Annotated[
    str | None,
    text(
        "--source-epoch",
        "EPOCH",
        "Of the correction source: measurement (default), static (as swipos), reference or a year.",
    ),
]
SourceHeights: TypeAlias = Annotated[
    str | None,
    text("--source-heights", "KIND", "ellipsoidal (default), or ln02 if the correction source applies HTRANS."),
]
SourceFrame: TypeAlias = Annotated[
    str | None,
    text("--source-frame", "FRAME", "etrs89 (default), or itrf2020 or itrf2014 for PPP and global services."),
]
PermanentBase: TypeAlias = Annotated[
    bool | None,
    Option("--permanent-base/--temporary-base", show_default=False, help="Whether both occupations may use one base."),
]

Encoding: TypeAlias = Annotated[
    str | None, text("--encoding", "NAME", "The input's, such as cp1252. Default: detected.")
]
Separator: TypeAlias = Annotated[
    str | None, text("--separator", "CHAR", "Between cells; also tab or space. Default: detected.")
]
Decimal: TypeAlias = Annotated[str | None, text("--decimal", "CHAR", "The decimal mark, . or , Default: detected.")]
DateOrder: TypeAlias = Annotated[str | None, text("--date-order", "ORDER", "dmy or mdy, for dates such as 01/02/2024.")]
SheetName: TypeAlias = Annotated[str | None, text("--sheet", "NAME", "Of a workbook. Default: the first.")]
Columns: TypeAlias = Annotated[
    list[str] | None,
    text("--column", "ROLE=HEADER", "Name a column, as in h=Kote or e=3; epoch= says there is none. Repeatable."),
]

JobName: TypeAlias = Annotated[
    str | None, text("--job", "NAME", "Store the occupations in this job, which is made if need be.")
]
Occupations: TypeAlias = Annotated[Path | None, text("--occupations", "LIST", "A table of name, start, end and pole.")]
ListColumns: TypeAlias = Annotated[
    list[str] | None, text("--column", "ROLE=HEADER", "Name a column of the list, as in pole=Stab. Repeatable.")
]
TimeZone: TypeAlias = Annotated[
    str, Option("--time-zone", metavar="ZONE", help="Of the list's times, such as Europe/Zurich.")
]
Stops: TypeAlias = Annotated[
    float | None, text("--stops", "SECONDS", "Take every RTK-fixed stop this long for an occupation.")
]
Category: TypeAlias = Annotated[str | None, text("--category", "NAME", "PFP2, PFP3 (default), PFA2 or detail.")]
Level: TypeAlias = Annotated[int | None, text("--level", "2..5", "The tolerance level. Default: 3.")]
PointsFile: TypeAlias = Annotated[Path | None, text("--points", "FILE", "Write the job's points here.")]
ReportFile: TypeAlias = Annotated[Path | None, text("--report", "FILE", "Write the job's HTML report here.")]
Language: TypeAlias = Annotated[str, Option("--language", metavar="CODE", help="Of the report: de, fr, it or en.")]

Host: TypeAlias = Annotated[
    str | None, text("--host", "ADDRESS", "To listen on. Default: 127.0.0.1, this computer alone.")
]
Speed: TypeAlias = Annotated[float, Option("--speed", metavar="FACTOR", help="Of a replayed log.")]
Loop: TypeAlias = Annotated[bool, Option("--loop", help="Repeat a replayed log.")]
NetworkRtk: TypeAlias = Annotated[
    bool | None,
    Option(
        "--network-rtk/--single-base",
        show_default=False,
        help="Whether each caster client gets its own upstream connection. Default: by the upstream's source table.",
    ),
]
