"""rover antennas"""

from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o

app = typer.Typer(rich_markup_mode=None, no_args_is_help=True, help="Keep antenna models for every baseline.")


@app.command()
def add(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="ANTEX or NGS's format, also packed.")],
    data_dir: o.DataDir = None,
) -> None:
    """Copy antenna models into the data folder. Where two files hold an antenna, the one added later counts."""
    from rover.cli import common
    from rover.office.baseline.antennas import keep

    for path, count in keep(files, common.data_folder(data_dir)):
        print(f"Antenna models kept in {path}: {count}.")


@app.command("list")
def list_antennas(
    text: Annotated[str | None, typer.Argument(metavar="[TEXT]", help="Only names that contain it.")] = None,
    data_dir: o.DataDir = None,
) -> None:
    """Show the antennas that have a model, by the names that --antenna takes."""
    from rover.cli import common
    from rover.office.baseline.antennas import kept_files, read_models

    models = read_models(kept_files(common.data_folder(data_dir)))
    counting = {(model.name, model.serial): model for model in reversed(models)}
    shown = [model for _, model in sorted(counting.items()) if (text or "").upper() in str(model.name)]
    for model in shown:
        serial = f" (serial number {model.serial})" if model.serial else ""
        print(f"{model.name.model:<16}{model.name.radome}  {model.source}{serial}")
    if not shown:
        print(
            f"No antenna has {text!r} in its name."
            if models
            else "No models yet. `rover antennas add FILE` keeps some."
        )
