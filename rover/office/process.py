"""An order's logs or baseline, to a row for each epoch and the occupations among them. Nothing is stored here."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np

from rover.formats.logs.inputs import fingerprint
from rover.formats.logs.position_csv import PositionWriter
from rover.formats.logs.reader import TrackReader
from rover.formats.wording import text_of
from rover.geodesy.errors import RoverError
from rover.office.order import Files, Order, Wanted
from rover.survey.averaging import sigma_h_of, sigma_position_of
from rover.survey.baseline_record import BaselineRecord
from rover.survey.doubts import Doubt, Weight
from rover.survey.marks import Models
from rover.survey.position import locate
from rover.survey.records import InputFile, Occupation
from rover.survey.setup import Setup
from rover.survey.stretch import Stretch
from rover.survey.trace import Trace
from rover.survey.track import DetectedStops, ListedOccupations

Finder: TypeAlias = ListedOccupations | DetectedStops

_MOST_LISTED = 12


@dataclass
class Outcome:
    notes: list[str] = field(default_factory=list)
    rows: int = 0
    converted: int = 0
    doubts: Counter[Doubt] = field(default_factory=Counter)
    """On how many rows."""
    setups: dict[Setup, None] = field(default_factory=dict)
    something_missing: bool = False
    """A refused file, a listed occupation that was not found, a baseline with no fix, or a point that failed."""
    doubted: bool = False
    occupations: list[Occupation] = field(default_factory=list)
    records: list[BaselineRecord] = field(default_factory=list)
    trace: Trace = field(default_factory=Trace)
    inputs: list[InputFile] = field(default_factory=list)

    @property
    def complete(self) -> bool:
        return self.converted == self.rows and not self.something_missing

    def lines(self) -> list[str]:
        used = dict.fromkeys(
            f"Set-up of the rows: pole and offset {setup.drop:.3f} m, source epoch {setup.source.epoch}, "
            f"source heights {setup.source.heights}."
            for setup in self.setups
        )
        lines = [*self.notes, *list(used)[:_MOST_LISTED]]
        lines += [f"{self.converted} of {self.rows} rows converted."] if self.rows else []
        for weight, title in (Weight.NO_NUMBER, "not converted"), (Weight.WARNING, "with a warning"):
            counted = [(doubt, count) for doubt, count in self.doubts.most_common() if doubt.weight is weight]
            lines += [f"  {count} {title}: {text_of(doubt)}" for doubt, count in counted[:_MOST_LISTED]]
        return lines


@dataclass(frozen=True)
class Processing:
    order: Order
    files: Files
    models: Models
    data_dir: Path
    rows: BinaryIO
    """Takes the CSV."""
    progress: Callable[[float], None]
    finder: Finder | None = None
    """Of occupations in a track."""
    wanted: Wanted = field(default_factory=Wanted)

    def run(self) -> Outcome:
        outcome = self._logs() if self.order.kind == "logs" else self._baseline()
        if self.finder:
            outcome.occupations, missing = self.finder.finish()
            outcome.notes += missing
            outcome.something_missing |= bool(missing)
        return outcome

    def _logs(self) -> Outcome:
        reader, outcome = TrackReader(self.order.setup, self.order.first_day, self.models.pack.identity), Outcome()
        self._write(reader.read(self.files.logs, self.progress), outcome, [outcome.trace] if self.finder else [])
        outcome.notes += [line for summary in reader.summaries for line in summary.lines()]
        outcome.something_missing = any(summary.refused for summary in reader.summaries)
        if not outcome.rows:
            needs = " A log needs GGA, GNS, GGK, NAV-PVT or PVTGeodetic, RTCM 1005 or 1006, or RTKLIB's rows."
            remedy = "No position was found." + ("" if all(summary.says_why for summary in reader.summaries) else needs)
            raise RoverError("\n".join([remedy, *outcome.notes]))
        outcome.inputs = [fingerprint(path) for path in reader.used] if self.finder else []
        return outcome

    def _baseline(self) -> Outcome:
        """A static session gives a row and an occupation for each base; a kinematic one is a track like any other."""
        from rover.office.baseline.workflow import solve_order

        solved = solve_order(self.order, self.files, self.wanted, self.models.pack, self.data_dir, self.progress)
        outcome = Outcome(solved.notes, something_missing=not solved.complete, inputs=solved.inputs)
        outcome.occupations, outcome.records = solved.occupations, solved.records
        names = iter(solved.occupations)

        def further_columns(stretch: Stretch) -> dict[str, list[str]]:
            name = made.name if (made := next(names, None)) else ""
            return {
                "sigma_ellipsoid": [f"{sigma_h_of(fix):.4f}" for fix in stretch.fixes],
                "sigma_position": [f"{sigma_position_of(fix):.4f}" for fix in stretch.fixes],
                "name": [name] * len(stretch.fixes),
                "base": [stretch.setup.source.name] * len(stretch.fixes),
            }

        self._write(solved.stretches, outcome, [outcome.trace] if self.finder else [], further_columns)
        return outcome

    def _write(
        self,
        track: Iterable[Stretch],
        outcome: Outcome,
        listeners: Sequence[Trace],
        further_columns: Callable[[Stretch], dict[str, list[str]]] = lambda stretch: {},
    ) -> None:
        writer = PositionWriter(self.rows, self.models.fit is not None, geocentric=self.order.kind != "logs")
        for given in track:
            source = given.setup.source.pinned(self.models.pack.reference_epoch)
            stretch = replace(given, setup=replace(given.setup, source=source))
            outcome.setups[stretch.setup] = None
            choice = stretch.choice.overridden(self.order.height, self.order.epoch)
            if self.models.fit is not None and choice.height != "ln02":
                raise RoverError("A local fit corrects LN02 heights: add --height ln02.")
            positions = locate(stretch, choice, self.models)
            if self.order.kind != "logs":  # abroad, x, y and z are the result, and keep their doubts
                positions.doubts.update(dict.fromkeys(stretch.doubts, ~np.isnan(positions.h_ellipsoid)))
            writer.write(positions, further_columns(stretch))
            outcome.rows += len(stretch.fixes)
            outcome.converted += int(np.count_nonzero(~np.isnan(positions.h)))
            outcome.doubts.update({doubt: int(np.count_nonzero(where)) for doubt, where in positions.doubts.items()})
            outcome.doubted |= any(d.weight is Weight.WARNING and where.any() for d, where in positions.doubts.items())
            for listener in (*listeners, *filter(None, [self.finder])):
                listener.feed(stretch)
