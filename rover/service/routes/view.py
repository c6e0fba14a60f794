"""What one client wants to see of the live position."""

import asyncio
from dataclasses import dataclass
from typing import Annotated

from fastapi import Query

from rover.service.routes.common import LARGEST_ID
from rover.service.service import Service
from rover.survey.job_view import models_of
from rover.survey.marks import Models
from rover.survey.position import Positions
from rover.survey.records import KnownPoint
from rover.survey.setup import HeightChoice

_Id = Annotated[int | None, Query(ge=1, le=LARGEST_ID)]


@dataclass(frozen=True)
class Wish:
    """What one client wants to see. With a job, LN02 goes through that job's local fit."""

    height: str | None = None
    epoch: str | None = None
    job: _Id = None
    stake: _Id = None
    stake_to: _Id = None


@dataclass(frozen=True)
class View:
    choice: HeightChoice | None
    """None follows the service's settings."""
    models: Models
    start: KnownPoint | None
    end: KnownPoint | None

    def position(self, service: Service) -> Positions:
        return service.live.position(self.choice or service.settings.display.choice, self.models)


async def view_for(service: Service, wish: Wish) -> View:
    choice = service.settings.display.choice.overridden(wish.height, wish.epoch) if wish.height or wish.epoch else None

    def of_job(job: int) -> View:
        start, end = (service.store.known_point(job, known) if known else None for known in (wish.stake, wish.stake_to))
        if any(point and point.deleted for point in (start, end)):
            start = end = None
        return View(choice, models_of(service.store.job(job), service.pack), start, end)

    return await asyncio.to_thread(of_job, wish.job) if wish.job else View(choice, service.models, None, None)
