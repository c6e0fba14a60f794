"""rover convert"""

from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o
from rover.cli import point_options as p

_EXPLAINED = 10


def convert(
    source: Annotated[str, o.text("--from", "FRAME", "The input's frame, such as lv03+ln02 or etrs89@2026.5.")],
    target: Annotated[str, o.text("--to", "FRAME", "The result's frame, such as lv95+chvrf.")],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE|-]", help=p.FORMATS_READ)] = None,
    output: o.Output = None,
    format: o.Format = None,
    explain: Annotated[
        bool, typer.Option("--explain", help=f"Show every step for the first {_EXPLAINED} points.")
    ] = False,
    fit: o.FitFile = None,
    models: o.ModelsFolder = None,
    column: o.Columns = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
    sheet: o.SheetName = None,
    layer: p.Layers = None,
    offset: p.Offset = None,
) -> None:
    """Convert a point file between frames.

    A frame is position[+height][@epoch].

    \b
    Positions: etrs89, etrs89-xyz, lv95, lv03, itrf2020, itrf2014 (also -xyz), EPSG:n
    Heights:   chvrf, ln02, lhn95, lhn95-normal, chvrf-zero-tide, geopotential;
               none means ellipsoidal
    """
    from rover.cli import common
    from rover.formats.output import refuse_overwriting
    from rover.formats.points.reader import PointReader
    from rover.formats.points.writer import format_of, frame_for
    from rover.geodesy.frames import parse_frame
    from rover.office.convert import Conversion

    source_frame, target_frame, format_name = parse_frame(source), parse_frame(target), format_of(output, format)
    loaded = common.load_models(models, fit)
    options = p.extended(common.read_options(encoding, separator, decimal, date_order, sheet, column), layer, offset)
    refuse_overwriting(output, [Path("/dev/stdin") if file is None or str(file) == "-" else file, fit])
    with common.open_seekable(file) as opened:
        reader = PointReader(opened, source_frame, loaded.pack.name, options)
        conversion = Conversion(
            reader, frame_for(format_name, target_frame, reader.notes), loaded, _EXPLAINED if explain else 0
        )
        common.write_sheet(conversion.sheet, output, format_name)
    for name, steps in conversion.explanations:
        common.say(["", f"=== {name} ===", *map(str, steps), ""])
    common.say(conversion.summary())
    raise typer.Exit(conversion.exit_code)
