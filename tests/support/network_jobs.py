"""The simulated job "Net", as the commands and the app see it."""

from dataclasses import replace

from rover.geodesy.pack import load_pack
from rover.survey.job_view import JobView
from rover.survey.rules import load_rules
from rover.survey.store import JobStore
from tests.support.networks import scattered

TRUTH = scattered(4, size=800)


def by_name(rows):
    return {row["name"]: row for row in rows}


def results(rover, *options):
    return by_name(rover("job", "export", "Net", *options).rows)


def view_of(folder, made=None):
    with JobStore(folder) as store:
        view = JobView.load(store, store.job_named("Net"), load_pack(), load_rules())
    return replace(view, occupations=made) if made else view
