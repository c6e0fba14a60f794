"""rover serve"""

from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o
from rover.geodesy.errors import RoverError


def serve(
    source: Annotated[
        str | None,
        o.text(
            "--source", "SOURCE", "A serial port, an address (tcp://, udp://, gpsd://, ntrip://), or a log to replay."
        ),
    ] = None,
    ntrip: Annotated[
        str | None,
        o.text(
            "--ntrip",
            "URL",
            "Corrections: ntrip://user@host:port/MOUNT; ntrips:// for TLS. Password: ROVER_NTRIP_PASSWORD.",
        ),
    ] = None,
    corrections: Annotated[
        str | None,
        o.text("--corrections", "SOURCE", "Instead of --ntrip: tcp://host:port, udp:// or a radio's PORT@BAUD."),
    ] = None,
    pass_through: Annotated[
        bool | None,
        typer.Option("--pass-through", help="Hand the receiver every byte of the corrections, not only RTCM 3."),
    ] = None,
    configure: Annotated[
        bool | None, typer.Option("--configure", help="Set the receiver up for surveying, and again after each replug.")
    ] = None,
    raw: Annotated[
        bool | None, typer.Option("--raw", help="As --configure, with the observations for post-processing.")
    ] = None,
    baud: Annotated[int | None, o.text("--baud", "RATE", "Of the serial port. Default: found by trying.")] = None,
    host: o.Host = None,
    port: Annotated[int | None, o.text("--port", "PORT", "Default: 8080.")] = None,
    allow_host: Annotated[
        list[str] | None, o.text("--allow-host", "NAME", "Another name by which browsers may call this computer.")
    ] = None,
    data_dir: o.DataDir = None,
    settings: Annotated[Path | None, o.text("--settings", "FILE", "Default: settings.toml in the data folder.")] = None,
    height: o.Height = None,
    epoch: o.Epoch = None,
    pole: o.Pole = None,
    antenna_offset: o.AntennaOffset = None,
    tilt: o.Tilt = None,
    tilt_kind: o.TiltKind = None,
    altitude_is_ellipsoidal: o.AltitudeIsEllipsoidal = None,
    altitude_is_sea_level: o.AltitudeIsSeaLevel = None,
    source_epoch: o.SourceEpoch = None,
    source_heights: o.SourceHeights = None,
    source_frame: o.SourceFrame = None,
    source_permanent: o.PermanentBase = None,
    near: Annotated[
        str | None, o.text("--near", "LAT,LON", "The position for a network, while no receiver is chosen.")
    ] = None,
    record: Annotated[
        bool | None, typer.Option("--record/--no-record", show_default=False, help="Keep the raw bytes. Default: yes.")
    ] = None,
    nmea_out: Annotated[
        list[str] | None, o.text("--nmea-out", "ADDRESS", "NMEA with Swiss heights, on tcp://host:port or PORT@BAUD.")
    ] = None,
    device: Annotated[
        list[str] | None, o.text("--device", "ADDRESS", "The device protocol's lines, on tcp://host:port or PORT@BAUD.")
    ] = None,
    caster_port: Annotated[
        int | None, o.text("--caster-port", "PORT", "Also run the caster with epoch mountpoints.")
    ] = None,
    caster_host: Annotated[
        str | None, o.text("--caster-host", "ADDRESS", "Any other than 127.0.0.1 needs ROVER_CASTER_LOGIN.")
    ] = None,
    caster_upstream: Annotated[
        str | None, o.text("--caster-upstream", "SOURCE", "Default: the same as --ntrip.")
    ] = None,
    upstream_epoch: Annotated[str | None, o.text("--upstream-epoch", "EPOCH", "Of the caster's upstream.")] = None,
    network_rtk: o.NetworkRtk = None,
    speed: o.Speed = 1.0,
    loop: o.Loop = False,
    date: o.Date = None,
    models: o.ModelsFolder = None,
) -> None:
    """Run the field service and its tablet app.

    Options override settings.toml for this run. With none, set everything up in the app.
    """
    from rover.cli import common, hosting
    from rover.cli.common import given
    from rover.service.field.endpoints import ReplayOptions
    from rover.service.service import Service
    from rover.service.settings import SETTINGS_NAME, SettingsFile

    if settings and not settings.is_file():
        raise RoverError(f"There is no settings file {settings}.")
    if ntrip and corrections:
        raise RoverError("Corrections come from one source: give --ntrip or --corrections.")
    flags = {
        "receiver": given(source=source, baud=baud, configure=configure or raw, raw=raw),
        "antenna": given(
            pole=pole,
            antenna_offset=antenna_offset,
            tilt_compensated=tilt,
            tilt_kind=tilt_kind,
            altitude_is_ellipsoidal=altitude_is_ellipsoidal,
            altitude_is_sea_level=altitude_is_sea_level,
        ),
        "corrections": given(
            url=ntrip or corrections,
            pass_through=pass_through,
            epoch=source_epoch,
            heights=source_heights,
            frame=source_frame,
            permanent=source_permanent,
            near=near and common.numbers_of("--near", near, 2),
        ),
        "display": given(height=height, epoch=epoch),
        "service": given(
            host=host, port=port, allowed_hosts=allow_host or None, models=models and str(models), record=record
        ),
        "outputs": given(nmea=nmea_out or None, device=device or None),
        "caster": given(
            port=caster_port,
            host=caster_host,
            upstream=caster_upstream,
            upstream_epoch=upstream_epoch,
            network_rtk=network_rtk,
        ),
    }
    folder, replay = common.data_folder(data_dir), ReplayOptions(speed, loop, common.day_of(date))
    settings_file = SettingsFile(settings or folder / SETTINGS_NAME, flags)
    hosting.host(lambda: Service(folder, settings_file, replay))
