"""What the epochs do: this rover on each mountpoint, and the uplift field."""

import csv
from typing import Any

import numpy as np
from fastapi import APIRouter

from rover.formats.position_record import record_of
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.service.outputs.mountpoints import LISTED_YEARS
from rover.service.routes.common import TheService
from rover.survey.position import rounded
from rover.survey.setup import HeightChoice

router = APIRouter()

_WEST, _SOUTH, _STEP, _COLUMNS, _ROWS = 2_480_000.0, 1_064_000.0, 3000.0, 121, 80


@router.get("/epochs/rover")
async def rover_on_each_mountpoint(service: TheService) -> dict[str, Any]:
    """The CHVRF height that an unmodified rover would read here on each mountpoint, computed from the live position."""
    choices = {"MEASUREMENT": HeightChoice("chvrf", "measurement"), "REFERENCE": HeightChoice()}
    choices |= {f"EPOCH_{year}": HeightChoice("chvrf", float(year)) for year in LISTED_YEARS}
    positions = {name: service.live.position(choice, service.models) for name, choice in choices.items()}
    now, first, last = positions["MEASUREMENT"], *(positions[f"EPOCH_{LISTED_YEARS[at]}"] for at in (0, -1))
    return {
        "stale": service.live.stale,
        "velocity": rounded((last.h[0] - first.h[0]) / (LISTED_YEARS[-1] - LISTED_YEARS[0]) * 1000, 3),
        "mountpoints": [
            record_of(p) | {"name": name, "shift": rounded(p.h[0] - now.h[0])} for name, p in positions.items()
        ],
    }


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
