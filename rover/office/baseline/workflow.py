"""From an order to its rows, its occupations and the words that go with them."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from firmware_bridge.messages.fix import Quality, iso_posix
from firmware_bridge.messages.gps_time import utc_of_gps
from rover.formats.catalogue import Words
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack
from rover.office.baseline.campaign import Campaign, inputs_of, read_campaign
from rover.office.baseline.planning import NO_SOLUTION
from rover.office.baseline.results import Baseline
from rover.office.baseline.sites import Site, Window, sites_in_files, sites_in_windows
from rover.office.baseline.solve import Failures, solve_sites, solve_tracks
from rover.office.order import Files, Order, Wanted
from rover.survey.baseline_record import BaselineRecord
from rover.survey.doubts import Doubt, Weight, note
from rover.survey.records import InputFile, Occupation
from rover.survey.stretch import Stretch


@dataclass
class Solved:
    stretches: list[Stretch] = field(default_factory=list)
    occupations: list[Occupation] = field(default_factory=list)
    """One for each stretch of a static run. A track has none."""
    records: list[BaselineRecord] = field(default_factory=list)
    inputs: list[InputFile] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    complete: bool = True


def solve_order(
    order: Order, files: Files, wanted: Wanted, pack: ModelPack, data_dir: Path, progress: Callable[[float], None]
) -> Solved:
    failures = Failures()
    with tempfile.TemporaryDirectory(prefix="rover") as folder:
        campaign = read_campaign(order, files, pack, data_dir, Path(folder))
        solved = Solved(inputs=inputs_of(files), notes=campaign.notes)
        if order.kind == "static":
            _static(campaign, wanted, solved, failures, progress)
        else:
            _kinematic(campaign, solved, failures, progress)
    solved.notes += failures.lines()
    solved.complete &= not failures.errors
    return solved


def _worded(doubts: Sequence[Doubt]) -> Iterator[str]:
    for doubt in doubts:
        text = Words().doubt(doubt)
        yield f"  {text}" if doubt.weight is Weight.NOTE else f"  WARNING: {text[0].lower()}{text[1:]}"


def _static(
    campaign: Campaign, wanted: Wanted, solved: Solved, failures: Failures, progress: Callable[[float], None]
) -> None:
    sites, missing = _sites(campaign, wanted, solved.notes)
    baselines = solve_sites(campaign, sites, failures, progress)
    if not baselines:
        failures.raise_first()
        if missing:
            raise RoverError("\n".join(missing))
    engine = campaign.planner.engine.name
    shared = _shared_notes(baselines)
    if shared:
        solved.notes += [f"For all {len(baselines)} baselines:", *_worded(shared)]
    for baseline in baselines:
        solved.stretches.append(baseline.stretch)
        solved.occupations.append(made := baseline.occupation(campaign.pack.identity))
        solved.records.append(baseline.record(engine))
        own = [reason for reason in baseline.reasons if reason not in shared]
        solved.notes += [_headline(baseline, made, engine), *_worded(own)]
    solved.notes += missing
    solved.complete = not missing and all(baseline.result.fixed for baseline in baselines)


def _shared_notes(baselines: Sequence[Baseline]) -> list[Doubt]:
    """A day has dozens of baselines, and what is repeated under each would bury their warnings."""
    if len(baselines) < 2:
        return []
    notes = (reason for reason in baselines[0].reasons if reason.weight is Weight.NOTE)
    return [reason for reason in notes if all(reason in baseline.reasons for baseline in baselines)]


def _headline(baseline: Baseline, made: Occupation, engine: str) -> str:
    run = baseline.result.settling
    fixed = f"{engine} fixed {sum(e.quality is Quality.FIXED for e in run)} of {len(run)} epochs"
    return (
        f"{made.name} from {baseline.base.name}, {iso_posix(made.start)[:19]} to {iso_posix(made.end)[11:19]} UTC: "
        f"{made.fix}, sigma {made.sigma_position * 1000:.0f} mm in position and {made.sigma_h * 1000:.0f} mm in height "
        f"({fixed if baseline.result.fixed else engine})."
    )


def _sites(campaign: Campaign, wanted: Wanted, notes: list[str]) -> tuple[list[Site], list[str]]:
    order, pieces = campaign.order, campaign.rover.pieces
    if wanted.listed is not None:
        if order.name:
            raise RoverError("The list of occupations names the points. Leave --name out.")
        windows = [Window(a.name, a.start, a.end, a.pole, code=a.code, note=a.note) for a in wanted.listed]
        return sites_in_windows(pieces, windows, order)

    start, end = (utc_of_gps(time) for time in (min(campaign.rover.times()), max(campaign.rover.times())))

    def recorded(occupations: Sequence[Occupation]) -> list[Occupation]:
        return [made for made in occupations if made.method == "rtk" and made.start <= end and made.end >= start]

    if campaign.rover.recorded_at is None or not recorded(wanted.in_job):
        if campaign.rover.recorded_at is not None and order.pole is None and all(piece.raw for piece in pieces):
            raise RoverError(
                "The recording has no job with occupations in its time. Check --job, list the stays with "
                "--occupations, or give --pole if it is all one stay."
            )
        if moving := sum(len(piece.observations.epochs) for piece in pieces if piece.observations.moving):
            notes.append(f"Epochs on the move between the stays, which --kinematic computes: {moving}.")
        return sites_in_files(pieces, order), []

    again = [
        made for made in recorded(wanted.in_job if order.name else wanted.doubtful) if order.name in (None, made.name)
    ]
    if order.name and not again:
        raise RoverError(f"The job has no occupation of {order.name!r} within the recording's time.")
    notes.append(
        f"Occupations of the job within the recording: {len(recorded(wanted.in_job))}, to compute again: {len(again)}."
    )
    if not again:
        notes.append("None of them is float or doubtful. Name a point (--name) to compute it again all the same.")
    tilted = [
        f"{made.name} ({iso_posix(made.start)}) cannot be computed again: with tilt compensation the antenna need not "
        "have stood above the mark."
        for made in again
        if _was_tilted(made)
    ]
    windows = [_window_of(made, order) for made in again if not _was_tilted(made)]
    sites, missing = sites_in_windows(pieces, windows, order)
    return sites, tilted + missing


def _was_tilted(made: Occupation) -> bool:
    return made.setup.tilt_compensated or bool(made.setup.tilt_kind)


def _window_of(made: Occupation, order: Order) -> Window:
    """Doubts about the pole are not dispelled by computing again, unless it is given anew."""
    about_pole = [doubt for doubt in made.doubts if doubt.code.startswith("pole_") and order.pole is None]
    pole, doubts = made.setup.pole if order.pole is None else order.pole, (note("computed_again"), *about_pole)
    return Window(made.name, made.start, made.end, pole, made.setup.antenna_offset, made.code, made.note, doubts)


def _kinematic(campaign: Campaign, solved: Solved, failures: Failures, progress: Callable[[float], None]) -> None:
    for track in solve_tracks(campaign, failures, progress):
        solved.stretches += track.stretches
        solved.notes += _worded(track.reasons)
    fixes = [fix for stretch in solved.stretches for fix in stretch.fixes]
    if not fixes:
        failures.raise_first()
        raise RoverError(NO_SOLUTION)
    # A track has no record of its own, so the report tells its processing beside its first file.
    solved.inputs[0] = replace(solved.inputs[0], remark=" ".join(["rover.", *map(str.strip, solved.notes)]))
    solved.stretches.sort(key=lambda stretch: stretch.fixes[0].seconds or 0.0)
    if fixed := sum(fix.quality is Quality.FIXED for fix in fixes):
        solved.notes.append(f"{campaign.planner.engine.name} fixed {fixed} of {len(fixes)} epochs.")
    else:
        solved.complete = False
        solved.notes.append(
            f"None of the {len(fixes)} epochs was fixed. Observe for longer, under open sky, or use a nearer base."
        )
