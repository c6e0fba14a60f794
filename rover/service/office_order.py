"""What the office page can ask for, and the work itself."""

import json
import secrets
from collections.abc import Mapping
from datetime import UTC, date
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from firmware_bridge.messages.fix import day_number
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import parse_frame
from rover.geodesy.pack import load_pack
from rover.service.settings import Section
from rover.survey.marks import Models
from rover.survey.records import JobSettings
from rover.survey.setup import HeightChoice, SourceFrame, SourceHeights, parse_epoch_choice
from rover.survey.store import JobStore

ROWS_NAME, OUTCOME_NAME = "positions.csv", "outcome.json"
PROGRESS_NAME = "progress"
"""Its size in bytes is the percentage done."""

_PREVIEW_ROWS = 8


class OfficeOrder(Section):
    """Anything left out has the command line's default."""

    kind: Literal["logs", "static", "kinematic"] = "logs"
    height: str = "chvrf"
    epoch: str = "reference"
    day: date | None = None
    pole: float | None = None
    antenna_offset: float | None = None
    altitude_is_ellipsoidal: bool | None = None
    source_epoch: str | None = None
    source_heights: SourceHeights | None = None
    source_frame: SourceFrame | None = None
    job: str | None = None
    """The name of the job that takes the occupations; it is made if need be."""
    stops: float | None = Field(None, gt=0)
    name: str | None = None
    base_position: tuple[float, float, float] | None = None
    base_from_header: bool = False
    base_frame: str = "etrs89-xyz"
    base_epoch: str | None = None
    base_height: float | None = None


def run_order(order: OfficeOrder, files: Mapping[str, list[Path]], folder: Path, data_dir: Path, pack: Path) -> None:
    try:
        with JobStore(data_dir) as store:
            outcome = _run(order, files, folder, store, Models(load_pack(pack)))
    except RoverError as error:
        outcome = {"state": "failed", "lines": str(error).splitlines()}
    (folder / OUTCOME_NAME).write_text(json.dumps(outcome), encoding="utf-8")


def _run(
    order: OfficeOrder, files: Mapping[str, list[Path]], folder: Path, store: JobStore, models: Models
) -> dict[str, Any]:
    # Only the worker pays for these.
    from rover.formats.points.appointments import read_appointments
    from rover.office.baseline.solve import BaselineTask
    from rover.office.process import JobTarget, Office

    day, notes, target = day_number(order.day) if order.day else None, list[str](), None
    choice = HeightChoice().overridden(order.height, order.epoch)
    if order.job:
        appointments = None
        for path in files.get("list", [])[:1]:
            with path.open("rb") as file:
                appointments = read_appointments(file, UTC, day, notes)
        job = store.job_named(order.job) or store.create_job(
            secrets.token_hex(8), order.job, JobSettings(choice.height, choice.epoch)
        )
        target = JobTarget(store, job, appointments, order.stops)

    with (folder / ROWS_NAME).open("wb") as rows, (folder / PROGRESS_NAME).open("wb") as progress:
        office = Office(rows, models, order.height, order.epoch, target)
        if order.kind == "logs":
            names = {
                "pole",
                "antenna_offset",
                "altitude_is_ellipsoidal",
                "source_epoch",
                "source_heights",
                "source_frame",
            }
            setup = order.model_dump(include=names, exclude_none=True)

            def report(done: float) -> None:
                progress.truncate(round(done * 100))

            outcome = office.process_logs(sorted(files.get("log", []), key=lambda path: path.name), setup, day, report)
        else:
            if (order.base_position is None) != order.base_from_header or not order.base_epoch:
                raise RoverError("Give the base's coordinates (or ask for the header's), their frame and their epoch.")
            task = BaselineTask(
                rover=files.get("rover", []),
                base=files.get("base", []),
                orbits=files.get("nav", []),
                base_position=order.base_position,
                base_frame=parse_frame(order.base_frame),
                base_epoch=parse_epoch_choice(order.base_epoch),
                static=order.kind == "static",
                pole=order.pole,
                base_height=order.base_height,
                antex=next(iter(files.get("antex", [])), None),
                day=day,
            )
            outcome = office.process_baseline(task, order.name)
    with (folder / ROWS_NAME).open(encoding="utf-8") as written:
        preview = [line.rstrip("\n").split(",") for line in islice(written, _PREVIEW_ROWS + 1)]
    lines = [*notes, *outcome.lines()]
    return {
        "state": "done",
        "complete": outcome.complete,
        "lines": lines,
        "preview": preview,
        "job": target and target.job.id,
    }
