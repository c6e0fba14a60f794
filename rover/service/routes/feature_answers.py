"""A job's features as JSON."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from rover.geodesy.epochs import format_epoch
from rover.service.routes import answers
from rover.survey.evaluation import Point
from rover.survey.features.designs import Deviation, Target
from rover.survey.features.lines import Line, Trace
from rover.survey.features.points import BuiltPoint
from rover.survey.features.shapes import Course
from rover.survey.features.sheet import FieldSheet
from rover.survey.position import rounded


def point(found: Point, sheet: FieldSheet) -> dict[str, Any]:
    """Without what it does not have, since a job may have ten thousand."""
    answer = answers.point(found, sheet.register)
    answer["keys"] = sheet.index.keys(found)
    if attributes := sheet.attributes(found):
        answer["attributes"] = attributes
    if photos := sheet.photos(found):
        answer["photos"] = photos
    if isinstance(found, BuiltPoint):
        answer["construction"] = vars(found.construction)
    return answer


def line(key: str, kept: Line, traced: Trace, sheet: FieldSheet) -> dict[str, Any]:
    members = [(member, sheet.index.get(member.point)) for member in kept.members]
    return vars(kept) | {
        "key": key,
        "name": kept.name,
        "members": [vars(member) | {"name": found and found.name} for member, found in members],
        "vertices": [[rounded(e), rounded(n), rounded(h), bulge] for e, n, h, bulge in traced.vertices],
        "area": rounded(traced.area),
        "doubts": [doubt.as_json() for doubt in traced.doubts],
    }


def drawing(key: str, about: Mapping[str, Any]) -> dict[str, Any]:
    epoch = "" if about["epoch"] is None else f" {format_epoch(about['epoch'], 2)}"
    return {**about, "key": key, "system": about["frame"] and about["frame"] + epoch}


def of_job(sheet: FieldSheet) -> dict[str, Any]:
    """All but its points."""
    features = sheet.features
    return {
        "lines": [line(key, kept, traced, sheet) for key, (kept, traced) in sheet.lines().items()],
        "codes": [asdict(code) for code in features.codes()],
        "drawings": [drawing(key, about) for key, about in features.drawings().items()],
        "staked": [_staked(found, target) for found, target in sheet.staked()],
    }


def _staked(found: Point, target: Target) -> dict[str, Any]:
    return {"name": found.name, "target": vars(target)}


def deviation(found: Deviation) -> dict[str, Any]:
    aim, shape = found.aim, found.design.shape
    numbers = {
        **{"d_e": found.d_e, "d_n": found.d_n, "cut": found.cut, "design_h": aim.h},
        **{name: getattr(aim, name) for name in ("chainage", "offset", "azimuth", "radius")},
        "length": shape.length if isinstance(shape, Course) else None,
    }
    worded = {"design": found.label, "doubts": [doubt.as_json() for doubt in found.doubts]}
    return {name: rounded(value) for name, value in numbers.items()} | worded
