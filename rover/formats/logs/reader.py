"""Any mix of logs, recordings and solutions, as one track."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from rover.formats.logs.inputs import Input, open_inputs
from rover.formats.logs.receiver_log import RecordingReader, read_receiver_log
from rover.formats.logs.recording import is_recording
from rover.formats.logs.solution import UnusableSolutionError, is_solution, read_solution
from rover.formats.logs.summary import Summary
from rover.formats.rinex import is_rinex
from rover.survey.setup import Setup
from rover.survey.stretch import Stretch


class TrackReader:
    def __init__(self, setup_options: Mapping[str, Any], first_day: int | None, pack: str) -> None:
        """`setup_options` are the fields of the set-up that the user gave; they override a recording's own."""
        self._setup, self._first_day = Setup().changed(setup_options), first_day
        self._recordings = RecordingReader(setup_options, first_day, pack)
        self.summaries: list[Summary] = []
        self.used: dict[Path, None] = {}
        """The files that gave epochs."""

    def read(self, files: Sequence[Path], progress: Callable[[float], None]) -> Iterator[Stretch]:
        """`progress` hears the part that is done, from 0 to 1."""
        total, done = sum(path.stat().st_size for path in files) or 1, 0
        for path in files:
            with closing(open_inputs(path, lambda count: progress((done + count) / total))) as sources:  # noqa: B023
                for source in sources:
                    if not is_recording(source.head):
                        yield from self._recordings.finish()
                    self.summaries.append(summary := Summary(source.name))
                    yield from self._read(source, summary)
                    summary.notes += source.damage
                    if summary.epochs or is_recording(source.head):
                        self.used[path] = None
            done += path.stat().st_size
        yield from self._recordings.finish()

    def _counted(self, stretches: Iterator[Stretch]) -> Iterator[Stretch]:
        for stretch in stretches:
            if stretch.fixes:
                self.summaries[-1].epochs += len(stretch.fixes)
                yield stretch

    def _read(self, source: Input, summary: Summary) -> Iterator[Stretch]:
        if is_recording(source.head):
            yield from self._recordings.read(source, summary)
        elif is_rinex(source.head):
            summary.kind = "RINEX"
            summary.notes.append("it holds observations or orbits, not positions: use `rover baseline`")
        elif is_solution(source.head):
            try:
                yield from self._counted(read_solution(source, self._setup, summary))
            except UnusableSolutionError as error:
                summary.notes.append(str(error))
                summary.refused = True
        else:
            yield from read_receiver_log(source, self._setup, self._first_day, summary)
            if not (summary.tally.frames or summary.damage.unchecked_sentences):
                summary.kind = "not a log"
