"""rover ports and rover mountpoints"""

from typing import Annotated

import typer

from rover.cli import options as o


def ports() -> None:
    """List the serial ports."""
    from firmware_bridge.links.serial_port import available_ports

    found = available_ports()
    for name, description in found.items():
        print(f"{name}\t{description}")
    if not found:
        typer.echo("No serial port was found. Plug the receiver in, or pair it over Bluetooth.", err=True)


def mountpoints(
    caster: Annotated[str, typer.Argument(metavar="CASTER", help="ntrip://host:port, or ntrip://swipos.")],
    near: Annotated[str | None, o.text("--near", "LAT,LON", "List the nearest first.")] = None,
) -> None:
    """List a caster's mountpoints."""
    import asyncio

    from firmware_bridge.links.address import parse_ntrip
    from firmware_bridge.ntrip.client import fetch_table
    from firmware_bridge.ntrip.sourcetable import nearest_first
    from rover.cli import common
    from rover.service.settings import with_environment_password

    place = common.numbers_of("--near", near, 2) if near else None
    table = asyncio.run(fetch_table(with_environment_password(parse_ntrip(caster))))
    for entry in nearest_first(table, *place) if place else table:
        metres = entry.distance(*place) if place else None
        kind = "network" if entry.needs_position else "base" + ("" if metres is None else f" at {metres / 1000:.0f} km")
        cells = entry.name, entry.format, kind, entry.description
        print(*("".join(filter(str.isprintable, cell)) for cell in cells), sep="\t")
