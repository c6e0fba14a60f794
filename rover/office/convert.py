"""A point file from one frame into another, a batch at a time."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from rover.formats.points.reader import Batch, PointReader
from rover.formats.points.sheet import RESULT_COLUMNS, Sheet, SheetRow
from rover.geodesy.errors import RoverError
from rover.geodesy.explain import Step
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.transformer import Transformer
from rover.survey.marks import Models

_PROBLEMS_KEPT = 10
_ZERO_HEIGHT = "a height of exactly 0 is usually a stand-in for an unknown one"


class Conversion:
    """Its sheet converts as it is written. Afterwards, the counts say how it went."""

    def __init__(self, reader: PointReader, target: Frame, models: Models, explained: int = 0) -> None:
        """`explained` is the number of points, from the first, to keep explanations of."""
        self._reader, self._target, self._to_explain = reader, target, explained
        self._transformer = Transformer(reader.frame, target, models=models.pack, fit=models.fit)
        if reader.frame.columns[2] not in reader.roles and (target.height != "ellipsoid" or target.is_geocentric):
            raise RoverError(
                f"{target} needs heights, but no column holds them in {reader.height_name}: the file has "
                f"{', '.join(reader.names)}. Check the frame, or name the column with --column h=HEADER."
            )
        self._reference_epoch = models.pack.reference_epoch
        self.total = self.failed = 0
        self.problems: list[str] = []
        self.warnings: Counter[str] = Counter()
        self.explanations: list[tuple[str, list[Step]]] = []

        roles, names = reader.roles, reader.names
        consumed = {roles[role] for role in (*reader.frame.columns, "sigma_h") if role in roles}
        if {"frame", "status", "sigma_h"} <= set(names):  # our own earlier results, which the new ones replace
            consumed |= {index for index, name in enumerate(names) if name in (*RESULT_COLUMNS, "fit")}
        consumed |= {roles[role] for role in ("epoch", "frame") if role in roles and names[roles[role]].lower() == role}
        self._kept = [index for index in range(len(names)) if index not in consumed]
        self.sheet = Sheet(
            target,
            target.height_name(models.pack.name),
            models.fit.name if models.fit else None,
            _distinct([names[index] for index in self._kept], {*target.columns, *RESULT_COLUMNS, "fit"}),
            sum(index < min(consumed) for index in self._kept),
            self._rows(),
            reader.notes,
        )

    def _rows(self) -> Iterator[SheetRow]:
        for batch in self._reader.batches():
            yield from self.converted(batch)
        if not self.total:
            raise RoverError("The file has a header but no points.")

    def converted(self, batch: Batch, at_own_epoch: bool = False) -> Iterator[SheetRow]:
        reader = self._reader
        given = batch.numbers | {
            name: np.nan_to_num(values) for name, values in batch.numbers.items() if name == "sigma_h"
        }
        if at_own_epoch and reader.frame.height in CHVRF_HEIGHTS:
            stated = reader.frame.epoch or self._reference_epoch
            given["epoch"] = given["to_epoch"] = np.nan_to_num(given.get("epoch", np.nan), nan=stated)
        result = self._transformer.transform(**given)
        coordinates = zip(*(getattr(result, name).tolist() for name in self._target.columns), strict=True)
        zero = (given["h"] == 0).tolist() if "h" in given else [False] * len(batch.lines)
        columns = (
            batch.cells,
            coordinates,
            result.epoch.tolist(),
            result.sigma_h.tolist(),
            result.status,
            result.warning,
        )
        for index, (cells, place, epoch, sigma, status, warning) in enumerate(zip(*columns, strict=True)):
            name = reader.text(cells, "name")
            self.total += 1
            if status != "ok":
                status = batch.problems[index] or f"line {batch.lines[index]}: {status}{reader.hint(batch, index)}"
                self.failed += 1
                self.problems += [status] if self.failed <= _PROBLEMS_KEPT else []
                epoch = math.nan
            elif zero[index]:
                warning = f"{warning}; {_ZERO_HEIGHT}" if warning else _ZERO_HEIGHT
            if warning:
                self.warnings[warning] += 1
            if self.total <= self._to_explain and not batch.problems[index]:
                steps = self._transformer.explain(**{role: float(values[index]) for role, values in given.items()})
                self.explanations.append((name or f"line {batch.lines[index]}", steps))
            others = [cells[column] for column in self._kept]
            yield SheetRow(name, reader.text(cells, "code"), others, place, epoch, sigma, status, warning)

    def summary(self) -> list[str]:
        lines = [*self.sheet.notes, f"{self.total - self.failed} of {self.total} points converted."]
        lines += [f"  {problem}" for problem in self.problems]
        lines += [f"  and {self.failed - len(self.problems)} more"] if self.failed > len(self.problems) else []
        return lines + [f"  {count} with a warning: {warning}" for warning, count in self.warnings.items()]


def _distinct(names: list[str], taken: set[str]) -> list[str]:
    """A column of the user's that has the name of one of ours is kept under another."""
    distinct = []
    for name in names:
        while name.lower() in taken:
            name += "_input"
        taken.add(name.lower())
        distinct.append(name)
    return distinct
