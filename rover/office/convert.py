"""A point file from one frame into another, a batch at a time."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rover.formats.points.gsi import shortened
from rover.formats.points.reader import Batch, PointReader
from rover.formats.points.row_doubts import worded
from rover.formats.points.sheet import RESULT_COLUMNS, Sheet, SheetBlock
from rover.formats.points.testimony import is_rejection
from rover.geodesy.arrays import Flags, Floats
from rover.geodesy.epochs import LHN95_EPOCH
from rover.geodesy.errors import RoverError
from rover.geodesy.explain import Step
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.outcome import Caution, Reason
from rover.geodesy.result import outcomes_of
from rover.geodesy.site import LocalFit
from rover.geodesy.transformer import Transformer
from rover.office.input_sigma import input_sigma
from rover.survey.doubts import of_geodesy
from rover.survey.marks import Models

_PROBLEMS_KEPT, _WARNINGS_KEPT = 10, 20
# The reader has already said why such a row has none.
_FOR_WANT_OF_A_NUMBER = (Reason.BAD_COORDINATE, Reason.NO_HEIGHT, Reason.NO_EPOCH)
_OTHER_WARNINGS = "other ones"


class Conversion:
    """Its sheet converts as it is written. Afterwards, the counts say how it went."""

    def __init__(self, reader: PointReader, target: Frame, models: Models, explained: int = 0) -> None:
        """`explained` is the number of points, from the first, to keep explanations of."""
        source, target = _fitted_frames(reader, target, models.fit)
        self._reader, self._source, self._target = reader, source, target
        self._models, self._to_explain = models, explained
        self._transformers = {
            is_static: Transformer(replace(source, static=is_static), target, models=models.pack, fit=models.fit)
            for is_static in (False, True)
        }
        if source.columns[2] not in reader.roles:
            if target.height != "ellipsoid" or target.is_geocentric:
                raise RoverError(f"{target} needs heights, but {reader.missing_heights()}.")
            if reader.height_column.question:
                reader.notes.append(f"Heights are left empty, as {reader.missing_heights()}.")
        self.total = self.failed = self.rejected = 0
        self.problems: list[str] = []
        self.warnings: Counter[str] = Counter()
        self.explanations: list[tuple[str, list[Step]]] = []

        replaced = self._replaced_columns()
        self._kept = [at for at in range(len(reader.names)) if at not in replaced]
        self.sheet = Sheet(
            target,
            target.height_name(models.pack.name),
            models.fit.name if models.fit else target.fit,
            _distinct([reader.names[at] for at in self._kept], {*target.columns, *RESULT_COLUMNS, "fit"}),
            sum(at < min(reader.roles[role] for role in source.columns if role in reader.roles) for at in self._kept),
            self._blocks(),
            {role: self._kept.index(at) for role, at in reader.roles.items() if at in self._kept},
            notes=reader.notes,
        )

    def _replaced_columns(self) -> set[int]:
        """Those whose content goes on in the result's own columns."""
        reader = self._reader
        roles, names, testimony = reader.roles, reader.names, reader.testimony
        replaced = {roles[role] for role in reader.frame.columns if role in roles}
        ours = {*RESULT_COLUMNS, "fit"} - ({"epoch"} if self._source.fit and not testimony.is_ours else set())
        replaced |= {at for role, at in roles.items() if role in ours and names[at].lower() == role}
        if testimony.is_ours:
            replaced |= {
                at
                for at, name in enumerate(names)
                if (name in ours and not any(reader.sample[at])) or (name == "sigma_h" and reader.is_process_file)
            }
        return replaced

    def _blocks(self) -> Iterator[SheetBlock]:
        for batch in self._reader.batches():
            yield self.converted(batch)
        if not self.total:
            raise RoverError("The file has a header but no points.")

    def converted(self, batch: Batch, at_own_epoch: bool = False) -> SheetBlock:
        """It adds the conversion's doubts to the batch's."""
        source, doubts = self._source, batch.doubts
        given = {role: values for role, values in batch.numbers.items() if role != "sigma_h"}
        static = self._static_rows(batch)
        if (sigma := input_sigma(self._reader, batch, self._models)) is not None:
            given["sigma_h"] = np.nan_to_num(sigma, nan=0.0, posinf=math.nan)
        if at_own_epoch and source.height in CHVRF_HEIGHTS:
            stated = source.epoch or self._models.pack.reference_epoch
            given["epoch"] = given["to_epoch"] = np.nan_to_num(
                given.get("epoch", np.full(len(static), np.nan)), nan=stated
            )
        numbers, outcomes = self._transformed(given, static)
        if (undated := outcomes.get(Reason.NO_EPOCH)) is not None and not (source.is_itrf or self._target.is_itrf):
            # East and north need no epoch, so any will do for them. The height is blanked below.
            placed, _ = self._transformed(given | {"epoch": np.full(len(static), LHN95_EPOCH)}, static)
            numbers = {name: np.where(undated, placed[name], values) for name, values in numbers.items()}
        is_bare_date = self._reader.roles.get("epoch") == self._reader.roles.get("date")
        for index, doubt in batch.undated.items():
            if (undated is not None and undated[index]) or not (is_bare_date or source.fit):
                doubts.add_at(index, doubt)
        self._add_outcomes(batch, outcomes)

        failed = doubts.without_number()
        for name in (*self._target.columns[0 if self._target.is_geocentric else 2 :], "epoch", "sigma_h"):
            numbers[name] = np.where(failed, np.nan, numbers[name])
        self._explain(batch, given, static, failed)
        self._count(batch, failed)
        coordinates = tuple(numbers[name] for name in self._target.columns)
        others = [batch.columns[at] for at in self._kept]
        return SheetBlock(others, coordinates, numbers["epoch"], numbers["sigma_h"], doubts, batch.lines)

    def _static_rows(self, batch: Batch) -> Flags:
        """Nobody measured by GNSS at 1993.0, so that epoch stands for static coordinates."""
        reader, source, count = self._reader, self._source, len(batch.lines)
        if "epoch" not in batch.numbers or source.is_itrf or source.height in CHVRF_HEIGHTS:
            return np.full(count, source.static)
        epochs = batch.numbers["epoch"]
        static: Flags = epochs == LHN95_EPOCH
        if source.height != "ellipsoid":  # it is a levelled height's epoch too
            at = reader.roles.get("epoch_ellipsoid")
            static &= False if at is None else reader.values.epochs(batch.columns, at)[0] == LHN95_EPOCH
        static |= source.static & (np.isnan(epochs) | (epochs == LHN95_EPOCH))
        return static

    def _transformed(
        self, given: dict[str, Floats], static: Flags
    ) -> tuple[dict[str, Floats], dict[Reason | Caution, Flags]]:
        numbers = {name: np.empty(len(static)) for name in (*self._target.columns, "epoch", "sigma_h")}
        outcomes: dict[Reason | Caution, Flags] = {}
        for is_static, transformer in self._transformers.items():
            if (chosen := static == is_static).any():
                rows = slice(None) if chosen.all() else chosen
                result = transformer.transform(**{role: values[rows] for role, values in given.items()})
                for name, values in numbers.items():
                    values[rows] = getattr(result, name)
                for outcome, where in outcomes_of(result).items():
                    outcomes.setdefault(outcome, np.zeros(len(static), bool))[rows] = where
        return numbers, outcomes

    def _add_outcomes(self, batch: Batch, outcomes: dict[Reason | Caution, Flags]) -> None:
        explained = batch.doubts.without_number()
        for outcome, where in outcomes.items():
            batch.doubts.add(of_geodesy(outcome), where & ~explained if outcome in _FOR_WANT_OF_A_NUMBER else where)
            if outcome in (Reason.OFF_GRID, Reason.OFF_MESH, Reason.BAD_COORDINATE, Reason.BAD_HEIGHT):
                for index in np.flatnonzero(where & ~explained).tolist():
                    if hint := self._reader.hint(batch, index):
                        batch.doubts.add_at(index, hint)

    def _explain(self, batch: Batch, given: dict[str, Floats], static: Flags, failed: Flags) -> None:
        wanted = range(min(self._to_explain - self.total, len(failed)))
        names = self._reader.texts(batch, "name") if wanted else []
        for index in wanted:
            if not (failed[index] and any(doubt.code in ("unreadable", "carried") for doubt in batch.doubts[index])):
                point = {role: float(values[index]) for role, values in given.items()}
                steps = self._transformers[bool(static[index])].explain(**point)
                self.explanations.append((names[index] or f"line {batch.lines[index]}", steps))

    def _count(self, batch: Batch, failed: Flags) -> None:
        for index in np.flatnonzero(failed)[: _PROBLEMS_KEPT - len(self.problems)].tolist():
            self.problems.append(worded(batch.doubts[index], batch.lines[index])[0])
        self.total += len(failed)
        self.failed += int(failed.sum())
        for doubts, count in batch.doubts.counted():
            self.rejected += count * any(map(is_rejection, doubts))
            if warning := worded(doubts)[1]:
                has_room = warning in self.warnings or len(self.warnings) < _WARNINGS_KEPT
                self.warnings[warning if has_room else _OTHER_WARNINGS] += count

    @property
    def exit_code(self) -> int:
        return 1 if self.failed or self.rejected else 0

    def summary(self) -> list[str]:
        rejected = f" The file marks {self.rejected} as rejected." if self.rejected else ""
        lines = [*self.sheet.notes, f"{self.total - self.failed} of {self.total} points converted.{rejected}"]
        lines += [f"  {problem}" for problem in self.problems]
        lines += [f"  and {self.failed - len(self.problems)} more"] if self.failed > len(self.problems) else []
        return lines + [f"  {count} with a warning: {warning}" for warning, count in self.warnings.items()]


def _fitted_frames(reader: PointReader, target: Frame, fit: LocalFit | None) -> tuple[Frame, Frame]:
    """Fitted LN02 is a frame of its own, so what the file says of its fit must agree with the one that was given."""
    source, remedy = reader.frame, "If the file is mistaken, use --column fit="
    if source.fit is None:
        if fit is None or source.height != "ln02" or target.height == "ln02":
            return source, target
        if reader.testimony.says_unfitted:
            raise RoverError(
                f"The file says its height is LN02 by HTRANS alone and not in the local fit {fit.name!r}. Leave out "
                "--fit. If these are levelled heights, say so with --column fit="
            )
        return replace(source, fit=fit.name), target
    if fit is not None and source.fit not in (fit.name, shortened(fit.name)):
        raise RoverError(
            f"The file says its height is LN02 in the local fit {source.fit!r} and not in {fit.name!r}. "
            f"Give that fit with --fit. {remedy}"
        )
    if fit is None and target.height != "ln02":
        raise RoverError(
            f"The file says its height is LN02 in the local fit {source.fit!r}, which is a frame of its own. "
            f"Give that fit with --fit, or convert to a frame in ln02. {remedy}"
        )
    name = fit.name if fit else source.fit
    return replace(source, fit=name), replace(target, fit=name) if target.height == "ln02" else target


def _distinct(names: list[str], taken: set[str]) -> list[str]:
    """A column of the user's that has the name of one of ours is kept under another."""
    distinct = []
    for name in names:
        while name.lower() in taken:
            name += "_input"
        taken.add(name.lower())
        distinct.append(name)
    return distinct
