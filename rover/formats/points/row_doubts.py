"""The doubts of a block's rows. Most rows share theirs, so each different set is kept and worded once."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rover.formats.columns import Choices
from rover.formats.wording import OK, text_of
from rover.geodesy.arrays import Flags
from rover.survey.doubts import Doubt, Weight

Rows: TypeAlias = NDArray[np.intp]
Where: TypeAlias = Flags | Rows | Sequence[int]

GAPS = ("no_coordinate", "no_height", "stand_in", "short_row")
"""The file itself says that the number is not there. Anything else may be a slip, which the user can mend."""


def unreadable(text: str) -> Doubt:
    """Why a row gives no number. The text quotes the file, so it is passed on to the letter."""
    return Doubt("unreadable", Weight.NO_NUMBER, {"text": text})


def worded(doubts: Iterable[Doubt], line: int | None = None) -> tuple[str, str]:
    """A row's status and warning. What a file said and what we find again is said once."""
    parts: dict[Weight, dict[str, None]] = {weight: {} for weight in Weight}
    for doubt in doubts:
        text = str(doubt.values["text"]) if doubt.code == "unreadable" else text_of(doubt)
        parts[doubt.weight] |= dict.fromkeys(text.split("; "))
    status = "; ".join(parts[Weight.NO_NUMBER])
    return _on_line(status, line), "; ".join(parts[Weight.WARNING])


def _on_line(status: str, line: int | None) -> str:
    return OK if not status else status if line is None else f"line {line}: {status}"


class RowDoubts:
    def __init__(self, count: int) -> None:
        self._sets: list[tuple[Doubt, ...]] = [()]
        self._which = np.zeros(count, np.intp)

    def __getitem__(self, index: int) -> tuple[Doubt, ...]:
        return self._sets[int(self._which[index])]

    def add(self, doubt: Doubt, where: Where) -> None:
        earlier, which = np.unique(self._which[where], return_inverse=True)
        self._which[where] = len(self._sets) + which
        self._sets += [(*self._sets[place], doubt) for place in earlier.tolist()]

    def add_at(self, index: int, *doubts: Doubt) -> None:
        self._sets.append((*self[index], *doubts))
        self._which[index] = len(self._sets) - 1

    def having(self, test: Callable[[Doubt], bool]) -> Flags:
        return np.array([any(map(test, doubts)) for doubts in self._sets])[self._which]

    def without_number(self) -> Flags:
        return self.having(lambda doubt: doubt.weight is Weight.NO_NUMBER)

    def counted(self) -> list[tuple[tuple[Doubt, ...], int]]:
        """Each set that occurs, and its number of rows."""
        return [(self._sets[place], count) for place, count in enumerate(np.bincount(self._which).tolist()) if count]

    def worded(self, lines: Sequence[int] | None) -> tuple[Choices, Choices]:
        """The status and the warning of every row. A status names its line, if `lines` gives it."""
        used = np.bincount(self._which, minlength=len(self._sets)) > 0
        which = (np.cumsum(used) - 1)[self._which]
        texts = [worded(doubts) for doubts, is_used in zip(self._sets, used, strict=True) if is_used]
        statuses, status_of = [status for status, _ in texts], which.copy()
        if lines is not None:
            for index in np.flatnonzero(self.without_number()).tolist():
                statuses.append(_on_line(statuses[which[index]], lines[index]))
                status_of[index] = len(statuses) - 1
        return Choices(statuses, status_of), Choices([warning for _, warning in texts], which)
