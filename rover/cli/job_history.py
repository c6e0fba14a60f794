"""rover job history, undo and restore"""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o
from rover.cli.job import Name

_MOST_LINES = 20


def history(job: Name, data_dir: o.DataDir = None) -> None:
    """List what was changed in a job, the oldest first."""
    from firmware_bridge.messages.fix import iso_posix
    from rover.cli.stored_job import open_job
    from rover.formats.catalogue import Words
    from rover.formats.history import change_lines

    with open_job(job, data_dir) as (store, view):
        for change in store.history(view.job.id):
            print(f"{change.number}\t{iso_posix(change.time)[:19]}Z\t{change.action}" + " (undone)" * change.undone)
            print(*(f"  {line}" for line in change_lines(change, Words(), _MOST_LINES)), sep="\n")


def undo(
    job: Name,
    change: Annotated[
        int | None, o.text("--change", "NUMBER", "As `rover job history` gives it. Default: the last that stands.")
    ] = None,
    data_dir: o.DataDir = None,
) -> None:
    """Take a change back. That is a change too, and can itself be undone by its number."""
    from rover.cli import common
    from rover.cli.stored_job import open_job
    from rover.formats.catalogue import Words
    from rover.formats.history import change_lines

    with open_job(job, data_dir) as (store, view):
        undone = store.undo(view.job.id, change)
    common.say(
        [f"Change {undone.number} is undone:", *(f"  {line}" for line in change_lines(undone, Words(), _MOST_LINES))]
    )


def restore(
    backup: Annotated[
        Path | None, typer.Argument(metavar="[BACKUP]", help="Default: the newest sound one in the data folder.")
    ] = None,
    data_dir: o.DataDir = None,
) -> None:
    """Put back a backup of all jobs. The store that it replaces is kept beside it."""
    from rover.cli import common
    from rover.service.keeper import lock_folder
    from rover.survey.backup import restore
    from rover.survey.store import STORE_NAME

    folder = common.data_folder(data_dir)
    with contextlib.ExitStack() as stack:
        stack.callback(lock_folder(folder).release)
        used, replaced = restore(folder / STORE_NAME, backup)
    common.say([f"The jobs are as they were in {used}. Later points can be found again in the recordings."])
    common.say([f"The store before is now {replaced}."] if replaced else [])
