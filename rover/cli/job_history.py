"""rover job history and rover job undo"""

from typing import Annotated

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
