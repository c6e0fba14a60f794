"""The office's two workflows, for the command line and the app alike: logs or a baseline, to rows and a job."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

from rover.formats.logs.inputs import fingerprint
from rover.formats.logs.position_csv import PositionWriter
from rover.formats.logs.reader import TrackReader
from rover.geodesy.errors import RoverError
from rover.office.baseline.solve import BaselineTask, solve_baseline
from rover.survey.marks import Models
from rover.survey.position import locate
from rover.survey.records import InputFile, Job, Occupation
from rover.survey.setup import Setup, pinned
from rover.survey.store import JobStore
from rover.survey.track import Appointment, DetectedStops, ListedOccupations, Stretch, Trace

_MOST_LISTED = 12


@dataclass(frozen=True)
class JobTarget:
    """Where occupations go, and how they are found in a track."""

    store: JobStore
    job: Job
    appointments: Sequence[Appointment] | None = None
    stop_seconds: float | None = None


@dataclass
class Outcome:
    notes: list[str] = field(default_factory=list)
    statuses: Counter[str] = field(default_factory=Counter)
    warnings: Counter[str | None] = field(default_factory=Counter)
    setups: dict[Setup, None] = field(default_factory=dict)
    something_missing: bool = False
    """A refused file, a listed occupation that was not found, or a baseline with no fix."""

    @property
    def complete(self) -> bool:
        return set(self.statuses) <= {"ok"} and not self.something_missing

    def lines(self) -> list[str]:
        used = dict.fromkeys(
            f"Set-up of the rows: pole and offset {setup.drop:.3f} m, source epoch {setup.source_epoch}, "
            f"source heights {setup.source_heights}."
            for setup in self.setups
        )
        lines = [
            *self.notes,
            *list(used)[:_MOST_LISTED],
            f"{self.statuses['ok']} of {self.statuses.total()} rows converted.",
        ]
        lines += [f"  {n} not converted: {why}" for why, n in self.statuses.most_common(_MOST_LISTED) if why != "ok"]
        return lines + [f"  {n} with a warning: {why}" for why, n in self.warnings.most_common(_MOST_LISTED) if why]


@dataclass(frozen=True)
class Office:
    rows: BinaryIO
    """Takes the CSV."""
    models: Models
    height: str | None = None
    epoch: str | None = None
    """Where these two are None, a recording's own choice holds, and otherwise the default."""
    target: JobTarget | None = None

    def process_logs(
        self, files: Sequence[Path], setup: Mapping[str, Any], first_day: int | None, progress: Callable[[float], None]
    ) -> Outcome:
        reader, outcome, trace = TrackReader(setup, first_day, self.models.pack.identity), Outcome(), Trace()
        finder = self._finder()
        self._write(reader.read(files, progress), outcome, [finder, trace] if finder else [], geocentric=False)
        outcome.notes += [line for summary in reader.summaries for line in summary.lines()]
        outcome.something_missing = any(summary.refused for summary in reader.summaries)
        if not outcome.statuses:
            remedy = "No position was found. A log needs GGA or GNS sentences, RTCM 1005 or 1006, or RTKLIB's rows."
            raise RoverError("\n".join([remedy, *outcome.notes]))
        if finder:
            self._store(self._found(finder, outcome), trace, [fingerprint(path) for path in reader.used], outcome)
        return outcome

    def process_baseline(self, task: BaselineTask, name: str | None) -> Outcome:
        """A static session gives one row and one occupation; a kinematic one is a track like any other."""
        solved, trace = solve_baseline(task, self.models.pack), Trace()
        outcome = Outcome(solved.notes, something_missing=not any(fix.quality == "fixed" for fix in solved.track.fixes))
        trace.feed(solved.track)
        if solved.final is not None:
            self._write([replace(solved.track, fixes=[solved.final])], outcome, [], geocentric=True)
            occupation = solved.occupation(name or solved.marker or "ROVER", self.models.pack.identity)
            self._store([occupation], trace, solved.inputs, outcome)
            return outcome
        finder = self._finder()
        self._write([solved.track], outcome, [finder] if finder else [], geocentric=True)
        if finder:
            self._store(self._found(finder, outcome), trace, solved.inputs, outcome)
        return outcome

    def _finder(self) -> ListedOccupations | DetectedStops | None:
        target, pack = self.target, self.models.pack.identity
        if target is None:
            return None
        if (target.appointments is None) == (target.stop_seconds is None):
            raise RoverError(
                "Say how to find the points in the track: with either --occupations LIST or --stops SECONDS."
            )
        if target.appointments is not None:
            return ListedOccupations(target.appointments, target.job.settings.gate, pack)
        earlier = target.store.occupations(target.job.id)
        return DetectedStops(target.stop_seconds or 0.0, target.job.settings.gate, pack, earlier)

    def _write(
        self,
        track: Iterable[Stretch],
        outcome: Outcome,
        listeners: Sequence[ListedOccupations | DetectedStops | Trace],
        geocentric: bool,
    ) -> None:
        writer = PositionWriter(self.rows, self.models.fit is not None, geocentric)
        for given in track:
            epoch = pinned(given.setup.source_epoch, self.models.pack.reference_epoch)
            stretch = replace(given, setup=replace(given.setup, source_epoch=epoch))
            outcome.setups[stretch.setup] = None
            choice = stretch.choice.overridden(self.height, self.epoch)
            if self.models.fit is not None and choice.height != "ln02":
                raise RoverError("A local fit corrects LN02 heights: add --height ln02.")
            positions = locate(stretch.fixes, stretch.setup, choice, self.models)
            writer.write(positions)
            outcome.statuses.update(positions.status.tolist())
            outcome.warnings.update(positions.warning.tolist())
            for listener in listeners:
                listener.feed(stretch)

    def _found(self, finder: ListedOccupations | DetectedStops, outcome: Outcome) -> list[Occupation]:
        occupations, notes = finder.finish()
        outcome.notes += notes
        listed = self.target and self.target.appointments
        outcome.something_missing |= len(occupations) < (len(listed) if listed else 1)
        return occupations

    def _store(self, occupations: list[Occupation], trace: Trace, inputs: list[InputFile], outcome: Outcome) -> None:
        if self.target is None:
            return
        added = self.target.store.add(self.target.job.id, occupations, trace, inputs)
        outcome.notes.append(f"Occupations added to the job {self.target.job.name!r}: {added}.")
        if again := len(occupations) - added:
            outcome.notes.append(f"{again} were there already and stay as they are. `rover job mend` changes a pole.")
