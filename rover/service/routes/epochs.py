"""What the epochs do: the height on each mountpoint, and the uplift field."""

import csv
import math
from typing import Any

import numpy as np
from fastapi import APIRouter

from rover.formats.position_record import record_of
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.service.mountpoint_watch import CHOICES
from rover.service.outputs.mountpoints import LISTED_YEARS
from rover.service.routes.common import TheService
from rover.survey.position import Positions, rounded

router = APIRouter()

_SPAN = LISTED_YEARS[0], LISTED_YEARS[-1]
_WEST, _SOUTH, _STEP, _COLUMNS, _ROWS = 2_480_000.0, 1_064_000.0, 3000.0, 121, 80


@router.get("/epochs/rover")
async def rover_on_each_mountpoint(service: TheService) -> dict[str, Any]:
    """The CHVRF height on each mountpoint. Asking keeps the connections to them open for a few seconds.

    `shows` is `rovers` (simulated, each on its own stream), `bases` (as each stream broadcasts it), or `model`
    (no stream is read: computed from the live position).
    """
    live, models = service.live, service.models
    readings = service.watch.look() if service.watch else {}
    positions = {
        name: readings[name].position(models) if readings else None if live.stale else live.position(choice, models)
        for name, choice in CHOICES.items()
    }
    now, first, last = (_height(positions[name]) for name in ("MEASUREMENT", *(f"EPOCH_{year}" for year in _SPAN)))

    def entry(name: str, position: Positions | None) -> dict[str, Any]:
        problem = readings[name].link.problem if readings else None
        return (record_of(position) if position else {}) | {
            "name": name,
            "shift": rounded(_height(position) - now),
            "doubts": [doubt.as_json() for doubt in position.doubts_at()] if position else [],
            "problem": problem and str(problem),
        }

    return {
        "shows": "model" if not readings else "rovers" if service.simulator else "bases",
        "velocity": rounded((last - first) / (_SPAN[1] - _SPAN[0]) * 1000, 3),
        "mountpoints": [entry(*each) for each in positions.items()],
    }


def _height(position: Positions | None) -> float:
    return float(position.h[0]) if position else math.nan


@router.get("/epochs/uplift")
def uplift(service: TheService) -> dict[str, Any]:
    """In mm/yr, row by row from the south. The stations' own rates are in their source's frame."""
    east, north = np.meshgrid(_WEST + _STEP * np.arange(_COLUMNS), _SOUTH + _STEP * np.arange(_ROWS))
    year_on = Transformer("lv95+chvrf@2000", "lv95+chvrf@2001", models=service.pack).transform(
        e=east, n=north, h=1000.0
    )
    return {
        "west": _WEST,
        "south": _SOUTH,
        "step": _STEP,
        "velocities": [[rounded(value, 2) for value in row] for row in ((year_on.h - 1000.0) * 1000).tolist()],
        "stations": _stations(service.pack),
    }


def _stations(pack: ModelPack) -> list[dict[str, Any]]:
    if "stations" not in pack.manifest.files:
        return []
    with (pack.folder / pack.manifest.files["stations"].file).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    places = Transformer("etrs89", "lv95", models=pack).transform(
        lat=[r["lat"] for r in rows], lon=[r["lon"] for r in rows]
    )
    return [
        {"name": row["site"], "e": round(e), "n": round(n), "velocity": float(row["up_mm_yr"])}
        for row, e, n, ok in zip(rows, places.e.tolist(), places.n.tolist(), places.ok, strict=True)
        if ok
    ]
