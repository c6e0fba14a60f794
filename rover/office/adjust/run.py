"""`rover adjust` from its inputs to the contents of its files."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rover.formats.network.measurements import Measurements
from rover.formats.network.report import Context
from rover.formats.points.options import ReadOptions
from rover.geodesy.epochs import checked_epoch
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import parse_frame
from rover.geodesy.pack import ModelPack
from rover.office.adjust.files import digest_of, is_planned, read_files
from rover.office.adjust.given import (
    align_heights,
    at_frame_epoch,
    by_own_velocity,
    check_frames,
    height_frame,
    read_points,
)
from rover.office.adjust.job import JobNetwork, adjust_job, job_frame
from rover.office.adjust.level import check_levelling
from rover.office.adjust.network import adjust_network
from rover.survey.job_view import JobView
from rover.survey.network.result import Adjustment
from rover.survey.network.settings import GivenPoint, HeightFrame, Settings
from rover.survey.rules import Rules


@dataclass(frozen=True)
class Inputs:
    observations: Sequence[Path]
    known: Path | None
    places: Path | None
    options: ReadOptions
    """Its columns and its sheet are those of the known points alone."""
    marks: Sequence[str]
    campaigns: Sequence[str]
    """Each as FILE=YEAR."""

    @property
    def paths(self) -> list[Path]:
        return [path for path in (*self.observations, self.known, self.places) if path]

    def read(
        self, frame: HeightFrame, pack: ModelPack, notes: list[str]
    ) -> tuple[Measurements, list[GivenPoint], list[GivenPoint]]:
        plain = replace(self.options, columns={}, sheet=None)
        found = read_files(self.observations, plain, self.marks, notes, frame.system, self._epochs())
        check_frames(found, frame)
        known = read_points(self.known, frame, pack, self.options, notes) if self.known else []
        return (
            found,
            known,
            read_points(self.places, frame, pack, plain, notes, rough=True) if self.places else [],
        )

    def _epochs(self) -> dict[Path, float]:
        epochs: dict[Path, float] = {}
        for name, _, year in (entry.rpartition("=") for entry in self.campaigns):
            if not (paths := [path for path in self.observations if Path(name) in (path, Path(path.name))]):
                raise RoverError(
                    f"--campaign takes FILE=YEAR with one of the observations' files, which {name!r} is not."
                )
            epochs |= dict.fromkeys(paths, checked_epoch(year))
        return epochs

    def completing(self, context: Context, found: Measurements, adjustment: Adjustment) -> Context:
        """Where gravity counts, it is the corrected lines that must close."""
        settings = adjustment.settings
        corrections = {
            r.observation.origin: r.gravity_correction for r in adjustment.residuals if r.gravity_correction**2 > 0
        }
        lines = [replace(line, dh=line.dh + corrections.get(line.origin, 0.0)) for line in found.lines]
        checked = check_levelling(lines, settings.grade) if lines and not settings.planned else None
        return replace(context, inputs=[(path.name, digest_of(path)) for path in self.paths], levelling=checked)


def run_on_files(
    inputs: Inputs, frame: str, settings: Settings, pack: ModelPack, rules: Rules, notes: list[str]
) -> tuple[Adjustment, Context]:
    heights = height_frame(frame, pack)
    found, known, places = inputs.read(heights, pack, notes)
    settings = replace(settings, planned=settings.planned or is_planned(found))
    stated = parse_frame(frame).epoch if heights.system else None
    if settings.epoch is None:
        known = _aligned(found, known, stated, heights, pack)
    else:
        known = [by_own_velocity(point, stated, settings.epoch) for point in known]
        heights = replace(heights, epoch=settings.epoch)
    adjustment = adjust_network(found, known, places, heights, settings, rules, pack)
    return adjustment, inputs.completing(Context(inputs.observations[0].stem), found, adjustment)


def run_on_job(
    inputs: Inputs, frame: str | None, settings: Settings, view: JobView, notes: list[str]
) -> tuple[JobNetwork, Context]:
    """Files without a frame are in the job's own."""
    chosen = height_frame(frame, view.models.pack) if frame else None
    heights = job_frame(view, chosen)[1]
    found, known, places = inputs.read(heights, view.models.pack, notes)
    known = _aligned(found, known, parse_frame(frame).epoch if frame else None, heights, view.models.pack)
    network = adjust_job(view, settings, chosen, found if inputs.observations else None, known, places)
    return network, inputs.completing(job_context(view, network), found, network.adjustment)


def _aligned(
    found: Measurements, known: list[GivenPoint], stated: float | None, frame: HeightFrame, pack: ModelPack
) -> list[GivenPoint]:
    """`stated` is the epoch of a known height whose row has none."""
    known = [replace(point, epoch=stated) if stated and math.isnan(point.epoch) else point for point in known]
    align_heights(found, frame, pack)
    return [at_frame_epoch(point, frame, pack) for point in known]


def job_context(view: JobView, network: JobNetwork) -> Context:
    settings, fit = view.job.settings, network.adjustment.frame.fit
    facts = {"job.operator": settings.operator, "job.equipment": settings.equipment, "job.fit": fit or ""}
    origins = {occupation.origin for occupation in view.occupations}
    notices = [f"report.{origin}" for origin in ("simulated", "replay") if origin in origins]
    return Context(view.job.name, facts=facts | {"report.pack": view.models.pack.identity}, notices=notices)
