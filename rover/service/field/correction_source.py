"""What the correction source's coordinates mean: preset from its mountpoint, unless the user says otherwise."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from firmware_bridge.links.link import Endpoint
from firmware_bridge.ntrip.client import NtripEndpoint
from rover.geodesy.errors import RoverError
from rover.survey.setup import (
    EpochChoice,
    SourceHeights,
    epoch_of_mountpoint,
    heights_of_mountpoint,
    parse_epoch_choice,
)

Basis: TypeAlias = Literal["default", "name", "table", "user"]


@dataclass(frozen=True)
class SourceMeaning:
    epoch: EpochChoice = "measurement"
    epoch_from: Basis = "default"
    heights: SourceHeights = "ellipsoidal"
    heights_from: Basis = "default"


def meaning_of(endpoint: Endpoint | None, epoch: str | float = "auto", heights: str = "auto") -> SourceMeaning:
    """The user's word outranks the source table's, and that outranks the name."""
    epochs: list[tuple[EpochChoice, Basis]] = [("measurement", "default")]
    kinds: list[tuple[SourceHeights, Basis]] = [("ellipsoidal", "default")]
    if isinstance(endpoint, NtripEndpoint):
        name = endpoint.address.mountpoint
        if named := epoch_of_mountpoint(name):
            epochs.append((named, "name"))
        if heights_of_mountpoint(name) == "ln02":
            kinds.append(("ln02", "name"))
        for entry in endpoint.table:
            if entry.name.upper() == name.upper() and (stated := _stated_epoch(entry.stated("epoch"))):
                epochs.append((stated, "table"))
            # All mountpoints of our caster share one upstream, and not every EPOCH_<year> can be listed.
            if entry.stated("heights"):
                kinds.append(("ln02" if entry.stated("heights") == "ln02" else "ellipsoidal", "table"))
    if epoch != "auto":
        epochs.append((parse_epoch_choice(epoch), "user"))
    if heights != "auto":
        kinds.append(("ln02" if heights == "ln02" else "ellipsoidal", "user"))
    return SourceMeaning(*epochs[-1], *kinds[-1])


def _stated_epoch(text: str | None) -> EpochChoice | None:
    try:
        return parse_epoch_choice(text) if text else None
    except RoverError:
        return None
