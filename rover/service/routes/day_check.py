"""Whether a check on a known point is due, and on which."""

import math
import time
from typing import Any

from fastapi import APIRouter
from fastapi.concurrency import run_in_threadpool

from firmware_bridge.messages.fix import iso_posix
from rover.service.routes.common import Id, TheService
from rover.survey.day_check import last_passed, why_due
from rover.survey.position import rounded
from rover.survey.setup import HeightChoice

router = APIRouter()


@router.get("/jobs/{job_id}/day-check")
async def day_check(job_id: Id, service: TheService) -> dict[str, Any]:
    """`due` is day, source, failed or null. `known` is the nearest known point with a height and no doubt."""
    live = service.live
    here, now = live.position(HeightChoice("ellipsoid"), service.models), (live.fix and live.fix.seconds) or time.time()
    source, since = live.setup.source, service.links.source_since

    def answer() -> dict[str, Any]:
        view = service.view_of_checks(job_id)
        checks, sound = view.checks(), [point for point in view.known if point.h is not None and not point.doubts]
        far = {point.id: math.hypot(point.e - here.e[0], point.n - here.n[0]) for point in sound}
        nearest = None if math.isnan(here.e[0]) else min(sound, key=lambda point: far[point.id], default=None)
        passed = last_passed(checks)
        return {
            "due": why_due(checks, now, source, since),
            "has_known": bool(sound),
            "known": nearest and {"id": nearest.id, "name": nearest.name, "distance": rounded(far[nearest.id], 2)},
            "last_passed": passed and {"name": passed.name, "time": iso_posix(passed.start)},
        }

    return await run_in_threadpool(answer)
