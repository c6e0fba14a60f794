"""A column of texts that still lie in the bytes they were read from. Most never need to become Python strings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

Spelled: TypeAlias = NDArray[np.uint8]
"""Texts as a matrix of bytes, [row, place in the text], in which a zero byte is padding."""

WIDEST_SPELLED = 256


class Cells(Sequence[str]):
    def __init__(self, content: bytes, starts: NDArray[np.intp], ends: NDArray[np.intp]) -> None:
        """`content` is UTF-8 with no zero byte in a cell, and goes on for WIDEST_SPELLED bytes after the last."""
        self._content, self._starts, self._ends = content, starts, ends

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Cells":
        if isinstance(texts, Cells):
            return texts
        joined = "\0".join(texts)
        if joined.count("\0") >= len(texts):
            joined = "\0".join(text.replace("\0", "\ufffd") for text in texts)
        content = joined.encode("utf-8", "replace") + bytes(WIDEST_SPELLED + 1)
        ends = np.flatnonzero(np.frombuffer(content, np.uint8) == 0)[: len(texts)]
        return cls(content, np.concatenate([[0], ends + 1])[:-1], ends)

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> "Cells": ...
    def __getitem__(self, index: int | slice) -> "str | Cells":
        if isinstance(index, slice):
            return Cells(self._content, self._starts[index], self._ends[index])
        return self._content[self._starts[index] : self._ends[index]].decode()

    def __iter__(self) -> Iterator[str]:
        content, spans = self._content, zip(self._starts.tolist(), self._ends.tolist(), strict=True)
        return (content[start:end].decode() for start, end in spans)

    @cached_property
    def lengths(self) -> NDArray[np.intp]:
        """In bytes."""
        return self._ends - self._starts

    @cached_property
    def longest(self) -> int:
        return int(self.lengths.max(initial=0))

    def spelled(self, most: int = WIDEST_SPELLED) -> Spelled:
        """A text of more than `most` bytes is cut."""
        width = max(1, min(self.longest, most))
        # Seen as wide items that begin at every byte, the cells can be picked in one step.
        items = np.ndarray(len(self._content) - width + 1, f"V{width}", self._content, strides=1)
        spelled: Spelled = items[self._starts].view(np.uint8).reshape(-1, width)
        if self.lengths.min(initial=width) < width:
            masks = np.tri(width + 1, width, -1, np.uint8).view(f"V{width}")[:, 0]
            spelled *= masks[np.minimum(self.lengths, width)].view(np.uint8).reshape(-1, width)
        return spelled

    def may_hold(self, character: str) -> bool:
        """False is certain. True may be due to another column of the same rows."""
        return character.encode() in self._content


def grouped(*columns: Sequence[str]) -> dict[tuple[str, ...], NDArray[np.intp]]:
    """The rows of each combination of cells."""
    count = len(columns[0])
    if count and all(map(_is_constant, columns)):
        return {tuple(column[0] for column in columns): np.arange(count)}
    groups = defaultdict(list)
    for index, cells in enumerate(zip(*columns, strict=True)):
        groups[cells].append(index)
    return {cells: np.array(rows, np.intp) for cells, rows in groups.items()}


def _is_constant(texts: Sequence[str]) -> bool:
    if isinstance(texts, Cells) and texts.longest <= WIDEST_SPELLED:
        spelled = texts.spelled()
        return spelled.tobytes() == spelled[:1].tobytes() * len(texts)
    return len(set(texts)) <= 1
