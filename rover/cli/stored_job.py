"""Opens a stored job for `report` and `job`. Import it late."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rover.cli import common
from rover.geodesy.errors import RoverError
from rover.survey.job_view import JobView
from rover.survey.rules import load_rules
from rover.survey.store import STORE_NAME, JobStore


@contextmanager
def open_job(
    name: str, data_dir: Path | None, models: Path | None = None, fit: Path | None = None
) -> Iterator[tuple[JobStore, JobView]]:
    folder = common.data_folder(data_dir)
    if not (folder / STORE_NAME).exists():
        raise RoverError(f"There are no jobs in {folder}. Name the right folder with --data-dir.")
    with JobStore(folder) as store:
        job = store.job_named(name)
        if job is None:
            names = ", ".join(repr(job.name) for job in store.jobs() if not job.deleted) or "none"
            raise RoverError(f"There is no job {name!r}. The jobs in {folder} are: {names}.")
        loaded = common.load_models(models, fit)
        view = JobView.load(store, job, loaded.pack, load_rules(folder))
        if not fit and view.models.fit:
            common.notice_other_pack(view.models.fit, loaded.pack)
        yield store, replace(view, models=loaded) if fit else view


def recomputed(view: JobView, pole: float | None, **settings: str | int | None) -> JobView:
    """The job with other settings, for one output. Nothing is stored."""
    view = replace(view, job=replace(view.job, settings=replace(view.job.settings, **common.given(**settings))))
    return view if pole is None else view.with_setup(pole=pole)
