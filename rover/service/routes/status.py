"""Each link's state and its remedy in plain words, and what the corrections say."""

import time
from typing import Any

from fastapi import APIRouter

from firmware_bridge.links.gpsd import GpsdEndpoint
from firmware_bridge.links.link import Link
from firmware_bridge.links.serial_port import SerialEndpoint
from firmware_bridge.messages.fix import DAY
from firmware_bridge.receivers.profile import Need
from rover.formats.position_record import record_of
from rover.service.field.live import STALE_AFTER, Live
from rover.service.routes.common import TheService
from rover.service.service import Service
from rover.service.settings import AntennaSettings
from rover.survey.baseline import baseline_of
from rover.survey.position import base_fix, locate, rounded
from rover.survey.setup import HeightChoice
from rover.survey.stretch import Stretch

router = APIRouter()

_CORRECTIONS_LATE = 5.0


def _link(link: Link | None, off: tuple[str, str], late_after: float) -> dict[str, Any]:
    if link is None:
        return {"state": "off", "code": off[0], "message": off[1], "name": None, "connected_seconds": 0}
    name, quiet = link.endpoint.name, None if link.last_frame is None else time.monotonic() - link.last_frame
    state, code, message = str(link.state), "receiving", f"Receiving from {name}."
    if link.problem:
        code, message = link.problem.code, str(link.problem)
    elif quiet is None:
        code, message = "connecting", f"Waiting for the first data from {name}."
    elif quiet > late_after:
        state, code, message = (
            "quiet",
            "quiet",
            f"Nothing from {name} for {quiet:.0f} s. Check the cable or the signal.",
        )
    return {
        "state": state,
        "code": code,
        "message": message,
        "name": name,
        "baud": link.endpoint.baud if isinstance(link.endpoint, SerialEndpoint) else None,
        "age": rounded(quiet, 1),
        "connected_seconds": round(link.connected_seconds),
        "dropped_bytes": link.dropped_bytes,
    }


def _receiver(service: Service) -> dict[str, Any]:
    state = _link(
        service.links.receiver, ("no_receiver", "No receiver is chosen. Choose one in the set-up."), STALE_AFTER
    )
    if state["code"] == "receiving" and service.live.stale:
        state["code"], state["message"] = _why_no_position(service.live, service.links.receiver)
    return state


def _why_no_position(live: Live, link: Link | None) -> tuple[str, str]:
    health = live.health()
    if live.time_stands_still:
        return "time_stands_still", "Positions come, but their time stands still. Restart the receiver."
    if health.in_feet:
        return "in_feet", "The receiver's heights are in feet. Set it to metres."
    if link and time.monotonic() - link.last_unchecked < STALE_AFTER:
        return link.no_checksums().code, str(link.no_checksums())
    if Need.POSITION not in health.lacking:
        return "no_new_position", "Positions come too seldom or cannot be read. Set the receiver to 1 Hz or more."
    return "no_positions", "Data comes, but no new position. Enable GGA or GNS on the receiver."


def _corrections(service: Service) -> dict[str, Any]:
    links, off = service.links, ("disconnected", "Corrections are disconnected. Connect them in the set-up.")
    if not service.settings.corrections.url:
        off = ("no_caster", "No caster is chosen. The receiver may get corrections by itself.")
    state = _link(links.corrections, off, _CORRECTIONS_LATE)
    if state["code"] == "receiving" and links.receiver and isinstance(links.receiver.endpoint, GpsdEndpoint):
        state["code"] = "not_forwarded"
        state["message"] = (
            "Corrections come, but gpsd takes none from us. Give gpsd the caster, or use the port itself."
        )
    return state


def _base(service: Service) -> dict[str, Any] | None:
    monitor, live, now = service.links.base_monitor, service.live, time.monotonic()
    if monitor.last_arrival is None:
        return None
    position = baseline = None
    if monitor.base:
        seconds = (live.fix and live.fix.seconds) or time.time()
        fix = base_fix(monitor.base, int(seconds // DAY), seconds % DAY)
        position = (
            record_of(locate(Stretch([fix], live.setup), HeightChoice(), service.models)) | monitor.base._asdict()
        )
        baseline = baseline_of(live.last_gga, monitor.base) if live.last_gga else None
    return {
        "position": position,
        **{name: getattr(monitor, name) for name in ("station", "virtual", "antenna", "antenna_height")},
        "baseline": baseline and rounded(baseline.length, 1),
        "height_difference": baseline and rounded(baseline.height_difference, 1),
        "age": rounded(now - monitor.last_arrival, 1),
        "messages": [{"type": number, "interval": rounded(gap, 1)} for number, gap in monitor.intervals(now).items()],
    }


def _source(service: Service, *names: str) -> dict[str, Any]:
    links = service.links
    said = {name: getattr(links.source, name) for name in names}
    return said | {f"{name}_from": links.bases.get(name, "default") for name in names if name != "name"}


def _caster(service: Service) -> dict[str, Any] | None:
    caster = service.caster
    if caster is None:
        return None
    return {
        "address": caster.url,
        "clients": caster.clients,
        "upstream": _link(
            caster.shared, ("per_client", "The upstream is connected for each client."), _CORRECTIONS_LATE
        ),
        "withheld": caster.withheld,
        "last_refusal": caster.refusal and str(caster.refusal),
    }


@router.get("/status")
async def status(service: TheService) -> dict[str, Any]:
    links, recorder, manifest = service.links, service.links.recorder, service.pack.manifest
    recording = (
        "off" if recorder is None or links.origin == "replay" else "stopped" if recorder.problem else "recording"
    )
    return {
        "origin": links.origin,
        "antenna": {
            name: getattr(links.live.setup, name) for name in (*AntennaSettings.model_fields, "reaches_ground")
        },
        "receiver": _receiver(service),
        "corrections": _corrections(service),
        "base": _base(service),
        "source": _source(service, "epoch", "heights"),
        "source_frame": _source(service, "name", "frame", "permanent"),
        "recording": {"state": recording, "message": recorder and recorder.problem},
        "outputs": [
            {
                "kind": kind,
                "address": str(o.address),
                "clients": len(o.connections),
                "message": o.problem and str(o.problem),
            }
            for kind, outlets in service.outlets.items()
            for o in outlets
        ],
        "caster": _caster(service),
        "satellites": [vars(satellite) for satellite in service.live.sky.satellites(time.monotonic())],
        "pack": {
            "name": manifest.frame,
            "identity": service.pack.identity,
            "provisional": manifest.provisional,
            "reference_epoch": manifest.reference_epoch,
        },
    }
