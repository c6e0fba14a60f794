"""The live position: once, and as a stream."""

import asyncio
import contextlib
import json
import math
from functools import lru_cache
from typing import Annotated, Any

from fastapi import APIRouter, Depends, WebSocket, WebSocketDisconnect
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict

from rover.formats.position_record import record_of
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import CHVRF_HEIGHTS
from rover.service.routes import feature_answers
from rover.service.routes.common import TheService
from rover.service.routes.view import View, Wish, view_for
from rover.service.service import Service
from rover.survey.doubts import Weight, no_number
from rover.survey.features.designs import Design, Deviation, deviation
from rover.survey.known_points import design_frame, in_design_frame
from rover.survey.position import Positions, rounded

router = APIRouter()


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


def _message(service: Service, view: View) -> dict[str, Any]:
    live, position = service.live, view.position(service)
    message = record_of(position)
    message |= {
        "stale": live.stale,
        "age": rounded(live.age, 1),
        "origin": service.links.origin,
        "provisional": service.pack.manifest.provisional and position.choice.height in CHVRF_HEIGHTS,
        "notes": [doubt.code for doubt in position.doubts if doubt.weight is not Weight.NOTE],
        "doubts": [doubt.as_json() for doubt in position.doubts],
        "choice": vars(position.choice),
        "occupation": service.occupier.state(),
        "revision": service.store.revision,
        "store_problem": service.keeper.problem,
    }
    if view.problem:
        message["stake"] = {"error": view.problem}
    elif view.design and message["e"] is not None:
        # Where the fix gives no height of its own, the marks hold only a stand-in.
        has_height = message["h_ellipsoid"] is not None and message["time"] is not None
        message["stake"] = feature_answers.deviation(_way_to(view.design, position, view, has_height))
    return message


def _way_to(design: Design, position: Positions, view: View, has_height: bool) -> Deviation:
    e, n, h, doubts = in_design_frame(position.marks, design.datum, view.models)
    if not position.setup.reaches_ground:
        doubts.append(no_number("pole_unknown"))
    frame, own, _ = design_frame(design.datum, view.models)
    doubts += own.source_doubts(position.setup.source, frame) + view.check_doubts(position)
    return deviation(design, e, n, h if has_height else math.nan, doubts)


def _text(service: Service, view: View) -> str:
    """Clients that want the same view share one message."""
    live = service.live
    return _text_at(service, view, (live.version, live.stale, rounded(live.age, 1), service.store.revision))


@lru_cache(maxsize=16)
def _text_at(service: Service, view: View, moment: object) -> str:
    return json.dumps(_message(service, view))


@router.get("/position", response_model=PositionAnswer)
async def position(service: TheService, wish: Annotated[Wish, Depends()]) -> JSONResponse:
    return JSONResponse(_message(service, await view_for(service, wish)))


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
    with contextlib.suppress(WebSocketDisconnect, RuntimeError):
        try:
            while True:
                if view is None or (wish.job and revision != service.store.revision):
                    revision = service.store.revision
                    view = await view_for(service, wish)
                version = live.version
                await socket.send_text(_text(service, view))  # a dead client blocks here until its pings fail
                await live.changed_since(version)
        except RoverError as error:
            reason = str(error).encode("ascii", "replace")[:120].decode()
        await socket.close(1008, reason)
