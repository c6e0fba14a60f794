"""What the worker's process does with a job. Each errand opens the store for itself, and imports what only it needs."""

from pathlib import Path
from typing import NamedTuple

from rover.formats.output import atomic_output
from rover.geodesy.pack import load_pack
from rover.office.features.targets import Designs
from rover.survey.features.stored import Features
from rover.survey.rules import load_rules
from rover.survey.store import JobStore


class Installation(NamedTuple):
    data_dir: Path
    models: Path


def cut_picture(source: Path, target: Path, name: str) -> None:
    from rover.service.maps.geotiff import cut_into_tiles

    cut_into_tiles(source, target, name)


def save_plan(target: Path, home: Installation, job: int, format_name: str) -> list[str]:
    from rover.office.features.plan import write_plan

    with JobStore(home.data_dir) as store, atomic_output(target) as file:
        designs = Designs(Features(store, job), load_pack(home.models), load_rules(home.data_dir))
        return write_plan(designs.sheet, format_name, file)


def save_archive(target: Path, home: Installation, job: int) -> list[str]:
    from rover.office.features.archive import write_archive

    with JobStore(home.data_dir) as store, atomic_output(target) as file:
        write_archive(store, job, file)
    return []


def load_archive(source: Path, home: Installation) -> int:
    from rover.office.features.archive import open_archive

    with JobStore(home.data_dir) as store:
        return open_archive(source, store, load_pack(home.models), load_rules(home.data_dir))
