"""rover receiver"""

from typing import Annotated, Any

import typer

from rover.cli import options as o

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Name a receiver, and set it up for surveying.")

Source = Annotated[str, typer.Argument(metavar="SOURCE", help="As for `rover serve --source`.")]
Baud = Annotated[int | None, o.text("--baud", "RATE", "Of the serial port. Default: found by trying.")]


def _show(source: str, baud: int | None, configure: bool, raw: bool = False) -> dict[str, Any]:
    import logging
    from dataclasses import replace

    from firmware_bridge.links.address import NtripAddress, SerialAddress, parse_address
    from rover.formats.receiver_card import card_lines
    from rover.service.field.inspection import inspect
    from rover.service.settings import with_environment_password

    address = parse_address(source)
    if isinstance(address, SerialAddress) and baud:
        address = replace(address, baud=baud)
    elif isinstance(address, NtripAddress):
        address = with_environment_password(address)
    logging.getLogger("firmware_bridge").setLevel(logging.ERROR)  # the card or the error says it all
    card = inspect(address, configure, raw)
    print(*card_lines(card), sep="\n")
    return card


@app.command()
def identify(source: Source, baud: Baud = None) -> None:
    """Name the receiver, and say what is missing or coarse in what it sends.

    It only asks questions, and changes nothing.
    """
    _show(source, baud, configure=False)


@app.command()
def configure(
    source: Source,
    raw: Annotated[bool, typer.Option("--raw", help="Also the observations for post-processing.")] = False,
    baud: Baud = None,
) -> None:
    """Turn on high precision, date, sigma and the sky.

    For u-blox F9P and X20P, Septentrio mosaic, Unicore UM980 and Quectel LG290P. Nothing is saved in the receiver, so
    it lasts until that loses power; `rover serve --configure` repeats it. Exit code 1 if a part failed.
    """
    if not _show(source, baud, configure=True, raw=raw)["set_up"]["succeeded"]:
        raise typer.Exit(1)
