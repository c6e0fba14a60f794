"""What `process` and `baseline` do around their own work: the job, the outputs and the verdicts. Import it late."""

import secrets
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import typer

from rover.cli import common
from rover.formats.catalogue import Words
from rover.formats.job_sheet import job_sheet, verdict_lines
from rover.formats.output import refuse_overwriting, write_atomically
from rover.formats.points.appointments import read_appointments
from rover.formats.points.writer import format_of
from rover.geodesy.errors import RoverError
from rover.office.process import JobTarget, Office, Outcome
from rover.survey.fit import Fit
from rover.survey.job_view import JobView
from rover.survey.marks import Models
from rover.survey.records import JobSettings
from rover.survey.rules import Rules, load_rules
from rover.survey.setup import HeightChoice
from rover.survey.store import JobStore


@dataclass(frozen=True, kw_only=True)
class OfficeRun:
    output: Path | None
    height: str | None
    epoch: str | None
    day: int | None
    models: Models
    data_dir: Path | None
    job: str | None
    occupations: Path | None
    time_zone: str
    stops: float | None
    category: str | None
    level: int | None
    points: Path | None
    report: Path | None
    language: str

    def execute(self, inputs: Sequence[Path | None], work: Callable[[Office], Outcome]) -> None:
        outputs = [path for path in (self.output, self.points, self.report) if path]
        for path in outputs:
            refuse_overwriting(path, [*inputs, self.occupations])
        if len({path.resolve() for path in outputs}) < len(outputs):
            raise RoverError("Two outputs have the same name, and one would replace the other.")
        if self.output and (other := format_of(self.output, None)) != "csv":
            raise RoverError(f"-o takes every epoch, as CSV. For points as {other}, use --points {self.output}.")
        # A slip in these is refused now rather than after the work.
        Words(self.language)
        HeightChoice().overridden(self.height, self.epoch)
        rules = load_rules(common.data_folder(self.data_dir))
        with ExitStack() as stack:
            wanted = self.job or self.occupations or self.stops is not None or self.points or self.report
            target = self._target(stack, rules, inputs[0]) if wanted else None
            with common.open_output(self.output) as rows:
                outcome = work(Office(rows, self.models, self.height, self.epoch, target))
            common.say(outcome.lines())
            if target:
                self._deliver(JobView.load(target.store, target.job, self.models.pack, rules), target.store)
        raise typer.Exit(0 if outcome.complete else 1)

    def _target(self, stack: ExitStack, rules: Rules, first_input: Path | None) -> JobTarget:
        """Without --job, the points pass through a job that is not kept."""
        appointments = None
        if self.occupations:
            notes: list[str] = []
            with self.occupations.open("rb") as file:
                appointments = read_appointments(file, _zone(self.time_zone), self.day, notes)
            common.say(notes)
        if self.stops is not None and not self.stops > 0:
            raise RoverError("--stops takes the least length of a stop in seconds, such as 30.")
        folder = (
            common.data_folder(self.data_dir) if self.job else Path(stack.enter_context(tempfile.TemporaryDirectory()))
        )
        store, name = (
            stack.enter_context(JobStore(folder)),
            self.job or (first_input.stem[:80] if first_input else "job"),
        )
        existing = store.job_named(name)
        changes = common.given(category=self.category, level=self.level, height=self.height, epoch=self.epoch)
        settings = replace(existing.settings if existing else JobSettings(), **changes)
        rules.tolerance(settings.category, settings.level)
        job = replace(existing or store.create_job(secrets.token_hex(8), name, settings), settings=settings)
        if isinstance(self.models.fit, Fit):
            job = replace(job, fit=self.models.fit.to_json())
        store.save_job(job)
        return JobTarget(store, job, appointments, self.stops)

    def _deliver(self, view: JobView, store: JobStore) -> None:
        register = view.register()
        common.say(verdict_lines(register))
        if self.points:
            format_name = format_of(self.points, None)
            sheet = job_sheet(register, format_name)
            common.write_sheet(sheet, self.points, format_name)
            common.say(sheet.notes)
        if self.report:
            from rover.formats.report.survey_report import survey_report

            write_atomically(self.report, survey_report(view, store, self.language))


def _zone(name: str) -> tzinfo:
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise RoverError(f"{name!r} is not a time zone. Write UTC or Europe/Zurich.") from None
