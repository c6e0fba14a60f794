"""The office page: make a task, upload its files, start it, watch it, fetch its rows."""

from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse

from rover.office.order import Order
from rover.service.office_order import ROWS_NAME
from rover.service.office_tasks import Role
from rover.service.routes.common import TheService

router = APIRouter(prefix="/office")


@router.post("/tasks")
async def create_task(service: TheService) -> dict[str, str]:
    return {"task": service.office.create()}


@router.put("/tasks/{task}/files")
async def upload(task: str, role: Role, name: str, request: Request, service: TheService) -> dict[str, Any]:
    """The body is the file. `name` only labels it."""
    await service.office.receive(task, role, name, request.stream())
    return service.office.state(task)


@router.post("/tasks/{task}/start")
async def start(task: str, order: Order, service: TheService) -> dict[str, Any]:
    service.office.start(task, order)
    return service.office.state(task)


@router.get("/tasks/{task}")
async def state(task: str, service: TheService) -> dict[str, Any]:
    return service.office.state(task)


@router.get("/tasks/{task}/rows")
async def rows(task: str, service: TheService) -> FileResponse:
    return FileResponse(service.office.rows(task), media_type="text/csv", filename=ROWS_NAME)
