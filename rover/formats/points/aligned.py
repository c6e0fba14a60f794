"""Columns that are lined up with spaces. There an empty cell shows only as a gap."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Span: TypeAlias = tuple[int, int]

_CELL = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_COORDINATE = re.compile(r"\d{5}|\d'\d{3}|\d[.,]\d{5}")


@dataclass(frozen=True)
class Alignment:
    spans: list[Span]
    """Of each column, in characters."""
    header: str | None
    """The line above the columns, if its phrases are as many as they are."""

    def with_blanks_quoted(self, text: str) -> str:
        """Its lines end in a line feed."""
        text = text.expandtabs() if "\t" in text else text
        characters = np.frombuffer(f"\n{text}\n".encode("ascii", "replace"), np.uint8)
        ends = np.flatnonzero(characters == ord("\n"))
        written = np.cumsum(characters > ord(" "), dtype=np.int32)

        def written_before(place: int) -> NDArray[np.int32]:
            return written[np.minimum(ends[:-1] + place, ends[1:])]

        has_gap = np.zeros(len(ends) - 1, bool)
        for start, end in self.spans[:-1]:
            until_end = written_before(end)
            has_gap |= (written_before(start) == until_end) & (until_end < written[ends[1:]])
        if not has_gap.any() and not (self.header and self.header in text):
            return text
        lines = zip(text.split("\n"), has_gap.tolist(), strict=True)
        return "\n".join(self._line(line) if gap or line.rstrip() == self.header else line for line, gap in lines)

    def _line(self, line: str) -> str:
        if line.rstrip() == self.header:
            return " ".join(f'"{phrase}"' for phrase in _PHRASE.findall(line))
        if not _COORDINATE.search(line):
            return line
        ends, cells = [end for _, end in self.spans], list[str]()
        for cell in _CELL.finditer(line):
            column = min(bisect_right(ends, cell.start()), len(ends) - 1)
            cells += ['""'] * (column - len(cells)) + [cell[0]]
        return " ".join(cells)


def find_alignment(sample: Sequence[str]) -> Alignment | None:
    """None where the lines keep no common columns."""
    lines = [line.expandtabs() for line in sample]
    data = [line for line in lines if len(_COORDINATE.findall(line)) >= 2]
    if not any("  " in line.rstrip() for line in data):
        return None
    spans = _spans(data)
    ends = [end for _, end in spans]
    places = {bisect_right(ends, list(_COORDINATE.finditer(line))[1].start()) for line in data}
    if len(spans) < 2 or (len(places) > 1 and len(spans) > max(len(_CELL.findall(line)) for line in data)):
        return None
    above = next((line for line in reversed(lines[: lines.index(data[0])]) if re.search(r"\w", line)), "")
    words, phrases = len(above.split()), len(_PHRASE.findall(above))
    # A column that is empty throughout shows in the header alone.
    with_header = _spans([*data, _PHRASE.sub(lambda phrase: "x" * len(phrase[0]), above)])
    if len(with_header) == phrases >= len(spans):
        return Alignment(with_header, above.rstrip() if words > phrases and '"' not in above else None)
    return Alignment(spans, None)


def _spans(lines: Sequence[str]) -> list[Span]:
    """The stretches of characters that some line writes in."""
    spans: list[Span] = []
    for start, end in sorted({cell.span() for line in lines for cell in _CELL.finditer(line)}):
        if spans and start <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(end, spans[-1][1])
        else:
            spans.append((start, end))
    return spans
