"""/device/v1: the device protocol over HTTP."""

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse

from rover.service.outputs.device import Error
from rover.service.routes.common import TheService
from rover.service.service import Service

router = APIRouter()

_LONGEST_BODY = 1024


def _ask(service: Service, name: str, request: Request, **more: str) -> JSONResponse:
    answer = service.device.ask(
        name, {key: value for key, value in request.query_params.items() if key != "token"} | more
    )
    return JSONResponse(answer, 400 if answer["err"] in (Error.BAD_REQUEST, Error.BAD_CHECKSUM) else 200)


@router.get("/position")
async def position(request: Request, service: TheService) -> JSONResponse:
    """Optional: height, to_epoch."""
    return _ask(service, "position", request)


@router.get("/convert")
async def convert(request: Request, service: TheService) -> JSONResponse:
    """ETRS89 lat, lon, h and their epoch. Optional: height, to_epoch."""
    return _ask(service, "convert", request)


@router.post("/gga")
async def gga(request: Request, service: TheService) -> JSONResponse:
    """The body is one GGA or GNS sentence. Optional: height, to_epoch, pole, source_epoch, source_heights."""
    return _ask(service, "gga", request, sentence=(await request.body())[:_LONGEST_BODY].decode("latin-1"))


@router.get("/time")
async def time(request: Request, service: TheService) -> JSONResponse:
    return _ask(service, "time", request)


@router.get("/status")
async def status(request: Request, service: TheService) -> JSONResponse:
    return _ask(service, "status", request)
