"""The service's settings: one TOML file, with flags on top of it."""

import contextlib
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

import tomli_w
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from firmware_bridge.links.address import NtripAddress, parse_address, parse_ntrip
from rover.formats.output import write_atomically
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import parse_height
from rover.survey.setup import HeightChoice, SourceFrame, parse_epoch_choice

FORMAT_VERSION = 1
SETTINGS_NAME = "settings.toml"
PASSWORD_VARIABLE = "ROVER_NTRIP_PASSWORD"

Changes: TypeAlias = Mapping[str, Mapping[str, Any]]
"""Values by section and key."""


def _readable_address(text: str) -> str:
    if text:
        parse_address(text)
    return text


def _caster_address(text: str) -> str:
    if text and not parse_ntrip(text).mountpoint:
        raise RoverError("The caster's address lacks its mountpoint. `rover mountpoints` lists them.")
    return text


Epoch: TypeAlias = Annotated[str | float, AfterValidator(parse_epoch_choice)]
EpochOrAuto: TypeAlias = Annotated[str | float, AfterValidator(lambda e: e if e == "auto" else parse_epoch_choice(e))]
AddressText: TypeAlias = Annotated[str, AfterValidator(_readable_address)]
Port: TypeAlias = Annotated[int, Field(ge=0, le=65535)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ReceiverSettings(Section):
    source: AddressText = ""
    baud: int = Field(default=0, ge=0, le=10_000_000)
    """0 finds it."""


class AntennaSettings(Section):
    pole: float = Field(default=0.0, ge=0, le=30)
    antenna_offset: float = Field(default=0.0, ge=-1, le=1)
    tilt_compensated: bool = False
    altitude_is_ellipsoidal: bool = False


class CorrectionSettings(Section):
    url: Annotated[str, AfterValidator(_caster_address)] = ""
    enabled: bool = True
    epoch: EpochOrAuto = "auto"
    heights: Literal["auto", "ellipsoidal", "ln02"] = "auto"
    frame: SourceFrame = "etrs89"
    near: tuple[float, float] | None = None
    """Latitude and longitude to send to a network while there is no receiver."""


class DisplaySettings(Section):
    height: Annotated[str, AfterValidator(parse_height)] = "chvrf"
    epoch: Epoch = "reference"

    @property
    def choice(self) -> HeightChoice:
        return HeightChoice(self.height, parse_epoch_choice(self.epoch))


class ServiceSettings(Section):
    host: str = "127.0.0.1"
    port: Port = 8080
    allowed_hosts: tuple[str, ...] = ()
    models: str = ""
    record: bool = True


class OutputSettings(Section):
    nmea: tuple[AddressText, ...] = ()
    device: tuple[AddressText, ...] = ()


class CasterSettings(Section):
    port: Port | None = None
    """None for no caster."""
    host: str = "127.0.0.1"
    upstream: AddressText = ""
    """Empty for the mountpoint that the corrections come from."""
    upstream_epoch: EpochOrAuto = "auto"
    network_rtk: bool | None = None
    login: str = ""


class Settings(Section):
    receiver: ReceiverSettings = ReceiverSettings()
    antenna: AntennaSettings = AntennaSettings()
    corrections: CorrectionSettings = CorrectionSettings()
    display: DisplaySettings = DisplaySettings()
    service: ServiceSettings = ServiceSettings()
    outputs: OutputSettings = OutputSettings()
    caster: CasterSettings = CasterSettings()


def describe_invalid(errors: Iterable[Mapping[str, Any]]) -> str:
    """Where and why, but never the value, which may be a password."""
    return "; ".join(f"{'.'.join(str(part) for part in error['loc'])}: {error['msg']}" for error in list(errors)[:5])


def with_environment_password(address: NtripAddress) -> NtripAddress:
    return (
        replace(address, password=os.environ.get(PASSWORD_VARIABLE, ""))
        if address.user and not address.password
        else address
    )


def _merged(base: Changes, changes: Changes) -> dict[str, dict[str, Any]]:
    return {name: {**base.get(name, {}), **changes.get(name, {})} for name in (*base, *changes)}


def _validated(values: Changes) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise RoverError(f"A setting cannot be used. {describe_invalid(error.errors())}.") from None


class SettingsFile:
    """Flags last for one run and are never saved. A change made in the app is saved, and outranks a flag."""

    def __init__(self, path: Path, flags: Changes) -> None:
        self.path, self._flags, self._stored = path, flags, _read(path)
        if flags.get("corrections", {}).get("url"):
            self._flags = _merged({"corrections": self._fresh_source(flags["corrections"]["url"])}, flags)
        self.current = _validated(_merged(self._stored, self._flags))

    def _fresh_source(self, url: str) -> dict[str, Any]:
        """What was declared about one mountpoint must not carry over to another."""
        stored = self._stored.get("corrections", {}).get("url")
        other = stored and str(parse_ntrip(stored)) != str(parse_ntrip(url))
        return {"enabled": True} | ({"epoch": "auto", "heights": "auto", "frame": "etrs89"} if other else {})

    def update(self, changes: Changes) -> None:
        flags = {
            name: {key: value for key, value in section.items() if key not in changes.get(name, {})}
            for name, section in self._flags.items()
        }
        stored = _merged(self._stored, changes)
        current = _validated(_merged(stored, flags))
        write_atomically(self.path, tomli_w.dumps({"format_version": FORMAT_VERSION, **stored}).encode(), private=True)
        self._flags, self._stored, self.current = flags, stored, current


def _read(path: Path) -> dict[str, dict[str, Any]]:
    try:
        values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        return {}
    except (OSError, ValueError) as error:
        raise RoverError(
            f"{path} cannot be read as TOML ({getattr(error, 'strerror', error)}). Mend or delete it."
        ) from None
    if values.pop("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise RoverError(f"{path} was written by a newer swiss-rover. Update this one.")
    try:
        settings = _validated(values)
    except RoverError as error:
        raise RoverError(f"{path}: {error}") from None
    addresses = settings.corrections.url, settings.receiver.source, settings.caster.upstream
    if settings.caster.login or any("@" in text for text in addresses):
        with contextlib.suppress(OSError):
            path.chmod(0o600)  # a file written by hand is usually readable by all
    return values
