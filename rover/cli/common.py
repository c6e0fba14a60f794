"""What the commands share at run time. Import it late: it loads numpy."""

import math
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, BinaryIO

from firmware_bridge.messages.fix import day_number
from rover.formats.output import atomic_output, size_text
from rover.formats.points.options import LARGEST_FILE, ReadOptions
from rover.formats.points.sheet import Sheet
from rover.formats.points.writer import WRITERS, save_sheet
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack, load_pack
from rover.geodesy.site import LocalFit
from rover.survey.fit import load_fit
from rover.survey.marks import Models


def say(lines: Iterable[str]) -> None:
    """Messages go to standard error, since standard output is for results."""
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def given(**values: Any) -> dict[str, Any]:
    """The options that the user gave."""
    return {name: value for name, value in values.items() if value is not None}


def data_folder(chosen: Path | None) -> Path:
    import platformdirs

    return chosen or platformdirs.user_data_path("swiss-rover", appauthor=False)


def date_of(text: str | None) -> date | None:
    try:
        day = None if text is None else date.fromisoformat(text)
    except ValueError:
        raise RoverError(f"--date {text} is not a date. Write it as 2026-07-01.") from None
    if day and not 1980 <= day.year < 2200:
        raise RoverError(f"--date {text} is not a day on which GNSS can have measured.")
    return day


def day_of(text: str | None) -> int | None:
    return day_number(day) if (day := date_of(text)) else None


def numbers_of(option: str, text: str, count: int) -> tuple[Any, ...]:
    try:
        numbers = tuple(float(part.replace("'", "")) for part in text.replace(",", " ").split())
    except ValueError:
        numbers = ()
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise RoverError(f"{option} takes {count} numbers with commas between them, and a point for decimals.")
    return numbers


def load_models(folder: Path | None, fit_file: Path | None = None) -> Models:
    pack = load_pack(folder)
    if fit_file is None:
        return Models(pack)
    fit = load_fit(fit_file)
    notice_other_pack(fit, pack)
    return Models(pack, fit)


def notice_other_pack(fit: LocalFit, pack: ModelPack) -> None:
    """Each result carries the doubt. This adds which pack it was."""
    if fit.pack != pack.identity:
        say([f"The fit {fit.name!r} was made with the model pack {fit.pack}. Make it again for this one."])


def read_options(
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
    date_order: str | None,
    sheet: str | None,
    columns: list[str] | None,
) -> ReadOptions:
    if any("=" not in entry for entry in columns or ()):
        raise RoverError("--column takes ROLE=HEADER, as in h=Kote.")
    return ReadOptions(
        encoding, separator, decimal, date_order, sheet, dict(entry.partition("=")[::2] for entry in columns or ())
    )


@contextmanager
def open_seekable(path: Path | None) -> Iterator[BinaryIO]:
    """Standard input and pipes are first copied to a temporary file."""
    piped = path is None or str(path) == "-"
    if piped and sys.stdin.isatty():
        say(["Type or paste the points, and end with Ctrl-D (Ctrl-Z on Windows)."])
    with open(sys.stdin.fileno() if piped or path is None else path, "rb", closefd=not piped) as file:
        if not piped and path is not None and path.is_file():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            while chunk := file.read(2**20):
                if copy.tell() + copy.write(chunk) > LARGEST_FILE:
                    raise RoverError(f"The input is larger than {size_text(LARGEST_FILE)}. Split it.")
            yield copy


@contextmanager
def open_output(path: Path | None) -> Iterator[BinaryIO]:
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:
        with atomic_output(path) as file:
            yield file


def write_sheet(sheet: Sheet, path: Path | None, format_name: str) -> None:
    if path is not None and str(path) != "-":
        save_sheet(sheet, path, format_name)
    elif format_name in ("xlsx", "xtf", "gpkg"):
        raise RoverError(f"{format_name} cannot go to standard output. Name a file with -o.")
    else:
        with open_output(None) as file:
            WRITERS[format_name](sheet, file)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(title, total=1.0)
        yield lambda done: progress.update(task, completed=done)
