"""rover level"""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from rover.cli import options as o
from rover.geodesy.errors import RoverError


class Grade(StrEnum):
    precise = "precise"
    technical = "technical"


GradeOption: TypeAlias = Annotated[Grade, typer.Option(help="Of the levelling: it sets the limits and the sigma.")]
Marks: TypeAlias = Annotated[
    list[str] | None, o.text("--mark", "NAME", "Cut a digital level's lines at this point on their way. Repeatable.")
]


def level(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Leica GSI, Trimble DiNi M5, or tables of from,to,dh.")
    ],
    output: o.Output = None,
    grade: GradeOption = Grade.precise,
    mark: Marks = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
    sheet: o.SheetName = None,
) -> None:
    """Sum up levelled lines, and check them forward against back and in loops.

    The exit code is 1 if a line has no number or a check fails.
    """
    from rover.cli import common
    from rover.formats.levelling.table import level_rows
    from rover.formats.network.csv_rows import csv_bytes
    from rover.formats.output import refuse_overwriting
    from rover.formats.points.writer import refuse_other_than_csv
    from rover.office.adjust.files import read_files
    from rover.office.adjust.level import check_levelling, levelling_summary

    refuse_overwriting(output, files)
    refuse_other_than_csv(output)
    notes = list[str]()
    found = read_files(
        files, common.read_options(encoding, separator, decimal, date_order, sheet, None), mark or (), notes
    )
    if found.observations or found.unusable:
        raise RoverError("GNSS sessions and LTOP files hold no levelled lines to check. Give them to `rover adjust`.")
    levelling = check_levelling(found.lines, grade.value)
    with common.open_output(output) as file:
        file.write(csv_bytes(level_rows(levelling.lines)))
    common.say([*dict.fromkeys(notes), *levelling_summary(levelling)])
    raise typer.Exit(int(not levelling.passes or any(math.isnan(line.dh) for line in levelling.lines)))
