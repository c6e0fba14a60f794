"""Points on their way out, in the form that every writer takes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from rover.geodesy.epochs import format_epoch
from rover.geodesy.frames import Frame

RESULT_COLUMNS = ("frame", "epoch", "sigma_h", "status", "warning")


class SheetRow(NamedTuple):
    name: str
    code: str
    others: list[str]
    """The cells of the sheet's other columns, name and code among them."""
    coordinates: tuple[float, float, float]
    epoch: float
    sigma_h: float
    status: str
    warning: str | None


@dataclass
class Sheet:
    frame: Frame
    frame_name: str
    fit: str | None
    other_columns: list[str]
    coordinates_at: int
    """How many of the other columns come before the coordinates."""
    rows: Iterable[SheetRow]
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

    def cells(self, row: SheetRow) -> list[str]:
        first, second, third = row.coordinates
        decimals = self.decimals
        return [
            *row.others[: self.coordinates_at],
            *(number_text(first, decimals), number_text(second, decimals), number_text(third, 4)),
            *row.others[self.coordinates_at :],
            *(self.frame_name, epoch_text(row.epoch), number_text(row.sigma_h, 4), row.status, row.warning or ""),
            *([self.fit] if self.fit else []),
        ]

    def placed_rows(self) -> Iterable[SheetRow]:
        """For a format with no place for a point that has no coordinates."""
        left_out = 0
        for row in self.rows:
            if math.isnan(row.coordinates[0]):
                left_out += 1
            else:
                yield row
        if left_out:
            self.notes.append(
                f"{left_out} without coordinates are not in this file. CSV would list them with the reason."
            )


def number_text(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{value:z.{decimals}f}"


def epoch_text(epoch: float) -> str:
    return "" if math.isnan(epoch) else format_epoch(epoch)
