"""A job's contents as JSON."""

from typing import Any

from firmware_bridge.messages.fix import iso_posix
from rover.geodesy.errors import NotFoundError
from rover.survey.doubts import Weight, weighing
from rover.survey.evaluation import Point, Register
from rover.survey.job_view import JobView
from rover.survey.known_points import Check, design_label
from rover.survey.position import rounded
from rover.survey.records import KnownPoint, Occupation


def point(point: Point, register: Register) -> dict[str, Any]:
    assessment, (e, n, h) = point.assessment, point.coordinates
    return {
        "name": point.name,
        "code": point.code,
        "note": point.note,
        "e": rounded(e),
        "n": rounded(n),
        "h": rounded(h),
        "label": register.label(point),
        "fit": register.fit,
        "sigma_h": rounded(point.sigma_h),
        "notes": [doubt.code for doubt in weighing(Weight.NO_NUMBER, assessment.findings)],
        "verdict": assessment.verdict,
        "findings": [finding.as_json() for finding in assessment.findings],
        "sigma_position": rounded(assessment.sigma_position),
        "due": assessment.due,
        "occupations": [occupation.id for occupation in point.occupations],
    }


def occupation(occupation: Occupation) -> dict[str, Any]:
    plain = (
        "id",
        "name",
        "code",
        "note",
        "purpose",
        "lat",
        "lon",
        "samples",
        "skipped",
        "fix",
        "pdop",
        "pack",
        "origin",
    )
    return {name: getattr(occupation, name) for name in plain} | {
        "start": iso_posix(occupation.start),
        "end": iso_posix(occupation.end),
        "h_reported": rounded(occupation.h_reported),
        "sigma_h": rounded(occupation.sigma_h),
        "setup": occupation.setup.flat(),
        "doubts": [doubt.as_json() for doubt in occupation.doubts],
    }


def point_in_full(view: JobView, name: str) -> dict[str, Any]:
    register = view.register_of(name)
    register = register if register.points else view.register()
    found = next((each for each in register.points if each.name == name), None)
    if found is None:
        raise NotFoundError(f"This job has no point {name!r}.")
    each = [
        occupation(o) | {axis: rounded(value) for axis, value in zip("enh", row, strict=False)}
        for o, row in zip(found.occupations, found.each, strict=True)
    ]
    return point(found, register) | {"each": each}


def known_point(known: KnownPoint) -> dict[str, Any]:
    names = ("id", "name", "code", "note", "e", "n", "h", "frame", "epoch", "sigma_h", "fit")
    return {name: getattr(known, name) for name in names} | {
        "label": design_label(known, known.h),
        "doubts": [doubt.as_json() for doubt in known.doubts],
    }


def check(made: Occupation, result: Check | None) -> dict[str, Any]:
    if result is None:
        return occupation(made) | {"agrees": None, "findings": []}
    differences = {name: rounded(getattr(result, name)) for name in ("d_e", "d_n", "d_h")} | {
        "sigma_d_h": rounded(result.sigma_h)
    }
    return (
        occupation(made) | differences | {"agrees": result.agrees, "findings": [f.as_json() for f in result.findings]}
    )
