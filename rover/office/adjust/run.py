"""`rover adjust` from its inputs to the contents of its files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rover.formats.network.measurements import Measurements
from rover.formats.network.report import Context
from rover.formats.points.options import ReadOptions
from rover.geodesy.pack import ModelPack
from rover.office.adjust.files import digest_of, is_planned, read_files
from rover.office.adjust.given import align_heights, height_frame, read_points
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
    marks: Sequence[str]

    @property
    def paths(self) -> list[Path]:
        return [path for path in (*self.observations, self.known, self.places) if path]

    def read(
        self, frame: HeightFrame, pack: ModelPack, notes: list[str]
    ) -> tuple[Measurements, list[GivenPoint], list[GivenPoint]]:
        found = read_files(self.observations, self.options, self.marks, notes, frame.system)
        align_heights(found, frame, pack)
        known = read_points(self.known, frame, pack, self.options, notes) if self.known else []
        return (
            found,
            known,
            read_points(self.places, frame, pack, self.options, notes, rough=True) if self.places else [],
        )

    def completing(self, context: Context, found: Measurements, settings: Settings) -> Context:
        checked = check_levelling(found.lines, settings.grade) if found.lines and not settings.planned else None
        return replace(context, inputs=[(path.name, digest_of(path)) for path in self.paths], levelling=checked)


def run_on_files(
    inputs: Inputs, frame: str, settings: Settings, pack: ModelPack, rules: Rules, notes: list[str]
) -> tuple[Adjustment, Context]:
    heights = height_frame(frame, pack)
    found, known, places = inputs.read(heights, pack, notes)
    settings = replace(settings, planned=settings.planned or is_planned(found))
    adjustment = adjust_network(found, known, places, heights, settings, rules)
    return adjustment, inputs.completing(Context(inputs.observations[0].stem), found, settings)


def run_on_job(
    inputs: Inputs, frame: str | None, settings: Settings, view: JobView, notes: list[str]
) -> tuple[JobNetwork, Context]:
    """Files without a frame are in the job's own."""
    chosen = height_frame(frame, view.models.pack) if frame else None
    found, known, places = inputs.read(job_frame(view, chosen)[1], view.models.pack, notes)
    network = adjust_job(view, settings, chosen, found if inputs.observations else None, known, places)
    return network, inputs.completing(job_context(view, network), found, settings)


def job_context(view: JobView, network: JobNetwork) -> Context:
    settings, fit = view.job.settings, view.models.fit if network.frame.height == "ln02" else None
    facts = {"job.operator": settings.operator, "job.equipment": settings.equipment, "job.fit": fit.name if fit else ""}
    origins = {occupation.origin for occupation in view.occupations}
    notices = [f"report.{origin}" for origin in ("simulated", "replay") if origin in origins]
    return Context(view.job.name, facts=facts | {"report.pack": view.models.pack.identity}, notices=notices)
