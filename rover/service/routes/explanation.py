"""The live position in every height system, and step by step."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends

from rover.formats.position_record import record_of
from rover.formats.wording import status_text
from rover.geodesy.explain import step as make_step
from rover.service.routes.common import TheService
from rover.service.routes.view import Wish, view_for
from rover.survey.position import explain, rounded
from rover.survey.setup import HeightChoice

router = APIRouter()


@router.get("/position/explain")
async def explanation(service: TheService, wish: Annotated[Wish, Depends()]) -> dict[str, Any]:
    """The latest position in every height system, and the chosen one step by step."""
    view = await view_for(service, wish)
    chosen = view.position(service)
    choices = [HeightChoice("chvrf", "reference"), HeightChoice("chvrf", "measurement")]
    choices += [HeightChoice(height) for height in ("ln02", "lhn95", "lhn95-normal")]
    others = [service.live.position(choice, view.models) for choice in choices]
    return {
        "stale": service.live.stale,
        "heights": [
            record_of(other) | {"height": other.choice.height, "choice": other.choice.epoch} for other in others
        ],
        "epoch_shift": rounded(others[0].h[0] - others[1].h[0]),
        "steps": [
            {
                "key": step.key,
                "title": step.title,
                "formula": step.formula,
                "values": [(q.name, q.text) for q in step.quantities],
            }
            for step in explain(chosen, view.models) or [make_step("refused", "No result", status_text(chosen.doubts))]
        ],
    }
