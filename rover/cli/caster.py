"""rover caster"""

from typing import Annotated

import typer

from rover.cli import options as o


def caster(
    upstream: Annotated[
        str,
        o.text(
            "--upstream", "SOURCE", "ntrip://user@host:port/MOUNT, a base's serial port or tcp://host:port, or a log."
        ),
    ],
    upstream_epoch: Annotated[
        str | None,
        o.text(
            "--upstream-epoch",
            "EPOCH",
            "Of its base: measurement (default, unless its mountpoint names one), static, reference or a year.",
        ),
    ] = None,
    upstream_heights: Annotated[
        str | None, o.text("--upstream-heights", "KIND", "ellipsoidal or ln02. Default: by its mountpoint's name.")
    ] = None,
    host: o.Host = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="PORT")] = 2101,
    login: Annotated[
        str,
        typer.Option(
            metavar="USER:PASSWORD",
            envvar="ROVER_CASTER_LOGIN",
            show_default=False,
            help="That clients must give. Required on any other --host.",
        ),
    ] = "",
    network_rtk: o.NetworkRtk = None,
    max_clients: Annotated[int, typer.Option(min=1, max=10_000, metavar="COUNT")] = 256,
    speed: o.Speed = 1.0,
    loop: o.Loop = False,
    date: o.Date = None,
    models: o.ModelsFolder = None,
) -> None:
    """Offer a base at any epoch, as an NTRIP caster.

    Its mountpoints are MEASUREMENT, REFERENCE and EPOCH_<year>.
    """
    import asyncio

    from firmware_bridge.links.address import NtripAddress, TcpAddress, parse_address
    from rover.cli import common
    from rover.service.field.endpoints import ReplayOptions
    from rover.service.outputs.mountpoints import CasterPlan, start_caster
    from rover.service.settings import with_environment_password
    from rover.service.termination import on_termination
    from rover.survey.source import Source

    declared = common.given(epoch=upstream_epoch, heights=upstream_heights)
    Source(**declared)  # refuses a wrong word before the first client comes
    address, pack = parse_address(upstream), common.load_models(models).pack
    plan = CasterPlan(
        listen=TcpAddress(host or "127.0.0.1", port),
        upstream=with_environment_password(address) if isinstance(address, NtripAddress) else address,
        declared=declared,
        network_rtk=network_rtk,
        login=login,
        most_clients=max_clients,
        replay=ReplayOptions(speed, loop, common.day_of(date)),
    )

    async def run() -> None:
        running, stopped = await start_caster(plan, pack), asyncio.Event()
        with on_termination(stopped.set):
            common.say([f"Caster on {running.url}/ with MEASUREMENT, REFERENCE and EPOCH_<year>, by {pack.name}."])
            await stopped.wait()
        await running.stop()

    asyncio.run(run())
