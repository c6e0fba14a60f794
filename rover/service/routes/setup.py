"""Set-up without a terminal. A password can be set here, and never read."""

import asyncio
import re
from dataclasses import asdict, replace
from typing import Any, Literal

from fastapi import APIRouter
from pydantic import Field

from firmware_bridge.links.address import (
    NTRIP_PORT,
    SWIPOS_HOST,
    SWIPOS_TLS_HOST,
    SWIPOS_TLS_PORT,
    NtripAddress,
    parse_address,
    parse_ntrip,
)
from firmware_bridge.links.serial_port import BAUD_RATES, available_ports
from firmware_bridge.ntrip.client import fetch_table
from firmware_bridge.ntrip.sourcetable import nearest_first
from rover.geodesy.errors import RoverError
from rover.service.routes.common import TheService
from rover.service.service import Service
from rover.service.settings import AntennaSettings, DisplaySettings, EpochOrAuto, Section
from rover.survey.source import SourceFrame

router = APIRouter()

_MOST_MOUNTPOINTS = 2000


class CasterLogin(Section):
    host: str = Field(max_length=253)
    port: int = Field(NTRIP_PORT, ge=1, le=65535)
    tls: bool = False
    user: str = Field("", max_length=200)
    password: str | None = Field(None, max_length=200, description="Null keeps the one for this caster and user.")
    mountpoint: str = Field("", max_length=100)


class ReceiverChange(Section):
    source: str = Field(max_length=500)
    baud: int = Field(0, ge=0, le=10_000_000)


class CorrectionChange(Section):
    caster: CasterLogin | None = Field(None, description="An empty host removes the caster.")
    address: str | None = Field(None, max_length=500, description="Instead of a caster: tcp://, udp:// or PORT@BAUD.")
    pass_through: bool | None = None
    enabled: bool | None = None
    epoch: EpochOrAuto | None = None
    heights: Literal["auto", "ellipsoidal", "ln02"] | None = None
    frame: SourceFrame | Literal["auto"] | None = None
    permanent: bool | Literal["auto"] | None = None


class SettingsChange(Section):
    receiver: ReceiverChange | None = None
    antenna: AntennaSettings | None = None
    corrections: CorrectionChange | None = None
    display: DisplaySettings | None = None


def _current_caster(service: Service) -> NtripAddress | None:
    address = parse_address(service.settings.corrections.url) if service.settings.corrections.url else None
    return address if isinstance(address, NtripAddress) else None


def _shown_source(service: Service) -> str:
    return str(parse_address(service.settings.receiver.source)) if service.settings.receiver.source else ""


def _address(login: CasterLogin, service: Service) -> NtripAddress:
    """The stored password goes only to the caster that it was entered for, and never from TLS to plain text."""
    typed = NtripAddress(
        login.host.strip(), login.port, login.mountpoint.strip(), login.user, login.password or "", login.tls
    )
    if any(character in typed.host for character in "/@") or not all(
        map(str.isprintable, (typed.user, typed.password, typed.mountpoint))
    ):
        raise RoverError("The caster's host is a plain name such as www.swipos.ch, and the login plain text.")
    address, current = parse_ntrip(typed.with_password_as_url()), _current_caster(service)
    if (
        login.password is None
        and current
        and replace(current, mountpoint="", password="") == replace(address, mountpoint="")
    ):
        return replace(address, password=current.password)
    return address


@router.get("/settings")
async def settings(service: TheService) -> dict[str, Any]:
    current, caster = service.settings, _current_caster(service)
    login = caster and {**asdict(caster), "has_password": bool(service.links.with_password(caster).password)}
    return {
        "receiver": {"source": _shown_source(service), "baud": current.receiver.baud},
        "antenna": current.antenna.model_dump(),
        "corrections": current.corrections.model_dump(exclude={"url", "near"})
        | {"address": "" if caster else current.corrections.url}
        | {"caster": login and {key: value for key, value in login.items() if key != "password"}},
        "display": current.display.model_dump(),
        "ports": await asyncio.to_thread(available_ports),
        "baud_rates": sorted(BAUD_RATES),
        "presets": {
            "swipos": {"host": SWIPOS_HOST, "port": NTRIP_PORT, "tls": False},
            "swipos_tls": {"host": SWIPOS_TLS_HOST, "port": SWIPOS_TLS_PORT, "tls": True},
        },
    }


async def _check_is_offered(source: str) -> None:
    """Checked as text, so that an answer does not even tell whether a file exists."""
    port = re.sub(r"@\d{1,8}$", "", source)
    if source and "://" not in source and port not in await asyncio.to_thread(available_ports):
        raise RoverError(
            "Choose a serial port from the list, or write tcp://host:port. Logs are replayed with --source."
        )


async def _receiver_change(change: ReceiverChange, service: Service) -> dict[str, Any]:
    source = change.source.strip()
    if source == _shown_source(service):
        return {"baud": change.baud}
    await _check_is_offered(source)
    address = parse_address(source) if source else None
    if isinstance(address, NtripAddress) and not address.mountpoint:
        raise RoverError("The caster's address lacks its mountpoint.")
    return {"source": source, "baud": change.baud}


async def _correction_change(change: CorrectionChange, service: Service) -> dict[str, Any]:
    values = change.model_dump(exclude={"caster", "address"}, exclude_none=True)
    current = _current_caster(service)
    if change.caster is not None:
        address = _address(change.caster, service) if change.caster.host.strip() else None
        if address != current or current is None:
            values["url"] = address.with_password_as_url() if address else ""
    elif change.address is not None and change.address.strip() != service.settings.corrections.url:
        await _check_is_offered(change.address.strip())
        values["url"] = change.address.strip()
    return values


@router.patch("/settings")
async def change_settings(change: SettingsChange, service: TheService) -> dict[str, Any]:
    """Only what is named changes. Each source keeps its own epoch, heights and frame."""
    changes = {
        name: part.model_dump(exclude_unset=True)
        for name, part in (("antenna", change.antenna), ("display", change.display))
        if part
    }
    if change.receiver:
        changes["receiver"] = await _receiver_change(change.receiver, service)
    if change.corrections:
        changes["corrections"] = await _correction_change(change.corrections, service)
    await service.change_settings(changes)
    return await settings(service)


@router.post("/mountpoints")
async def mountpoints(login: CasterLogin, service: TheService) -> list[dict[str, Any]]:
    """The caster's source table, nearest first."""
    table, fix = await fetch_table(service.links.with_password(_address(login, service))), service.live.last_gga
    if fix is None or fix.lat is None or fix.lon is None:
        return [asdict(entry) | {"distance": None} for entry in table[:_MOST_MOUNTPOINTS]]
    nearest = nearest_first(table, fix.lat, fix.lon)[:_MOST_MOUNTPOINTS]
    return [asdict(entry) | {"distance": entry.distance(fix.lat, fix.lon)} for entry in nearest]
