"""An order's files, read and understood: the rover, the bases, the orbits and the antennas."""

import statistics
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from firmware_bridge.messages.fix import DAY
from rover.formats.logs.inputs import fingerprint, list_files
from rover.geodesy.epochs import LHN95_EPOCH, decimal_years
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack
from rover.office.baseline.antennas import Antenna, kept_files, read_models
from rover.office.baseline.base_position import uplift
from rover.office.baseline.bases import Base, stated_bases
from rover.office.baseline.delivery import Delivery, Raw, receive, typical_time
from rover.office.baseline.engine import Engine, find_engine
from rover.office.baseline.options import parse_overrides
from rover.office.baseline.planning import Planner
from rover.office.baseline.sites import antenna_height, joined, tracks
from rover.office.order import Files, Order
from rover.survey.doubts import note
from rover.survey.records import InputFile
from rover.survey.source import parse_source_epoch


@dataclass(frozen=True)
class Campaign:
    order: Order
    rover: Delivery
    bases: list[Base]
    planner: Planner
    pack: ModelPack
    year: float
    notes: list[str]
    bases_are_recorded: bool
    """Nobody named them, so nobody misses one that is of no use."""

    def risen(self, base: Base) -> float:
        """The base's uplift since the epoch of its coordinates. `Models.reduce` sees to what the rover rose more."""
        return uplift(base.position, LHN95_EPOCH, self.year, self.pack) if base.moved_from_static else 0.0


def read_campaign(order: Order, files: Files, pack: ModelPack, data_dir: Path, folder: Path) -> Campaign:
    """RTKLIB is to work in `folder`."""
    engine, overrides = find_engine(order.engine), parse_overrides(order.rtklib)
    given_models = read_models(files.antex)
    deliveries = rover, base, _ = [receive(role, paths) for role, paths in _roles(files).items()]
    for delivery in sorted(deliveries, key=lambda delivery: any(raw.kind == "rtcm3" for raw in delivery.raw)):
        near = typical_time(deliveries) if order.first_day is None else (order.first_day + 0.5) * DAY
        delivery.convert_raw(engine, folder, near)
    rover.require_observations()
    if files.occupations is None and rover.recorded_at is None:  # nothing else could say it
        antenna_height("rover", "--pole", order.pole, rover.pieces[-1])
    middle = statistics.median(rover.times())
    year = float(decimal_years(np.array([middle]))[0])
    if files.base:
        base.require_observations()
        bases = stated_bases(base, order, year, pack)
    else:
        bases = _recorded_bases(rover, order, engine, folder, middle)

    delivered_models = [model for delivery in deliveries for model in delivery.antennas]
    planner = Planner(
        engine,
        folder,
        [rinex for delivery in deliveries for rinex in delivery.broadcast],
        [sp3 for delivery in deliveries for sp3 in delivery.precise],
        [*given_models, *delivered_models, *read_models(kept_files(data_dir))],
        order.antenna,
        overrides,
    )
    notes = [text for delivery in deliveries for text in delivery.notes]
    return Campaign(order, rover, bases, planner, pack, year, notes, not files.base)


def _roles(files: Files) -> dict[str, list[Path]]:
    return {"rover": [*files.rover], "base": [*files.base], "orbits": [*files.nav]}


def inputs_of(files: Files) -> list[InputFile]:
    roles = _roles(files) | {"ANTEX": [*files.antex]}
    return [fingerprint(path, role) for role, paths in roles.items() if paths for path in list_files(paths)]


def _recorded_bases(rover: Delivery, order: Order, engine: Engine, folder: Path, near: float) -> list[Base]:
    """Their coordinates are the correction source's, and mean what they meant in the field."""
    if order.base_positions or order.base_from_header or order.base_frame or order.base_height is not None:
        raise RoverError("Name the base's observations with --base. A recording's own base needs no coordinates.")
    bases = []
    for recorded in rover.corrections.bases:
        assert recorded.antenna is not None
        name = recorded.source.name or "RTCM"
        delivery = Delivery("base", raw=[Raw(name, "rtcm3", b"".join(recorded.frames))])
        delivery.convert_raw(engine, folder, near)
        rover.broadcast += delivery.broadcast
        source = replace(recorded.source, epoch=parse_source_epoch(order.base_epoch or recorded.source.epoch))
        for track in tracks(delivery.pieces):
            antenna = Antenna(order.base_antenna or track[0].header.antenna)
            bases.append(
                Base(name, joined(track), antenna, recorded.antenna, source, (note("base_recorded", name=name),))
            )
    if not bases:
        lacking = "The recording holds no corrections with a base's position and observations. " * bool(
            rover.recorded_at
        )
        raise RoverError(f"{lacking}Name the base's observations with --base.")
    return bases
