"""The demo's controls."""

from fastapi import APIRouter

from rover.geodesy.errors import NotFoundError
from rover.service.routes.common import TheService
from rover.service.settings import Section

router = APIRouter()


class DemoAction(Section):
    walk_to: tuple[float, float] | None = None
    skip_an_hour: bool = False
    obstructed: bool | None = None


@router.post("/demo")
async def act(action: DemoAction, service: TheService) -> dict[str, bool]:
    simulator = service.simulator
    if simulator is None:
        raise NotFoundError("Only `rover demo` has a simulated rover.")
    if action.walk_to:
        simulator.walk_to(*action.walk_to)
    if action.skip_an_hour:
        simulator.skip_an_hour()
    if action.obstructed is not None:
        simulator.obstructed = action.obstructed
    return {"obstructed": simulator.obstructed}
