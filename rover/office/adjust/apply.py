"""An adjustment made a job's result."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict

from rover.adjustment.observations import HEIGHT
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS
from rover.geodesy.transformer import Transformer
from rover.office.adjust.job import JobNetwork
from rover.survey.job_view import JobView
from rover.survey.network.result import Adjustment, finite
from rover.survey.network.stored import StoredAdjustment, StoredPoint, fingerprint
from rover.survey.store import JobStore


def obstacle(adjustment: Adjustment) -> str | None:
    """Why it cannot be a result. A point that only misses a tolerance is no obstacle: it takes its verdict along."""
    if adjustment.settings.planned:
        return "A pre-analysis has no coordinates"
    if adjustment.holds_a_blunder:
        return "The coordinates hold a blunder"
    return None


def apply(network: JobNetwork, view: JobView, store: JobStore, files: Sequence[str] = ()) -> int:
    """One change in the job's history. Gives the number of points: only those that the job has measured."""
    adjustment = network.adjustment
    if reason := obstacle(adjustment):
        raise RoverError(f"{reason}, so the job's results stay as they are.")
    largest_w: dict[tuple[str, bool], float] = defaultdict(float)
    for residual in adjustment.residuals:
        for name in residual.observation.points if residual.z else ():
            key = name, residual.observation.axes == HEIGHT
            largest_w[key] = max(largest_w[key], abs(residual.w))
    # One occupation stands for each point, and one with a height is preferred.
    used = [o for session in network.sessions.values() for visit in session for o in visit if o.purpose == "measure"]
    standing = {o.name: o for o in sorted(used, key=lambda o: not math.isnan(network.each[o.request][2]))}
    is_static = network.frame.height not in CHVRF_HEIGHTS and not adjustment.frame.fit
    to_degrees, points = Transformer("lv95", "etrs89", models=view.models.pack), {}
    for point in adjustment.points:
        if point.name not in standing or "e" not in point.coordinates:
            continue
        o, new = standing[point.name], point.coordinates
        e, n, h = network.each[o.request]
        both = to_degrees.transform(e=[e, new["e"]], n=[n, new["n"]], h=[0.0, 0.0])
        has_height = "h" in new and not math.isnan(h)
        figures = {}
        for part, suffix in ("plan", "position"), ("height", "h"):
            figures[f"sigma_{suffix}"] = finite(point.sigma(part))
            figures[f"reliability_{suffix}"] = finite(point.reliability(part))
            figures[f"residual_{suffix}"] = largest_w.get((point.name, part == "height"))
        tied = point.name not in network.untied
        points[point.name] = StoredPoint(
            o.request,
            o.lat + float(both.lat[1] - both.lat[0]),
            o.lon + float(both.lon[1] - both.lon[0]),
            o.h_reported + (new["h"] - h if has_height else 0.0),
            has_height,
            tied,
            figures,
            point.verdict,
            point.doubts,
            finite(point.epoch) if tied and has_height and is_static else None,
        )
    inputs = fingerprint(view.job, view.occupations, view.known, view.models, view.rules)
    protocol = asdict(adjustment.settings) | {"files": list(files)}
    stored = StoredAdjustment(inputs, network.frame.height, adjustment.frame.name, points, protocol)
    stored.save(store.documents, view.job.id)
    return len(points)
