"""A job's occupations, grouped into the sessions of an adjustment (4.1.7.2)."""

from collections.abc import Sequence
from typing import TypeAlias

from firmware_bridge.messages.fix import iso_posix
from rover.survey.records import Occupation

Session: TypeAlias = list[list[Occupation]]
"""Its independent visits. Occupations of one point that follow closely share their errors, and are one visit."""

# With fewer points, a session's own translations would swallow what it measured.
_FEWEST_POINTS = 3


def origin_of(occupation: Occupation) -> str:
    """By which an adjustment knows the visit that begins with it."""
    return f"{occupation.name}@{iso_posix(occupation.start)[:19]}"


def sessions_of(occupations: Sequence[Occupation], pause: float) -> list[Session]:
    """In order of time. Each has one method, source and base.

    In RTK, a pause or the independent return to a point begins a new one. Static baselines from one base are one.
    """
    by_source: dict[object, list[Occupation]] = {}
    for o in sorted(occupations, key=lambda o: o.start):
        base = o.base and tuple(round(axis) for axis in o.base)
        by_source.setdefault((o.method, o.setup.source, base), []).append(o)
    sessions: list[list[Occupation]] = []
    for made in by_source.values():
        first, *later = rounds_of(made, pause) if made[0].method == "rtk" else [made]
        sessions.append(first)
        for members in later:
            if min(len({o.name for o in each}) for each in (members, sessions[-1])) < _FEWEST_POINTS:
                sessions[-1] += members
            else:
                sessions.append(members)
    return [_visits(members, pause) for members in sorted(sessions, key=lambda members: members[0].start)]


def rounds_of(made: Sequence[Occupation], pause: float) -> list[list[Occupation]]:
    """Of occupations in order of time. A round ends with a pause, or with the independent return to a point."""
    rounds: list[list[Occupation]] = []
    left_at: dict[str, float] = {}
    for o in made:
        if not rounds or o.start >= pause + min(rounds[-1][-1].end, left_at.get(o.name, o.start)):
            rounds.append([])
            left_at = {}
        rounds[-1].append(o)
        left_at.setdefault(o.name, o.end)
    return rounds


def _visits(members: list[Occupation], pause: float) -> Session:
    visits: Session = []
    latest: dict[str, list[Occupation]] = {}
    for o in members:
        if o.name not in latest or o.start >= latest[o.name][0].end + pause:
            latest[o.name] = []
            visits.append(latest[o.name])
        latest[o.name].append(o)
    return visits
