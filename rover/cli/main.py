"""The `rover` command."""

import gc
import logging
import os
import sys
from typing import Annotated

import typer

from firmware_bridge.errors import BridgeError
from rover.cli import (
    adjust,
    antennas,
    baseline,
    caster,
    convert,
    demo,
    fit,
    job,
    job_history,
    level,
    links,
    models,
    process,
    receiver,
    report,
    serve,
    site,
)
from rover.cli.help import ByTask, ByTopic
from rover.geodesy.errors import RoverError

# Plain help: Rich alone would take longer to load than the whole answer may.
app = typer.Typer(
    cls=ByTask, add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)
for command in (
    *(demo.demo, serve.serve, links.ports, links.mountpoints),
    *(process.process, baseline.baseline, level.level, adjust.adjust),
    *(report.report, convert.convert, fit.fit, caster.caster, site.site),
):
    app.command()(command)
for step in job_history.history, job_history.undo, job_history.restore:
    job.app.command()(step)
groups = {"receiver": receiver.app, "antennas": antennas.app, "job": job.app, "models": models.app}
for name, group in groups.items():
    app.add_typer(group, name=name)
for registered in (info for group in (app, *groups.values()) for info in group.registered_commands):
    registered.cls = ByTopic


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"swiss-rover {version('swiss-rover')}")
        raise typer.Exit


@app.callback()
def rover(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Swiss coordinates and heights from GNSS: LV95 with CHVRF, LN02 and LHN95.

    Exit codes: 0 all went well, 1 a written row has no number or is rejected, 2 the call or the file was unusable.
    """


def main() -> None:
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    for ours in "rover", "firmware_bridge":
        logging.getLogger(ours).setLevel(logging.INFO)
    for theirs in "tifffile", "pynmeagps", "pyrtcm":  # what they would say, our errors say
        logging.getLogger(theirs).setLevel(logging.CRITICAL)
    # Our matrices are tiny, and a thread for each core would only cost memory and time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Batches of fixes and points are freed by counting; searching them for cycles cost a fifth of the time.
    gc.set_threshold(100_000)
    try:
        app()
    except (RoverError, BridgeError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        from rover.formats.output import unusable_file

        print(f"Error: {unusable_file(error)}", file=sys.stderr)
        sys.exit(2)
