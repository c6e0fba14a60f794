"""rover demo"""

from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o


def demo(
    host: o.Host = None,
    port: Annotated[int, typer.Option(metavar="PORT")] = 8080,
    data_dir: Annotated[
        Path | None, o.text("--data-dir", "FOLDER", "Keep the demo's jobs here. Default: they are not kept.")
    ] = None,
    open_browser: Annotated[bool, typer.Option("--open", help="Open the app in a browser.")] = False,
    models: o.ModelsFolder = None,
) -> None:
    """Try everything on a simulated receiver and base."""
    import tempfile

    from rover.cli import common, hosting
    from rover.service.demo.wiring import demo_service

    pack = common.load_models(models).pack
    flags = {"service": common.given(host=host, port=port, models=models and str(models))}
    with tempfile.TemporaryDirectory(prefix="rover-demo-") as scratch:
        hosting.host(lambda: demo_service(data_dir or Path(scratch), pack, flags), open_browser)
