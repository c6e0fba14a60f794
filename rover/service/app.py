"""The HTTP application: the routes, the app's files, and errors as plain messages."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.requests import ClientDisconnect

from firmware_bridge.errors import BridgeError
from rover.formats import catalogue
from rover.formats.output import unusable_file
from rover.geodesy.errors import NotFoundError, RoverError
from rover.service.access import Guard
from rover.service.field.occupying import BusyError
from rover.service.routes import (
    convert,
    day_check,
    demo,
    device,
    drawings,
    epochs,
    explanation,
    features,
    hand_over,
    history,
    jobs,
    known,
    maps,
    network,
    occupations,
    office,
    position,
    receiver,
    setup,
    status,
    translations,
)
from rover.service.service import Service
from rover.service.settings import describe_invalid

_UI = Path(__file__).parents[1] / "ui"
_FOR_THE_APP = (
    *(day_check, demo, drawings, epochs, explanation, features, hand_over, history),
    *(jobs, known, maps, network, occupations, office, receiver, setup, translations),
)
_TAGS = [
    {"name": "public", "description": "These keep working in every release."},
    {"name": "app", "description": "These belong to the tablet app, and change with it."},
]


def _as_message(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        code, message = 422, describe_invalid(error.errors())
    elif isinstance(error, OSError):
        code, message = 400, unusable_file(error)
    else:
        code = 404 if isinstance(error, NotFoundError) else 409 if isinstance(error, BusyError) else 400
        message = str(error)
    return JSONResponse({"detail": message.encode("utf-8", "replace").decode()}, code)


def create_app(service: Service) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(
        title="swiss-rover",
        version="1",
        openapi_tags=_TAGS,
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.state.service = service
    for module in position, status, convert:
        app.include_router(module.router, prefix="/api/v1", tags=["public"])
    app.include_router(device.router, prefix="/device/v1", tags=["public"])
    for module in _FOR_THE_APP:
        app.include_router(module.router, prefix="/api/v1", tags=["app"])
    for kind in RoverError, BridgeError, OSError, RequestValidationError, ClientDisconnect:
        app.add_exception_handler(kind, _as_message)
    mimetypes.add_type("text/javascript", ".js")  # some Windows installations call it plain text, which modules refuse
    app.get("/texts.json", include_in_schema=False)(lambda: JSONResponse(catalogue.entries()))
    app.mount("/", StaticFiles(directory=_UI, html=True))
    settings = service.settings.service
    app.add_middleware(Guard, token=service.token, names=(settings.host, *settings.allowed_hosts))
    return app
