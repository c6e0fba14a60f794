"""The live position: once, as a stream, and explained."""

import asyncio
import contextlib
import json
import math
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, WebSocket, WebSocketDisconnect
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict

from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS
from rover.service.routes.common import LARGEST_ID, TheService
from rover.service.service import Service
from rover.survey.job_view import models_of
from rover.survey.known_points import design_label, stake
from rover.survey.marks import Models
from rover.survey.position import Positions, codes_of, explain, rounded
from rover.survey.records import KnownPoint
from rover.survey.setup import HeightChoice

router = APIRouter(tags=["position"])

_HEARTBEAT = 0.25
_SEND_SECONDS = 10.0
_Id = Annotated[int | None, Query(ge=1, le=LARGEST_ID)]


class PositionAnswer(BaseModel):
    """A number that is not known is null, and `status` says why. An old position has `stale` set."""

    model_config = ConfigDict(extra="allow")
    time: str | None
    lat: float | None
    lon: float | None
    h_ellipsoid: float | None
    e: float | None
    n: float | None
    h: float | None
    frame: str
    epoch: float | None
    sigma_h: float | None
    fix: str
    status: str
    warning: str | None
    label: str | None
    stale: bool
    origin: str
    provisional: bool


@dataclass(frozen=True)
class Wish:
    """What one client wants to see. With a job, LN02 goes through that job's local fit."""

    height: str | None = None
    epoch: str | None = None
    job: _Id = None
    stake: _Id = None
    stake_to: _Id = None


@dataclass(frozen=True)
class _View:
    choice: HeightChoice | None
    """None follows the service's settings."""
    models: Models
    start: KnownPoint | None
    end: KnownPoint | None

    def position(self, service: Service) -> Positions:
        return service.live.position(self.choice or service.settings.display.choice, self.models)


async def _view(service: Service, wish: Wish) -> _View:
    choice = service.settings.display.choice.overridden(wish.height, wish.epoch) if wish.height or wish.epoch else None

    def of_job(job: int) -> _View:
        start, end = (service.store.known_point(job, known) if known else None for known in (wish.stake, wish.stake_to))
        return _View(choice, models_of(service.store.job(job), service.pack), start, end)

    return await asyncio.to_thread(of_job, wish.job) if wish.job else _View(choice, service.models, None, None)


def _message(service: Service, view: _View) -> dict[str, Any]:
    live, position = service.live, view.position(service)
    message = position.record()
    message |= {
        "stale": live.stale,
        "age": rounded(live.age, 1),
        "origin": service.links.origin,
        "provisional": service.pack.manifest.provisional and position.choice.height in CHVRF_HEIGHTS,
        "notes": [code for text in (message["status"], message["warning"]) for code in codes_of(text) if code != "ok"],
        "choice": vars(position.choice),
        "occupation": service.occupier.state(),
        "revision": service.store.revision,
    }
    if view.start and message["e"] is not None:
        found = vars(stake(position.marks, view.start, view.end, view.models))
        # Where the fix gives no height of its own, the marks hold only a stand-in.
        trusted = message["h_ellipsoid"] is not None and message["time"] is not None
        message["stake"] = {
            name: rounded(value) for name, value in (found | ({} if trusted else {"cut": math.nan})).items()
        }
        message["stake"]["design"] = design_label(view.start, found["design_h"])
    return message


@router.get("/position", response_model=PositionAnswer)
async def position(service: TheService, wish: Annotated[Wish, Depends()]) -> JSONResponse:
    return JSONResponse(_message(service, await _view(service, wish)))


@router.get("/position/explain")
async def explanation(service: TheService, wish: Annotated[Wish, Depends()]) -> dict[str, Any]:
    """The latest position in every height system, and the chosen one step by step."""
    view = await _view(service, wish)
    chosen = view.position(service)
    choices = [HeightChoice("chvrf", "reference"), HeightChoice("chvrf", "measurement")]
    choices += [HeightChoice(height) for height in ("ln02", "lhn95", "lhn95-normal")]
    others = [service.live.position(choice, view.models) for choice in choices]
    return {
        "stale": service.live.stale,
        "heights": [other.record() | {"height": other.choice.height, "choice": other.choice.epoch} for other in others],
        "epoch_shift": rounded(others[0].h[0] - others[1].h[0]),
        "steps": [
            {
                "key": step.key,
                "title": step.title,
                "formula": step.formula,
                "values": [(q.name, q.text) for q in step.quantities],
            }
            for step in explain(chosen, view.models)
        ],
    }


@router.websocket("/stream")
async def stream(socket: WebSocket, service: TheService, wish: Annotated[Wish, Depends()]) -> None:
    """Each client is sent the newest state when it is ready for it, so a slow one misses some and delays no one."""
    await socket.accept()
    sender = asyncio.create_task(_send_forever(socket, service, wish))
    try:
        while (await socket.receive())["type"] != "websocket.disconnect":
            pass
    finally:
        sender.cancel()


async def _send_forever(socket: WebSocket, service: Service, wish: Wish) -> None:
    live, revision, view, reason = service.live, -1, None, ""
    with contextlib.suppress(TimeoutError, WebSocketDisconnect, RuntimeError):
        try:
            while True:
                if view is None or (wish.job and revision != service.store.revision):
                    revision = service.store.revision
                    view = await _view(service, wish)
                version = live.version
                async with asyncio.timeout(_SEND_SECONDS):
                    await socket.send_text(json.dumps(_message(service, view)))
                await live.changed_since(version, _HEARTBEAT)
        except RoverError as error:
            reason = str(error).encode("ascii", "replace")[:120].decode()
        await socket.close(1008, reason)
