"""A job as one document for the verifier: register, checks, field protocol, session matrix, plan and plots."""

import math
from collections import Counter
from collections.abc import Sequence

from rover.formats.catalogue import Words
from rover.formats.history import change_lines
from rover.formats.report.plots import plan_of, settling_plot, time_plot
from rover.formats.report.stamp import moment, stamp
from rover.formats.templating import render
from rover.geodesy.epochs import format_epoch
from rover.geodesy.frames import CHVRF_HEIGHTS
from rover.survey.baseline_record import records_of
from rover.survey.day_check import last_passed
from rover.survey.job_view import JobView
from rover.survey.network.sessions import rounds_of
from rover.survey.store import JobStore

_SESSIONS_PER_TABLE = 10
_MOST_EDITS = 200


def _number(value: float | None, decimals: int = 3, factor: float = 1.0) -> str:
    return "–" if value is None or not math.isfinite(value) else f"{value * factor:z.{decimals}f}"


def survey_report(view: JobView, store: JobStore, language: str, remarks: Sequence[str] = ()) -> bytes:
    """`remarks` say how this report departs from what is stored."""
    words, register, job, pack = Words(language), view.register(), view.job, view.models.pack
    measured = [occupation for point in register.points for occupation in point.occupations]
    rounds = rounds_of(sorted(measured, key=lambda made: made.start), view.rules.seconds_between_occupations)
    numbered = [(number, members[0].start) for number, members in enumerate(rounds, 1)]
    session_of = {made.id: number for number, members in enumerate(rounds, 1) for made in members}
    placed = [point for point in register.points if not math.isnan(point.coordinates[0])]
    trace = store.trace(job.id)
    checks = view.checks()
    return render(
        "survey_report.html",
        t=words,
        number=_number,
        moment=moment,
        epoch_text=lambda epoch: "–" if math.isnan(epoch) else format_epoch(epoch, 2),
        job=job,
        rules=view.rules,
        tolerance=view.rules.tolerance(job.settings.category, job.settings.level),
        register=register,
        verdicts=Counter(point.assessment.verdict for point in register.points),
        provisional=pack.manifest.provisional and register.frame.height in CHVRF_HEIGHTS,
        origins={occupation.origin for occupation in view.occupations},
        remarks=remarks,
        checks=checks,
        session_tables=[numbered[at : at + _SESSIONS_PER_TABLE] for at in range(0, len(rounds), _SESSIONS_PER_TABLE)],
        sessions={point.name: Counter(session_of[o.id] for o in point.occupations) for point in register.points},
        session_of=session_of,
        placed=placed,
        plan=plan_of([point.coordinates[:2] for point in placed]) if placed else None,
        plot=time_plot(trace) if trace else None,
        baselines=[
            (made, record, settling_plot(record.settling, made.sigma_h)) for made, record in records_of(store, job.id)
        ],
        pack=pack,
        packs_then=sorted({occupation.pack for occupation in view.occupations} - {pack.identity}),
        sources=list(dict.fromkeys(occupation.setup.source for occupation in view.occupations)),
        changes=[
            (change, change_lines(change, words, _MOST_EDITS)) for change in store.history(job.id) if change.edits
        ],
        last_check=last_passed(checks),
        deleted=len(view.deleted),
        inputs=store.inputs(job.id),
        stamp=stamp(),
    )
