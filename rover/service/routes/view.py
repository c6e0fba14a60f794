"""What one client wants to see of the live position."""

import asyncio
from dataclasses import dataclass, field, replace
from typing import Annotated

import numpy as np
from fastapi import Query
from pydantic import TypeAdapter, ValidationError

from rover.geodesy.errors import RoverError
from rover.service.routes.common import LARGEST_ID
from rover.service.service import Service
from rover.survey.day_check import live_doubts, telling_checks
from rover.survey.doubts import Doubt
from rover.survey.features.designs import Design, Target, known_design, shaped
from rover.survey.job_view import models_of
from rover.survey.marks import Models
from rover.survey.position import Positions
from rover.survey.records import Occupation
from rover.survey.setup import HeightChoice

_Id = Annotated[int | None, Query(ge=1, le=LARGEST_ID)]
_TARGET = TypeAdapter(Target)


@dataclass(frozen=True)
class Wish:
    """What one client wants to see. With a job, LN02 goes through that job's local fit."""

    height: str | None = None
    epoch: str | None = None
    job: _Id = None
    stake: _Id = None
    stake_to: _Id = None
    target: Annotated[str | None, Query(include_in_schema=False, max_length=1000)] = None
    """The app's own, as JSON."""


@dataclass(frozen=True)
class View:
    choice: HeightChoice | None
    """None follows the service's settings."""
    models: Models
    design: Design | None = None
    problem: str | None = None
    """Why the target cannot be staked."""
    checks: tuple[tuple[Occupation, bool], ...] = field(default=(), hash=False)

    def check_doubts(self, position: Positions) -> list[Doubt]:
        return live_doubts(self.checks, position.fixes[0].seconds or 0.0, position.setup)

    def position(self, service: Service) -> Positions:
        position = service.live.position(self.choice or service.settings.display.choice, self.models)
        failed = [] if np.isnan(position.h[0]) else self.check_doubts(position)
        return replace(position, doubts=position.doubts | dict.fromkeys(failed, np.ones(1, bool)))


async def view_for(service: Service, wish: Wish) -> View:
    choice = service.settings.display.choice.overridden(wish.height, wish.epoch) if wish.height or wish.epoch else None

    def of_job(job: int) -> View:
        checks = telling_checks(service.view_of_checks(job).checks()) if service.store.checks(job) else ()
        view = View(choice, models_of(service.store.job(job), service.pack), checks=checks)
        if wish.target:
            try:
                return replace(view, design=service.designs(job).of(_TARGET.validate_json(wish.target)))
            except (RoverError, ValidationError) as error:
                return replace(view, problem=str(error) if isinstance(error, RoverError) else "No such target.")
        start, end = (service.store.known_point(job, known) if known else None for known in (wish.stake, wish.stake_to))
        if start is None or start.deleted or (end and end.deleted):
            return view
        return replace(view, design=shaped(*known_design(start, end), Target("known", start.name)))

    return await asyncio.to_thread(of_job, wish.job) if wish.job else View(choice, service.models)
