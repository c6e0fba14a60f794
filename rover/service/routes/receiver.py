"""The receiver's health card, and the button that sets it up."""

from typing import Any

from fastapi import APIRouter

from rover.formats.receiver_card import card_of
from rover.service.routes.common import TheService
from rover.service.settings import Section

router = APIRouter()


class SetUp(Section):
    raw: bool = False


@router.get("/receiver")
async def receiver(service: TheService) -> dict[str, Any]:
    links, link = service.links, service.links.receiver
    card = card_of(service.live.health(), service.live.setup, links.attendant.report if links.attendant else None)
    return card | {
        "connected": bool(link and link.connected),
        "takes_commands": bool(link and link.endpoint.writable) and links.origin == "live",
        "raw": bool(links.attendant and links.attendant.raw),
    }


@router.put("/receiver/set-up")
async def set_up(wish: SetUp, service: TheService) -> dict[str, Any]:
    """Now, and again after each replug, until the service stops or another receiver is chosen."""
    service.links.configure_receiver(wish.raw)
    return await receiver(service)


@router.delete("/receiver/set-up")
async def stop_setting_up(service: TheService) -> dict[str, Any]:
    """The receiver keeps what it has until it loses power."""
    service.links.leave_receiver_alone()
    return await receiver(service)
