"""Carries out the order of `process` or `baseline`. Import it late."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import typer

from rover.cli import common
from rover.office.order import Files, Order, Outputs
from rover.office.run import run

_READING = "encoding", "separator", "decimal", "date_order", "sheet", "column"


def carry_out(options: Mapping[str, Any], files: Files, **more: Any) -> None:
    """`options` are the command's parameters. Those that are named like the order's fields fill it."""
    reading = common.read_options(*(options.get(name) for name in _READING))
    order = Order.of(options, day=common.date_of(options["date"]), list_options=reading, **more)
    rows: Path | None = None if str(options["output"]) == "-" else options["output"]
    outputs = Outputs(rows=rows, points=options["points"], report=options["report"])
    models, folder = common.load_models(options["models"], files.fit), common.data_folder(options["data_dir"])
    with common.progress_bar("Working") as progress:
        ran = run(order, files, outputs, models, folder, progress)
    common.say(ran.lines)
    raise typer.Exit(0 if ran.complete else 1)
