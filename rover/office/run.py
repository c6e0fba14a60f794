"""Carries an order out, from its files to its job and its outputs. If any of it fails, none of them changes."""

import secrets
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from firmware_bridge.messages.fix import iso_posix
from rover.formats.job_sheet import job_export, verdict_lines
from rover.formats.output import atomic_output, refuse_overwriting
from rover.formats.points.appointments import read_appointments
from rover.formats.points.writer import format_of, save_sheet
from rover.geodesy.errors import RoverError
from rover.office.order import Files, Order, Outputs, Wanted
from rover.office.process import Finder, Outcome, Processing
from rover.survey.baseline_record import store_records
from rover.survey.checks import is_doubtful
from rover.survey.fit import Fit
from rover.survey.job_view import JobView
from rover.survey.marks import Models
from rover.survey.records import Job, JobSettings, Occupation
from rover.survey.replacing import not_measured_live, store_computed
from rover.survey.rules import Rules, load_rules
from rover.survey.store import STORE_NAME, JobStore
from rover.survey.track import Appointment, DetectedStops, ListedOccupations


@dataclass
class Ran:
    complete: bool
    """Every row has its number, nothing that was asked for is missing, and no point of this run failed."""
    doubted: bool
    """A row or a point of this run has a warning."""
    lines: list[str]
    job: int | None = None


def run(
    order: Order, files: Files, outputs: Outputs, models: Models, data_dir: Path, progress: Callable[[float], None]
) -> Ran:
    _check_outputs(outputs, files, data_dir)
    rules, notes = load_rules(data_dir), list[str]()
    with ExitStack() as stack:
        # These appear only as the stack closes, after the job's change has been made.
        rows = stack.enter_context(atomic_output(outputs.rows)) if outputs.rows else sys.stdout.buffer
        report = stack.enter_context(atomic_output(outputs.report)) if outputs.report else None
        if not (order.job or files.occupations or order.stops is not None or outputs.points or outputs.report):
            outcome = Processing(order, files, models, data_dir, rows, progress).run()
            rows.flush()
            return Ran(outcome.complete, outcome.doubted, outcome.lines())

        # Without a job's name, the points pass through a job that is not kept.
        folder = data_dir if order.job else Path(stack.enter_context(tempfile.TemporaryDirectory()))
        store, name = stack.enter_context(JobStore(folder)), order.job or files.all()[0].stem[:80]
        existing = store.job_named(name)
        settings, listed = _settings(order, existing, rules), _listed(order, files, notes)
        processing = Processing(order, files, models, data_dir, rows, progress)
        if order.kind == "static":
            before = JobView.load(store, existing, models.pack, rules) if existing else None
            outcome = replace(processing, wanted=_wanted(order, listed, before)).run()
        else:
            earlier = store.occupations(existing.id) if existing else []
            outcome = replace(processing, finder=_finder(order, listed, settings, models, earlier)).run()
        rows.flush()
        with store.change("process"):
            job = _job(store, name, order, rules, models)
            _store(outcome, store, job, order)
            view = JobView.load(store, job, models.pack, rules)
            verdicts = _deliver(view, store, outcome, outputs.points, report, order.language)
        return Ran(outcome.complete, outcome.doubted, [*notes, *outcome.lines(), *verdicts], job.id)


def _check_outputs(outputs: Outputs, files: Files, data_dir: Path) -> None:
    paths = [path for path in vars(outputs).values() if path]
    inputs = [inner for path in files.all() for inner in (path.rglob("*") if path.is_dir() else [path])]
    for path in paths:
        refuse_overwriting(path, [*inputs, data_dir / STORE_NAME])
    if len({path.resolve() for path in paths}) < len(paths):
        raise RoverError("Two outputs have the same name, and one would replace the other.")
    if outputs.rows and (other := format_of(outputs.rows, None)) != "csv":
        raise RoverError(f"-o takes every epoch, as CSV. For points as {other}, use --points {outputs.rows}.")
    format_of(outputs.points, None)


def _settings(order: Order, existing: Job | None, rules: Rules) -> JobSettings:
    names = ("category", "level") + (() if existing and order.keep_job_settings else ("height", "epoch"))
    given = {name: value for name in names if (value := getattr(order, name)) is not None}
    settings = replace(existing.settings if existing else JobSettings(), **given)
    rules.tolerance(settings.category, settings.level)
    return settings


def _listed(order: Order, files: Files, notes: list[str]) -> list[Appointment] | None:
    if files.occupations is None:
        return None
    with files.occupations.open("rb") as file:
        return read_appointments(file, order.zone(), order.first_day, notes, order.list_options)


def _wanted(order: Order, listed: list[Appointment] | None, view: JobView | None) -> Wanted:
    if order.stops is not None:
        raise RoverError("--stops looks for points in a track: add --kinematic.")
    points = view.register().points if view else []
    return Wanted(
        listed=listed,
        in_job=[made for point in points for made in point.occupations],
        doubtful=[made for point in points for made in point.occupations if is_doubtful(made, point.assessment)],
    )


def _finder(
    order: Order, listed: list[Appointment] | None, settings: JobSettings, models: Models, earlier: list[Occupation]
) -> Finder:
    if listed is not None and order.stops is None:
        return ListedOccupations(listed, settings.gate, models.pack.identity)
    if order.stops is not None and listed is None:
        return DetectedStops(order.stops, settings.gate, models.pack.identity, earlier)
    raise RoverError("Say how to find the points in the track: with either --occupations LIST or --stops SECONDS.")


def _job(store: JobStore, name: str, order: Order, rules: Rules, models: Models) -> Job:
    existing = store.job_named(name)
    settings = _settings(order, existing, rules)
    job = replace(existing or store.create_job(secrets.token_hex(8), name, settings), settings=settings)
    if isinstance(models.fit, Fit):
        job = replace(job, fit=models.fit.to_json())
    store.save_job(job)
    return job


def _store(outcome: Outcome, store: JobStore, job: Job, order: Order) -> None:
    found = not_measured_live(store, job.id, outcome.occupations) if order.kind == "logs" else outcome.occupations
    stored = store_computed(store, job.id, found, outcome.trace, outcome.inputs, order.setup.keys())
    store_records(store, job.id, outcome.records)
    outcome.notes.append(f"Occupations added to the job {job.name!r}: {stored.added}.")
    if stored.unchanged:
        outcome.notes.append(f"{stored.unchanged} were there already and stay as they are.")
    if live := len(outcome.occupations) - len(found):
        outcome.notes.append(f"{live} were measured live and stay as they are. `rover job mend` changes those.")
    if stored.replaced:
        listed = ", ".join(f"{old.name} of {iso_posix(old.start)}" for old in stored.replaced[:10])
        outcome.notes.append(
            f"Earlier versions replaced: {len(stored.replaced)} ({listed}). `rover job undo` goes back."
        )


def _deliver(
    view: JobView, store: JobStore, outcome: Outcome, points: Path | None, report: BinaryIO | None, language: str
) -> list[str]:
    register, own = view.register(), {made.name for made in outcome.occupations}
    # An incomplete point waits for its pole or its second occupation, and fails only a file that lacks its number.
    verdicts = {point.assessment.verdict for point in register.points if point.name in own}
    outcome.something_missing |= "rejected" in verdicts or bool(points and any(p.failed for p in register.points))
    outcome.doubted |= bool(verdicts - {"accepted"})
    lines = verdict_lines(register)
    if report:
        from rover.formats.report.survey_report import survey_report

        report.write(survey_report(view, store, language))
        report.flush()
    if points:  # last, since it appears at once
        format_name = format_of(points, None)
        sheet, _ = job_export(view, format_name)
        save_sheet(sheet, points, format_name)
        lines += sheet.notes
    return lines
