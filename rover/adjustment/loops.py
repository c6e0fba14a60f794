"""The checks of levelled lines before any adjustment: forward against back, and loops (4.3.3.6)."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple


@dataclass(frozen=True)
class Grade:
    """In metres, for one set-up or one kilometre."""

    section: float
    sigma_from_sections: float
    loop: float
    sigma_from_loops: float


GRADES = {"precise": Grade(0.0005, 0.001, 0.003, 0.0014), "technical": Grade(0.003, 0.004, 0.012, 0.006)}


class Run(NamedTuple):
    start: str
    end: str
    dh: float
    length: float
    setups: float
    """NaN where not known, like the length."""


@dataclass(frozen=True)
class Closure:
    marks: tuple[str, ...]
    runs: tuple[int, ...]
    """Their places in the list."""
    misclosure: float
    length: float
    limit: float

    @property
    def fails(self) -> bool:
        return abs(self.misclosure) > self.limit


def _sections(runs: Sequence[Run]) -> dict[tuple[str, str], dict[int, float]]:
    """By pair of marks, the differences of its runs, all in the direction of the first."""
    sections: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for at, run in enumerate(runs):
        if run.start != run.end and (run.end, run.start) in sections:
            sections[run.end, run.start][at] = -run.dh
        elif run.start != run.end:
            sections[run.start, run.end][at] = run.dh
    return sections


def repeated_sections(runs: Sequence[Run], grade: Grade) -> list[Closure]:
    """Of several runs, the two furthest apart. Without a count of set-ups, they are held to a loop's limit."""
    closures = []
    for marks, differences in _sections(runs).items():
        if len(differences) > 1:
            length, setups = fmean(runs[at].length for at in differences), fmean(runs[at].setups for at in differences)
            limit = grade.loop * math.sqrt(2 * length / 1000) if math.isnan(setups) else grade.section * setups**0.5
            spread = max(differences.values()) - min(differences.values())
            closures.append(Closure(marks, tuple(differences), spread, length, limit))
    return closures


def loops(runs: Sequence[Run], grade: Grade) -> list[Closure]:
    """Independent and short: sections are laid down shortest first, and each closes the shortest loop that it can."""
    found: list[tuple[list[str], list[int], float, float]] = [
        ([run.start, run.end], [at], run.dh, run.length) for at, run in enumerate(runs) if run.start == run.end
    ]
    sections = _sections(runs)
    lengths = {marks: fmean(runs[at].length for at in members) for marks, members in sections.items()}
    ways: dict[str, dict[str, float]] = defaultdict(dict)
    for start, end in sorted(sections, key=lambda marks: _cost(lengths[marks])):
        if path := _shortest(ways, end, start):
            marks = [start, *path]
            legs = [((a, b), 1) if (a, b) in sections else ((b, a), -1) for a, b in zip(marks, path, strict=False)]
            misclosure = sum(sign * fmean(sections[leg].values()) for leg, sign in legs)
            members = [at for leg, _ in legs for at in sections[leg]]
            found.append((marks, members, misclosure, sum(lengths[leg] for leg, _ in legs)))
        ways[start][end] = ways[end][start] = _cost(lengths[start, end])
    return [
        Closure(tuple(marks), tuple(members), misclosure, length, grade.loop * math.sqrt(length / 1000))
        for marks, members, misclosure, length in found
    ]


def _cost(length: float) -> float:
    return 1000.0 if math.isnan(length) else length


def _shortest(ways: dict[str, dict[str, float]], start: str, end: str) -> list[str]:
    """Dijkstra's; empty if there is no way."""
    before: dict[str, str] = {}
    queue = [(0.0, start, start)] if end in ways else []
    while queue and end not in before:
        distance, here, previous = heapq.heappop(queue)
        if here not in before:
            before[here] = previous
            for there, length in ways[here].items():
                heapq.heappush(queue, (distance + length, there, here))
    path = [end] if end in before else []
    while path and path[-1] != start:
        path.append(before[path[-1]])
    return path[::-1]


def sigma_of_kilometre(closures: Sequence[Closure]) -> float:
    """Of single levelling, from loops. Half of it, from repeated sections, is that of double levelling."""
    squares = [closure.misclosure**2 / (closure.length / 1000) for closure in closures if closure.length > 0]
    return math.sqrt(fmean(squares)) if squares else math.nan
