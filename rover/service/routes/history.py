"""What was changed in a job, and taking it back."""

from typing import Any

from fastapi import APIRouter

from rover.formats.catalogue import Words
from rover.formats.history import change_lines
from rover.service.routes.common import Id, TheService

router = APIRouter()

_MOST_CHANGES, _MOST_LINES = 200, 6


@router.get("/jobs/{job_id}/history")
def history(job_id: Id, service: TheService, language: str = "en") -> list[dict[str, Any]]:
    """The newest first."""
    words = Words(language)
    return [
        {name: getattr(change, name) for name in ("number", "time", "undone", "undoable")}
        | {"lines": change_lines(change, words, _MOST_LINES)}
        for change in service.store.history(service.store.job(job_id).id)[: -_MOST_CHANGES - 1 : -1]
    ]


@router.post("/jobs/{job_id}/history/{number}/undo")
def undo(job_id: Id, number: Id, service: TheService) -> dict[str, int]:
    return {"undone": service.store.undo(job_id, number).number}
