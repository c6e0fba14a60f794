"""One mountpoint for each epoch (CHVRS definition, 4.1.2): the base is moved, so the rover needs no kinematic model."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np

from firmware_bridge.errors import LinkError
from firmware_bridge.links.address import Address, NtripAddress, TcpAddress
from firmware_bridge.links.link import Endpoint
from firmware_bridge.messages.calendar import clock_is_set
from firmware_bridge.messages.fix import DAY
from firmware_bridge.messages.rtcm import Xyz
from firmware_bridge.ntrip.caster import MOST_CLIENTS, Caster, Upstream
from firmware_bridge.ntrip.client import NtripEndpoint, fetch_table
from firmware_bridge.ntrip.relay import MoveBase
from firmware_bridge.ntrip.sourcetable import Mountpoint
from rover.geodesy.epochs import decimal_years, format_epoch
from rover.geodesy.pack import ModelPack
from rover.geodesy.transformer import Transformer
from rover.service.field.correction_source import remarks_of, source_at
from rover.service.field.endpoints import ReplayOptions, endpoint_for
from rover.survey.source import Claims, Source, epoch_of_mountpoint

_log = logging.getLogger(__name__)

LISTED_YEARS = (1993, 2000, 2050, 2100)


class EpochOffer:
    def __init__(self, pack: ModelPack, upstream: Callable[[], Source], day: int | None = None) -> None:
        """`day` dates a replayed upstream; a live one is dated by the clock."""
        self._pack, self._upstream, self._day = pack, upstream, day
        self._transformer = Transformer("etrs89-xyz", "etrs89-xyz", models=pack)
        self._moved = lru_cache(maxsize=512)(self.move)
        # The first use prepares the grids, which would hold up the first corrections by 10 ms.
        self._transformer.transform(x=4_331_000, y=568_000, z=4_633_000, epoch=2000, to_epoch=2001)

    def listed(self) -> list[Mountpoint]:
        epochs = {"MEASUREMENT": "measurement", "REFERENCE": format_epoch(self._pack.reference_epoch)}
        epochs |= {f"EPOCH_{year}": format_epoch(year) for year in LISTED_YEARS}
        upstream = self._upstream()
        return [
            Mountpoint(
                name,
                f"Base at epoch {epoch} by {self._pack.name}",
                "RTCM 3",
                remarks=remarks_of(upstream, epoch),
            )
            for name, epoch in epochs.items()
        ]

    def mover(self, name: str) -> MoveBase | None:
        wanted = epoch_of_mountpoint(name)
        if wanted is None:
            raise KeyError(name)
        offered = Source(epoch=wanted)
        if offered.year(self._pack.reference_epoch) == self._upstream().year(self._pack.reference_epoch):
            return None
        return lambda base: self._moved(base, self._year(self._movable()), self._year(offered))

    def _movable(self) -> Source:
        upstream = self._upstream()
        if upstream.frame not in (None, "etrs89"):
            raise LinkError("base_frame", f"The base cannot be moved in time: it is in {str(upstream.frame).upper()}.")
        return upstream

    def move(self, base: Xyz, from_epoch: float, to_epoch: float) -> Xyz:
        moved = self._transformer.transform(x=base.x, y=base.y, z=base.z, epoch=from_epoch, to_epoch=to_epoch)
        if not moved.ok:
            remedy = "Only the mountpoint at the upstream's own epoch can serve it."
            raise LinkError("base_off_grid", f"The base cannot be moved in time: {moved.status}. {remedy}")
        return Xyz(moved.x, moved.y, moved.z)

    def _year(self, source: Source) -> float:
        if (year := source.year(self._pack.reference_epoch)) is not None:
            return year
        if self._day is None and not clock_is_set(time.time()):
            raise LinkError("clock_unset", "The base cannot be moved in time: this computer's clock is not set.")
        return _middle_of(int(time.time() // DAY) if self._day is None else self._day)


@lru_cache(maxsize=1)
def _middle_of(day: int) -> float:
    """The ground rises by micrometres in a day, so a base keeps one position for all of it."""
    return float(decimal_years(np.array([(day + 0.5) * DAY]))[0])


@dataclass(frozen=True)
class CasterPlan:
    listen: TcpAddress
    upstream: Address
    declared: Claims = field(default_factory=dict)
    """What the user has said of the upstream."""
    network_rtk: bool | None = None
    """None asks the upstream's source table."""
    login: str = ""
    most_clients: int = MOST_CLIENTS
    replay: ReplayOptions = field(default_factory=ReplayOptions)


async def start_caster(plan: CasterPlan, pack: ModelPack) -> Caster:
    address = plan.upstream
    known = endpoint_for(address, plan.replay, lambda: None)
    per_client = False
    if isinstance(known, NtripEndpoint):
        per_client = await _is_network(known) if plan.network_rtk is None else plan.network_rtk

    def connect(gga: Callable[[], bytes | None]) -> Endpoint:
        return known.for_rover(gga) if isinstance(known, NtripEndpoint) and per_client else known

    offer = EpochOffer(pack, lambda: source_at(known, plan.declared)[0], plan.replay.first_day)
    caster = Caster(
        plan.listen, Upstream(connect, per_client, isinstance(address, Path)), offer, plan.login, plan.most_clients
    )
    await caster.start()
    return caster


async def _is_network(upstream: NtripEndpoint) -> bool:
    """In doubt, yes: a connection for each client also works for a single base, but not the other way round."""
    address: NtripAddress = upstream.address
    try:
        upstream.table[:] = await fetch_table(address)
    except LinkError as error:
        _log.warning("%s Each client gets its own connection, unless you give --single-base.", error)
    return next((entry.needs_position for entry in upstream.table if entry.name == address.mountpoint), True)
