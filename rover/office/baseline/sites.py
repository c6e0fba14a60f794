"""The rover's observations as separate stays on marks, each with its own name and antenna height."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from firmware_bridge.messages.fix import iso_posix
from firmware_bridge.messages.gps_time import utc_of_gps
from rover.formats.rinex import Header
from rover.formats.rinex_epochs import Observations, in_order, set_up
from rover.geodesy.errors import RoverError
from rover.office.baseline.delivery import Piece
from rover.office.order import Order
from rover.survey.doubts import Doubt, note, warning
from rover.survey.setup import Setup

# After a longer pause the antenna may have been set up anew. A shorter one is a seam, whose two sides are compared.
_PAUSE_BETWEEN_FILES, _PAUSE_WITHIN_FILE, _SEAM = 120.0, 600.0, 60.0


@dataclass(frozen=True)
class Window:
    """A stay that a list or a job knows of. Its times are POSIX."""

    name: str
    start: float
    end: float
    pole: float | None
    antenna_offset: float = 0.0
    code: str = ""
    note: str = ""
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True)
class Site:
    name: str
    observations: Observations
    setup: Setup
    doubts: tuple[Doubt, ...]
    seams: tuple[float, ...] = ()
    """Where a file begins or a gap ends."""
    code: str = ""
    note: str = ""

    @property
    def eccentricity(self) -> tuple[float, float]:
        """Of the antenna from the mark: east and north."""
        _, east, north = self.observations.header.antenna_delta or (0.0, 0.0, 0.0)
        return east, north

    def split_at(self, times: Sequence[float]) -> list["Site"]:
        return [replace(self, observations=part, seams=()) for part in cut_at(self.observations, times)]


def cut_at(observations: Observations, times: Sequence[float]) -> list[Observations]:
    """Each of the times begins a part."""
    edges = pairwise([observations.start, *times, observations.end + 1])
    return [part for start, end in edges if (part := observations.between(start, end - 1e-4)).epochs]


def joined(pieces: Sequence[Piece]) -> Observations:
    return replace(pieces[0].observations, epochs=in_order([e for p in pieces for e in p.observations.epochs]))


def _chains(pieces: Sequence[Piece], continues: Callable[[Piece, Piece], bool]) -> list[list[Piece]]:
    chains: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda piece: piece.observations.start):
        chain = next((c for c in reversed(chains) if continues(c[-1], piece) and _one_receiver(c[-1], piece)), None)
        if chain is None:
            chains.append([piece])
        else:
            chain.append(piece)
    return chains


def _one_receiver(earlier: Piece, later: Piece) -> bool:
    """Where two files overlap, one receiver has the same observations in both."""
    first = later.observations.epochs[0]
    if first.time > earlier.observations.end:
        return True
    same = earlier.observations.between(first.time - 1e-3, first.time + 1e-3).epochs
    return bool(same) and earlier.observations.phases(same[0]) == later.observations.phases(first)


def _pause(earlier: Piece, later: Piece) -> float:
    return later.observations.start - earlier.observations.end - earlier.observations.interval


def tracks(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """What RTKLIB can compute in one run, whatever was typed into the receiver meanwhile."""

    def continues(earlier: Piece, later: Piece) -> bool:
        kinds = [(piece.header.antenna, piece.header.observation_types) for piece in (earlier, later)]
        return kinds[0] == kinds[1] and _pause(earlier, later) <= _PAUSE_WITHIN_FILE

    return _chains(pieces, continues)


def _stays(pieces: Sequence[Piece]) -> list[list[Piece]]:
    def continues(earlier: Piece, later: Piece) -> bool:
        across_files = earlier.header.name != later.header.name  # within a file, it was an event that parted them
        same = set_up(earlier.header) == set_up(later.header)
        return across_files and same and _pause(earlier, later) <= _PAUSE_BETWEEN_FILES

    return _chains([piece for piece in pieces if not piece.observations.moving], continues)


def _gaps(observations: Observations, longer_than: float) -> list[float]:
    longest = longer_than + observations.interval
    return [later.time for earlier, later in pairwise(observations.epochs) if later.time - earlier.time > longest]


def antenna_height(role: str, flag: str, given: float | None, piece: Piece) -> tuple[float, tuple[Doubt, ...]]:
    delta = piece.header.antenna_delta
    if given is not None:
        return Setup(pole=given).drop, ()
    if piece.raw or delta is None:
        lacking = "Raw data" if piece.raw else piece.header.name
        raise RoverError(f"{lacking} does not state the {role}'s antenna height. Give it with {flag}, even if it is 0.")
    doubts = [note(f"height_from_header_{role}", metres=f"{delta[0]:.4f}")]
    if (late := piece.observations.height_afterwards) is not None:
        doubts.append(warning("height_after_last_epoch", metres=f"{late:.3f}"))
    return Setup(pole=delta[0]).drop, tuple(doubts)


def refuse_one_for_many(flag: str, given: object, stated: set[str], remedy: str) -> None:
    if given is not None and len(stated) > 1:
        raise RoverError(f"{flag} gives one value, but the files state several: {', '.join(sorted(stated))}. {remedy}")


def stated_heights(headers: Sequence[Header]) -> set[str]:
    return {f"{delta[0]:.3f} m" for header in headers if (delta := header.antenna_delta)}


def sites_in_files(pieces: Sequence[Piece], order: Order) -> list[Site]:
    stays = _stays(pieces)
    if not stays:
        raise RoverError("The rover's files say that its antenna was moving all the time. Add --kinematic.")
    headers = [stay[0].header for stay in stays]
    remedy = "Leave it out, or list the stays with --occupations."
    refuse_one_for_many("--pole", order.pole, stated_heights(headers), remedy)
    refuse_one_for_many("--name", order.name, {header.marker for header in headers if header.marker}, remedy)
    return _named([site for stay in stays for site in _sites_of(stay, order)])


def _sites_of(stay: list[Piece], order: Order) -> Iterator[Site]:
    pole, doubts = antenna_height("rover", "--pole", order.pole, stay[-1])
    whole = joined(stay)
    seams = sorted({*_gaps(whole, _SEAM), *(piece.observations.start for piece in stay)})
    for part in cut_at(whole, _gaps(whole, _PAUSE_WITHIN_FILE)):
        inner = tuple(time for time in seams if part.start < time <= part.end)
        yield Site(order.name or whole.header.marker, part, Setup(pole=pole), doubts, inner)


def _named(sites: list[Site]) -> list[Site]:
    """A stay without a name is called after its file."""
    if len(sites) == 1:
        return [replace(sites[0], name=sites[0].name or "ROVER")]
    taken, named = {site.name for site in sites}, []
    for site in sites:
        if not site.name:
            stem = Path(site.observations.header.name).name.partition(".")[0][:70] or "ROVER"
            names = (stem, *(f"{stem}-{number}" for number in range(2, len(sites) + 2)))
            site = replace(site, name=next(name for name in names if name not in taken))
            taken.add(site.name)
        named.append(site)
    return named


def sites_in_windows(pieces: Sequence[Piece], windows: Sequence[Window], order: Order) -> tuple[list[Site], list[str]]:
    """And what is missing."""
    sites, missing = [], []
    for window in windows:
        start, end = (2 * time - utc_of_gps(time) for time in (window.start, window.end))
        parts = [replace(piece, observations=piece.observations.between(start - 0.05, end + 0.05)) for piece in pieces]
        parts = [part for part in parts if part.observations.epochs]
        when = f"{window.name} ({iso_posix(window.start)} to {iso_posix(window.end)})"
        if not parts:
            missing.append(f"{when} gives no occupation: the rover has no raw observations then. Are the times UTC?")
            continue
        stays = _stays(parts)
        if len(stays) != 1:
            missing.append(f"{when} gives no occupation: the files say that the set-up changed or moved in that time.")
            continue
        given = order.pole if window.pole is None else window.pole
        try:
            pole, doubts = antenna_height("rover", "--pole", given, stays[0][0])
        except RoverError as error:
            missing.append(f"{when} gives no occupation. {error}")
            continue
        setup = Setup(pole=pole, antenna_offset=window.antenna_offset)
        sites.append(
            Site(window.name, joined(stays[0]), setup, (*doubts, *window.doubts), (), window.code, window.note)
        )
    return sites, missing
