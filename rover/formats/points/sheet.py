"""Points on their way out, in the form that every writer takes."""

import math
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from rover.formats.points.options import ROLES
from rover.formats.points.row_doubts import RowDoubts
from rover.geodesy.arrays import Floats
from rover.geodesy.epochs import format_epoch
from rover.geodesy.frames import Frame
from rover.survey.doubts import Doubt

RESULT_COLUMNS = ("frame", "epoch", "sigma_h", "status", "warning")
_BLOCK_ROWS = 4096


@dataclass(frozen=True)
class SheetBlock:
    others: list[Sequence[str]]
    """The sheet's other columns, name and code among them."""
    coordinates: tuple[Floats, ...]
    epoch: Floats
    sigma_h: Floats
    doubts: RowDoubts
    lines: Sequence[int] | None = None
    """In the file that the points were read from."""


class SheetRow(NamedTuple):
    """For points that come one by one."""

    others: list[str]
    coordinates: tuple[float, float, float]
    epoch: float
    sigma_h: float
    doubts: Sequence[Doubt]


def sheet_blocks(rows: Iterable[SheetRow]) -> Iterator[SheetBlock]:
    remaining = iter(rows)
    while block := list(islice(remaining, _BLOCK_ROWS)):
        *coordinates, epoch, sigma_h = np.array([(*row.coordinates, row.epoch, row.sigma_h) for row in block]).T
        doubts = RowDoubts(len(block))
        for index, row in enumerate(block):
            if row.doubts:
                doubts.add_at(index, *row.doubts)
        yield SheetBlock(
            list(zip(*(row.others for row in block), strict=True)), tuple(coordinates), epoch, sigma_h, doubts
        )


class WordedRow(NamedTuple):
    """For formats that are written point by point."""

    others: Sequence[str]
    coordinates: tuple[float, ...]
    epoch: float
    sigma_h: float
    status: str
    warning: str


@dataclass
class Sheet:
    frame: Frame
    frame_name: str
    fit: str | None
    other_columns: list[str]
    coordinates_at: int
    """How many of the other columns come before the coordinates."""
    blocks: Iterable[SheetBlock]
    roles: Mapping[str, int] = field(default_factory=dict)
    """Which of the other columns are the name, type, code and note."""
    numeric: Collection[str] = ()
    """Those of the other columns that hold numbers."""
    notes: list[str] = field(default_factory=list)
    """A writer adds what its format could not hold."""

    @property
    def header(self) -> list[str]:
        before, after = self.other_columns[: self.coordinates_at], self.other_columns[self.coordinates_at :]
        return [*before, *self.frame.columns, *after, *RESULT_COLUMNS, *(["fit"] if self.fit else [])]

    @property
    def height_title(self) -> str:
        return self.frame_name + (f" with the local fit {self.fit}" if self.fit else "")

    @property
    def decimals(self) -> int:
        """Of the first two coordinates."""
        return 10 if "lat" in self.frame.columns else 4

    def rows(self) -> Iterator[WordedRow]:
        for block in self.blocks:
            count = len(block.epoch)
            others = zip(*block.others, strict=True) if block.others else [()] * count
            coordinates = zip(*(axis.tolist() for axis in block.coordinates), strict=True)
            texts = (map(said.texts.__getitem__, said.which.tolist()) for said in block.doubts.worded(block.lines))
            columns = others, coordinates, block.epoch.tolist(), block.sigma_h.tolist(), *texts
            yield from map(WordedRow._make, zip(*columns, strict=True))

    def text(self, row: WordedRow, role: str) -> str:
        return label_of(row.others[self.roles[role]]) if role in self.roles else ""

    def name(self, row: WordedRow) -> str:
        """With LTOP's point type, which tells apart the points of one name."""
        return f"{self.text(row, 'name')} {self.text(row, 'type')}".strip()

    def cells(self, row: WordedRow) -> list[str]:
        first, second, third = row.coordinates
        decimals = self.decimals
        return [
            *row.others[: self.coordinates_at],
            *(number_text(first, decimals), number_text(second, decimals), number_text(third, 4)),
            *row.others[self.coordinates_at :],
            *(self.frame_name, epoch_text(row.epoch), number_text(row.sigma_h, 4), row.status, row.warning),
            *([self.fit] if self.fit else []),
        ]

    def placed_rows(self, holds: Collection[str] | None = None) -> Iterator[WordedRow]:
        """For a format with no place for a point that has no coordinates.

        One without free columns names the roles and other columns that it `holds`. The notes name the rest.
        """
        held = {at for role, at in self.roles.items() if role in (holds or ())}
        held |= {self.roles["verdict"]} if "verdict" in self.roles else set()  # it goes on in the warning
        held |= {at for at, name in enumerate(self.other_columns) if name in (holds or ()) and name not in ROLES}
        watched = [] if holds is None else [at for at in range(len(self.other_columns)) if at not in held]
        left_out, lost, loses_sigma = 0, set[int](), False
        for row in self.rows():
            if math.isnan(row.coordinates[0]):
                left_out += 1
                continue
            lost.update(at for at in watched if row.others[at].strip())
            loses_sigma |= holds is not None and "sigma_h" not in holds and row.sigma_h > 0 and not row.warning
            yield row
        if left_out:
            self.notes.append(
                f"{left_out} without coordinates are not in this file. CSV would list them with the reason."
            )
        if names := [self.other_columns[at] for at in sorted(lost)] + ["sigma_h"] * loses_sigma:
            self.notes.append(f"This format has no place for these columns, which are left out: {', '.join(names)}.")


def label_of(cell: str) -> str:
    """macOS may write a letter and its accent apart. They look the same, so they must compare the same."""
    return unicodedata.normalize("NFC", cell.strip())


def number_text(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{value:z.{decimals}f}"


def epoch_text(epoch: float) -> str:
    return "" if math.isnan(epoch) else format_epoch(epoch)


def remarks_on(row: WordedRow) -> dict[str, str]:
    """What must stay with a point in a format that can only hold it as a comment before it."""
    remarks = {"status": row.status} if row.status != "ok" else {}
    if row.warning:
        remarks |= {"warning": row.warning, "sigma_h": number_text(row.sigma_h, 4)}
    return {key: " ".join(text.split()) for key, text in remarks.items() if text}
