"""The office page's worker: it carries an order out, and leaves its progress and its outcome in a folder."""

import csv
import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from rover.geodesy.errors import RoverError
from rover.geodesy.pack import load_pack
from rover.office.order import Files, Order, Outputs
from rover.survey.marks import Models

ROWS_NAME, OUTCOME_NAME = "positions.csv", "outcome.json"
PROGRESS_NAME = "progress"
"""Its size in bytes is the percentage done."""

_PREVIEW_ROWS = 8


def run_order(order: Order, uploads: Mapping[str, list[Path]], folder: Path, data_dir: Path, pack: Path) -> None:
    try:
        outcome = _run(order, uploads, folder, data_dir, Models(load_pack(pack)))
    except RoverError as error:
        outcome = {"state": "failed", "lines": str(error).splitlines()}
    (folder / OUTCOME_NAME).write_text(json.dumps(outcome), encoding="utf-8")


def _run(
    order: Order, uploads: Mapping[str, list[Path]], folder: Path, data_dir: Path, models: Models
) -> dict[str, Any]:
    from rover.office.baseline.antennas import keep  # only the worker pays for these
    from rover.office.run import run

    files = Files(
        logs=sorted(uploads.get("log", []), key=lambda path: path.name),
        occupations=next(iter(uploads.get("list", [])), None),
        rover=uploads.get("rover", []),
        base=uploads.get("base", []),
        nav=uploads.get("nav", []),
        antex=uploads.get("antex", []),
    )
    is_stated = order.base_position or (order.base_from_header and order.base_epoch)
    order = replace(order, keep_job_settings=True, base_frame=order.base_frame or ("etrs89-xyz" if is_stated else None))
    with (folder / PROGRESS_NAME).open("wb") as progress:

        def report(done: float) -> None:
            progress.truncate(round(done * 100))

        ran = run(order, files, Outputs(rows=folder / ROWS_NAME), models, data_dir, report)
    if order.keep_antex and files.antex:
        ran.lines += [f"Antenna models kept in {path.name}: {count}." for path, count in keep(files.antex, data_dir)]
    with (folder / ROWS_NAME).open(encoding="utf-8", newline="") as written:
        preview = list(islice(csv.reader(written), None if order.kind == "static" else _PREVIEW_ROWS + 1))
    return {"state": "done", **vars(ran), "preview": preview, "job": ran.job if order.job else None}
