"""rover report"""

from typing import Annotated

import typer

from rover.cli import options as o


def report(
    job: Annotated[str, typer.Argument(metavar="JOB", help="Its name; `rover job list` shows them.")],
    output: o.Output = None,
    language: o.Language = "en",
    height: o.Height = None,
    epoch: o.Epoch = None,
    pole: o.Pole = None,
    category: o.Category = None,
    level: o.Level = None,
    fit: o.FitFile = None,
    models: o.ModelsFolder = None,
    data_dir: o.DataDir = None,
) -> None:
    """Write a job's report as one printable HTML file.

    Options recompute the job for this report, and change nothing that is stored.
    """
    from rover.cli import common
    from rover.cli.stored_job import open_job, recomputed
    from rover.formats.output import refuse_overwriting
    from rover.formats.report.survey_report import survey_report

    with open_job(job, data_dir, models, fit) as (store, stored):
        refuse_overwriting(output, [store.path, fit])
        view = recomputed(stored, pole, height=height, epoch=epoch, category=category, level=level)
        content = survey_report(view, store, language, [] if pole is None else [f"--pole {pole:.3f}"])
    with common.open_output(output) as file:
        file.write(content)
