"""Opens the two point files of a local fit, which may be one."""

from dataclasses import dataclass, replace
from typing import BinaryIO

from rover.formats.points.layout import NoSuchColumnError
from rover.formats.points.options import ReadOptions
from rover.formats.points.reader import PointReader
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame


@dataclass(frozen=True)
class FitFile:
    file: BinaryIO
    frame: Frame
    columns: dict[str, str]
    """Those that the user named for this file alone."""


def open_both(
    levelled: FitFile, measured: FitFile, options: ReadOptions, chvrf_name: str, is_one_file: bool, is_static: bool
) -> tuple[PointReader, PointReader]:
    """A column in `options` holds for each file that has it. `is_static` overrules the GNSS heights' dates."""
    if levelled.frame.height != "ln02":
        raise RoverError("--levelled-frame must be in ln02.")
    # A date beside a levelled height says when it was levelled, and moves nothing.
    levelled = FitFile(
        levelled.file, replace(levelled.frame, epoch=None, static=False), levelled.columns | {"epoch": ""}
    )
    if is_static and measured.frame.height not in CHVRF_HEIGHTS:
        if measured.frame.is_itrf or measured.frame.epoch not in (None, LHN95_EPOCH):
            raise RoverError(f"Heights in {measured.frame} are not static. Leave out its epoch, or --source-epoch.")
        static = replace(measured.frame, epoch=LHN95_EPOCH, static=True)
        measured = FitFile(measured.file, static, measured.columns | {"epoch": ""})
    first, lacking = _opened(levelled, "levelled", options, chvrf_name)
    second, also_lacking = _opened(measured, "measured", options, chvrf_name)
    for role in lacking.keys() & also_lacking.keys():
        raise lacking[role]
    if is_one_file and first.roles.get("h") == second.roles.get("h"):
        raise RoverError(
            "One file needs a column for each height, headed by its system, such as ln02 and chvrf. "
            "Or name them with --levelled-column h=HEADER and --measured-column h=HEADER."
        )
    return first, second


def _opened(
    given: FitFile, which: str, options: ReadOptions, chvrf_name: str
) -> tuple[PointReader, dict[str, NoSuchColumnError]]:
    """Also the roles whose column this file lacks."""
    lacking: dict[str, NoSuchColumnError] = {}
    while True:
        shared = {role: name for role, name in options.columns.items() if role not in lacking}
        try:
            reader = PointReader(given.file, given.frame, chvrf_name, replace(options, columns=shared | given.columns))
            if reader.frame.columns[2] not in reader.roles:
                raise next(iter(lacking.values()), RoverError(f"A fit needs heights, but {reader.missing_heights()}."))
            return reader, lacking
        except RoverError as error:
            if not isinstance(error, NoSuchColumnError) or error.role in (*given.columns, *lacking):
                raise RoverError(f"The {which} points: {error}") from None
            lacking[error.role] = error
