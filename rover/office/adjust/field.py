"""A job's network as the tablet shows it."""

from typing import Any

from firmware_bridge.messages.fix import iso_posix
from rover.adjustment.quality import Axes
from rover.geodesy.errors import RoverError
from rover.office.adjust.advice import best_occupation, weakest
from rover.office.adjust.apply import obstacle
from rover.office.adjust.job import JobNetwork, adjust_job
from rover.survey.job_view import JobView
from rover.survey.network.result import AdjustedPoint, finite
from rover.survey.network.settings import Settings

# The work grows with the square, and a field computer has a receiver to attend to.
_MOST_POINTS = 500


def job_network(view: JobView) -> JobNetwork:
    """With the job's own category and the usual model."""
    if len({occupation.name for occupation in view.occupations}) > _MOST_POINTS:
        raise RoverError(f"The app adjusts up to {_MOST_POINTS} points. Use `rover adjust --job` for this job.")
    return adjust_job(view, Settings(category=view.job.settings.category, level=view.job.settings.level))


def overview(view: JobView) -> dict[str, Any]:
    """An infinite reliability is null."""
    network = job_network(view)
    adjustment, worst, advice = network.adjustment, weakest(network), best_occupation(network, view)
    return {
        "frame": adjustment.frame.name,
        "points": [_point(point) for point in adjustment.points],
        "sessions": [list(dict.fromkeys(visit[0].name for visit in session)) for session in network.sessions.values()],
        "findings": [finding.doubt.as_json() | {"verdict": finding.verdict} for finding in adjustment.findings],
        "weakest": worst and worst.name,
        "advice": advice
        and {
            "name": advice.name,
            "due": iso_posix(advice.due),
            "reliability": {part: finite(value) for part, value in advice.reliability.items()},
        },
        "can_apply": obstacle(adjustment) is None,
    }


def _point(point: AdjustedPoint) -> dict[str, Any]:
    return {
        "name": point.name,
        "place": point.place,
        "role": point.role,
        "verdict": point.verdict,
        "doubts": [doubt.as_json() for doubt in point.doubts],
        "sigma": {part: _axes(quality.sigma) for part, quality in point.quality.items()},
        "reliability": {part: _axes(quality.reliability) for part, quality in point.quality.items()},
    }


def _axes(axes: Axes) -> dict[str, float | None]:
    return {name: finite(value) for name, value in axes._asdict().items()}
