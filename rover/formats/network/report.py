"""An adjustment as one document for the verifier, with the deliverables of 2.6.9, 4.1.10, 6.4 and 6.5."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from rover.adjustment.loops import GRADES
from rover.adjustment.observations import GON, SPACE, SessionCoordinate, Unknown, Values
from rover.adjustment.quality import Quality, qualities
from rover.adjustment.residuals import POWER_95
from rover.adjustment.sights import Sight
from rover.formats.catalogue import Words
from rover.formats.levelling.line import Levelling
from rover.formats.network.plans import network_plan, turned, vector_plan
from rover.formats.report.stamp import stamp
from rover.formats.templating import render
from rover.geodesy.epochs import format_epoch
from rover.survey.network.result import PARTS, Adjustment, Residual, kind_of

_MOST_PAIRS = 100


@dataclass(frozen=True)
class Context:
    """What the report says beyond the adjustment itself."""

    title: str
    inputs: Sequence[tuple[str, str]] = ()
    """Files, with their SHA-256."""
    facts: Mapping[str, str] = field(default_factory=dict)
    """By the keys of their texts, like the notices."""
    notices: Sequence[str] = ()
    levelling: Levelling | None = None


def _number(value: float, decimals: int = 1, factor: float = 1000.0) -> str:
    """In millimetres, unless told otherwise."""
    return "–" if math.isnan(value) else "∞" if math.isinf(value) else f"{value * factor:z.{decimals}f}"


def network_report(adjustment: Adjustment, context: Context, language: str) -> bytes:
    points, planned = adjustment.points, adjustment.settings.planned
    given = {Unknown(a, p.name): value for p in points if p.given for a, value in p.given.coordinates().items()}
    final = {Unknown(axis, p.name): value for p in points for axis, value in p.coordinates.items()}
    roles = {Unknown(axis, p.name): p.roles.get("height" if axis == "h" else "plan") for p in points for axis in SPACE}
    free = {} if planned else _free(adjustment)
    vectors = {
        "control": vector_plan(adjustment, {u: v for u, v in given.items() if roles[u] in ("fixed", "control")}, free),
        "final": vector_plan(adjustment, free, final),
        "changes": vector_plan(adjustment, {u: v for u, v in given.items() if roles[u] in ("new", "control")}, final),
    }
    frame, velocities = adjustment.frame, {Unknown("h", point.name): point.velocity for point in points}
    return render(
        "network_report.html",
        t=Words(language),
        number=_number,
        kind_of=kind_of,
        turned=turned,
        nan=math.nan,
        inf=math.inf,
        gon=1 / GON,
        a=adjustment,
        context=context,
        height=frame.name + ("" if math.isnan(frame.epoch) else f" {format_epoch(frame.epoch, 2)}"),
        non_centrality=adjustment.rules.rejected_above + POWER_95,
        verdicts=Counter(point.verdict for point in points),
        runs=list(adjustment.analyses.items())[: 1 if adjustment.settings.spatial else None],
        plans={part: network_plan(adjustment, part) for part in adjustment.analyses},
        vectors=vectors,
        movement=vector_plan(adjustment, dict.fromkeys(velocities, 0.0), velocities),
        corrected=[residual for residual in adjustment.residuals if not math.isnan(residual.gravity_correction)],
        pairs=_neighbours(adjustment),
        matrix=_session_matrix(adjustment),
        parameters=_session_parameters(adjustment),
        blocks=_blocks(adjustment.residuals),
        reductions=[
            r for r in adjustment.residuals if isinstance(r.measured, Sight) and r.measured is not r.observation
        ],
        grade=GRADES[adjustment.settings.grade],
        stamp=stamp(),
    )


def _free(adjustment: Adjustment) -> Values:
    """The robust free network, on the control points where it has any."""
    values: dict[Unknown, float] = {}
    for analysis in adjustment.analyses.values():
        solution = analysis.free.solution
        own = {u: analysis.robust.values[u] for u in solution.columns if u not in solution.undetermined}
        values |= analysis.helmert.transformed(own) if analysis.helmert else own
    return values


def _neighbours(adjustment: Adjustment) -> dict[tuple[str, str], dict[str, Quality]]:
    """Each new point with the point nearest to it, the closest pairs first: there the relative precision matters."""
    from scipy.spatial import KDTree

    placed = [point for point in adjustment.points if point.place and point.quality]
    if len(placed) < 2:
        return {}
    places = np.array([point.place for point in placed], float)
    distances, nearest = map(np.asarray, KDTree(places).query(places, 2))
    ranked = sorted((distances[at, 1], *sorted(nearest[at])) for at, p in enumerate(placed) if p.role != "fixed")
    ends = list(dict.fromkeys((first, second) for _, first, second in ranked))[:_MOST_PAIRS]
    pairs: dict[tuple[str, str], dict[str, Quality]] = defaultdict(dict)
    for part, analysis in adjustment.analyses.items():
        names = [
            (placed[i].name, placed[j].name) for i, j in ends if part in placed[i].quality and part in placed[j].quality
        ]
        found = qualities(analysis.final, PARTS[part], names, adjustment.rules.rejected_above)
        for pair, quality in zip(names, found, strict=True):
            pairs[pair][part] = quality
    return pairs


def _session_matrix(adjustment: Adjustment) -> dict[str, list[tuple[str, str]]]:
    """For each point, its sessions and when or where each is recorded."""
    matrix: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
    first_axis = {
        (o.session, o.point): o.axis for o in reversed(adjustment.measured) if isinstance(o, SessionCoordinate)
    }
    for o in adjustment.measured:
        if isinstance(o, SessionCoordinate) and o.axis == first_axis[o.session, o.point]:
            matrix[o.point][o.session, o.origin.removeprefix(f"{o.point}@")] = None
    return {name: list(visits) for name, visits in matrix.items()}


def _session_parameters(adjustment: Adjustment) -> dict[str, dict[str, float]]:
    sessions: dict[str, dict[str, float]] = defaultdict(dict)
    for analysis in adjustment.analyses.values():
        solution = analysis.final.solution
        for unknown in solution.columns:
            if unknown.kind.startswith(("shift", "rotation", "scale")) and unknown not in solution.undetermined:
                sessions[unknown.owner][unknown.kind] = solution.values[unknown]
    return sessions


def _blocks(residuals: list[Residual]) -> dict[tuple[str, str], list[Residual]]:
    """By session or station, as in LTOP's listing."""
    blocks: dict[tuple[str, str], list[Residual]] = defaultdict(list)
    for residual in residuals:
        o = residual.observation
        if isinstance(o, SessionCoordinate):
            blocks["session", o.session].append(residual)
        else:
            blocks[("control", "") if o.group == "control" else ("station", o.points[0])].append(residual)
    return blocks
