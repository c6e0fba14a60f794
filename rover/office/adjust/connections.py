"""Which points and sessions the observations tie together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from rover.adjustment.observations import Observation, SessionCoordinate

Node: TypeAlias = str | tuple[str, str]
"""A point's name, or a session."""


def link_of(observation: Observation) -> tuple[Node, Node]:
    if isinstance(observation, SessionCoordinate):
        return observation.point, ("session", observation.session)
    return observation.points[0], observation.points[-1]


def connected_groups(links: Iterable[tuple[Node, Node]]) -> Iterator[set[Node]]:
    neighbours: dict[Node, set[Node]] = defaultdict(set)
    for first, second in links:
        neighbours[first].add(second)
        neighbours[second].add(first)
    seen: set[Node] = set()
    for start in neighbours:
        if start not in seen:
            group, frontier = {start}, {start}
            while frontier := {there for here in frontier for there in neighbours[here]} - group:
                group |= frontier
            seen |= group
            yield group
