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

from firmware_bridge.links.address import GpsdAddress, NtripAddress, host_and_port, parse_address, parse_ntrip
from rover.formats.output import write_atomically
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import parse_height
from rover.service.maps.settings import MapSettings
from rover.survey.setup import HeightChoice, Setup, TiltKind, parse_epoch_choice, with_consequences
from rover.survey.source import Claims, SourceFrame, claims_of_name, parse_source_epoch, source_of

FORMAT_VERSION = 2
SETTINGS_NAME = "settings.toml"
PASSWORD_VARIABLE = "ROVER_NTRIP_PASSWORD"

Changes: TypeAlias = Mapping[str, Mapping[str, Any]]
"""Values by section and key."""


def _readable_address(text: str) -> str:
    if text:
        parse_address(text)
    return text


def _corrections_address(text: str) -> str:
    address = parse_address(text) if text else None
    if isinstance(address, Path | GpsdAddress):  # not quoted: it may be a mistyped address with a password
        raise RoverError("Corrections come from ntrip://user@host:port/MOUNT, tcp://, udp:// or a serial port.")
    if isinstance(address, NtripAddress) and not address.mountpoint:
        raise RoverError("The caster's address lacks its mountpoint. `rover mountpoints` lists them.")
    return text


Epoch: TypeAlias = Annotated[str | float, AfterValidator(parse_epoch_choice)]
EpochOrAuto: TypeAlias = Annotated[str | float, AfterValidator(lambda e: e if e == "auto" else parse_source_epoch(e))]
SourceEpochText: TypeAlias = Annotated[str | float, AfterValidator(parse_source_epoch)]
AddressText: TypeAlias = Annotated[str, AfterValidator(_readable_address)]
Port: TypeAlias = Annotated[int, Field(ge=0, le=65535)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ReceiverSettings(Section):
    source: AddressText = ""
    baud: int = Field(default=0, ge=0, le=10_000_000)
    """0 finds it."""
    configure: bool = False
    """Set it up for surveying whenever it connects. Only for this `source`."""
    raw: bool = False


class AntennaSettings(Section):
    pole: float | None = Field(default=None, ge=0, le=30)
    """None until it is entered."""
    antenna_offset: float = Field(default=0.0, ge=-1, le=1)
    tilt_compensated: bool = False
    altitude_is_ellipsoidal: bool = False
    tilt_kind: TiltKind = ""
    altitude_is_sea_level: bool = False


class Declared(Section):
    """What the user has said of one correction source."""

    epoch: EpochOrAuto = "auto"
    heights: Literal["auto", "ellipsoidal", "ln02"] = "auto"
    frame: SourceFrame | Literal["auto"] = "auto"
    permanent: bool | Literal["auto"] = "auto"

    @property
    def claims(self) -> Claims:
        return {name: value for name in _DECLARED if (value := getattr(self, name)) != "auto"}


_DECLARED = tuple(Declared.model_fields)


class CorrectionSettings(Declared):
    url: Annotated[str, AfterValidator(_corrections_address)] = ""
    enabled: bool = True
    pass_through: bool = False
    """Every byte goes to the receiver, for formats other than RTCM 3."""
    near: tuple[float, float] | None = None
    """Latitude and longitude to send to a network while no receiver is chosen."""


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
    maps: MapSettings = MapSettings()
    sources: dict[str, Declared] = {}
    """What was said of the sources that are not in use, by their names."""


def describe_invalid(errors: Iterable[Mapping[str, Any]]) -> str:
    """Where and why, but never the value, which may be a password."""
    return "; ".join(f"{'.'.join(str(part) for part in error['loc'])}: {error['msg']}" for error in list(errors)[:5])


def with_environment_password(address: NtripAddress) -> NtripAddress:
    return (
        replace(address, password=os.environ.get(PASSWORD_VARIABLE, ""))
        if address.user and not address.password
        else address
    )


def source_name(address: NtripAddress) -> str:
    """Whoever logs in, and however, a mountpoint is the same source."""
    return f"{host_and_port(address.host.lower(), address.port)}/{address.mountpoint}"


def _source_in(values: Changes) -> str:
    """The name of the source that these settings use. Without a caster it is "own": the receiver's own corrections."""
    url = values.get("corrections", {}).get("url")
    text = url or values.get("receiver", {}).get("source") or ""
    if str(text).lower().startswith("ntrip") and "://" in text:
        return source_name(parse_ntrip(text))
    return str(parse_address(url)) if url else "own"


def _declared_in(values: Changes) -> dict[str, Any]:
    return {key: value for key, value in values.get("corrections", {}).items() if key in _DECLARED}


def _without(values: Changes, keys: Mapping[str, Iterable[str]]) -> dict[str, dict[str, Any]]:
    return {name: {k: v for k, v in section.items() if k not in keys.get(name, ())} for name, section in values.items()}


def _overlaid(base: Changes, changes: Changes) -> dict[str, dict[str, Any]]:
    """What was said of one source never carries over to another, and holds again when that source is back."""
    changes = {**changes, **({"antenna": with_consequences(changes["antenna"])} if "antenna" in changes else {})}
    receiver = base.get("receiver", {}).get("source")
    if receiver and changes.get("receiver", {}).get("source", receiver) != receiver:
        base = _without(base, {"receiver": ("configure", "raw")})
    before, after = _source_in(base), _source_in(_merged(base, changes))
    if before != after:
        others = {**base.get("sources", {}), before: _declared_in(base)}
        base = _merged(_without(base, {"corrections": _DECLARED}), {"corrections": others.pop(after, {})})
        base = {**base, "sources": {name: said for name, said in others.items() if Declared(**said).claims}}
    return _merged(base, changes)


def _merged(base: Changes, changes: Changes) -> dict[str, dict[str, Any]]:
    return {name: {**base.get(name, {}), **changes.get(name, {})} for name in (*base, *changes)}


def _validated(values: Changes) -> Settings:
    try:
        settings = Settings.model_validate(values)
        source_of("", "", {}, settings.corrections.claims)  # refuses what contradicts itself
        Setup(**settings.antenna.model_dump())
        return settings
    except ValidationError as error:
        raise RoverError(f"A setting cannot be used. {describe_invalid(error.errors())}.") from None


class SettingsFile:
    """Flags last for one run and are never saved. A change made in the app is saved, and outranks a flag."""

    def __init__(self, path: Path, flags: Changes) -> None:
        self.path, self._flags, self._stored = path, flags, _read(path)
        if flags.get("corrections", {}).get("url"):
            self._flags = _merged({"corrections": {"enabled": True}}, flags)
        self.current = _validated(_overlaid(self._stored, self._flags))

    def update(self, changes: Changes) -> None:
        in_force = _overlaid(self._stored, self._flags)
        source = _source_in(_merged(in_force, changes))
        replaced = {**changes, "antenna": with_consequences(changes.get("antenna", {}))}
        flags = _without(self._flags, replaced)
        if "source" in changes.get("receiver", {}) and self.current.receiver.source:
            flags = _without(flags, {"receiver": ("configure", "raw")})
        if source != _source_in(in_force):
            flags = _without(flags, {"corrections": _DECLARED})
        stored = _overlaid(self._stored, _without(changes, {"corrections": _DECLARED}))
        if (said := _declared_in(changes)) and _source_in(stored) == source:
            stored = _merged(stored, {"corrections": said})
        elif said:  # the source comes from a flag, which is not saved
            stored = _merged(stored, {"sources": {source: stored.get("sources", {}).get(source, {}) | said}})
        stored = {name: {k: v for k, v in section.items() if v is not None} for name, section in stored.items()}
        current = _validated(_overlaid(stored, flags))
        written = {"format_version": FORMAT_VERSION, **{name: section for name, section in stored.items() if section}}
        write_atomically(self.path, tomli_w.dumps(written).encode(), private=True)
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
    if (version := values.pop("format_version", FORMAT_VERSION)) not in (1, FORMAT_VERSION):
        raise RoverError(f"{path} was written by a newer swiss-rover. Update this one.")
    try:
        settings = _validated(values)
    except RoverError as error:
        raise RoverError(f"{path}: {error}") from None
    if version == 1 and settings.corrections.frame == "etrs89" and "frame" in claims_of_name(_source_in(values)):
        del values["corrections"]["frame"]  # version 1 wrote it with each mountpoint, whatever that was named for
    addresses = settings.corrections.url, settings.receiver.source, settings.caster.upstream
    if settings.caster.login or any("@" in text for text in addresses):
        with contextlib.suppress(OSError):
            path.chmod(0o600)  # a file written by hand is usually readable by all
    return values
