"""rover site"""

from pathlib import Path
from typing import Annotated

import typer

from rover.cli import options as o


def site(
    centre: Annotated[str, o.text("--centre", "E,N", "In LV95.")],
    heights: Annotated[
        str, o.text("--heights", "LOW,HIGH", "The site's range of ellipsoidal heights, about 50 m above LN02.")
    ],
    output: Annotated[Path, o.text("--output", "NAME", "Writes NAME.h and NAME.json.", "-o")],
    radius: Annotated[float, typer.Option(metavar="METRES")] = 2000.0,
    height: o.Height = None,
    epoch: o.Epoch = None,
    prefix: Annotated[str, typer.Option(metavar="NAME", help="Of the names in the C header.")] = "rover_site",
    models: o.ModelsFolder = None,
) -> None:
    """Export a site model for an offline device, as C and JSON."""
    from rover.cli import common
    from rover.formats.output import atomic_output
    from rover.formats.site_header import c_header
    from rover.office.site import build_site_model
    from rover.survey.setup import HeightChoice

    place, span = common.numbers_of("--centre", centre, 2), common.numbers_of("--heights", heights, 2)
    model = build_site_model(
        place, radius, span, HeightChoice().overridden(height, epoch), common.load_models(models).pack
    )
    stem = str(output).removesuffix(".h").removesuffix(".json")
    with atomic_output(Path(f"{stem}.h")) as header, atomic_output(Path(f"{stem}.json")) as data:
        header.write(c_header(model, prefix))
        data.write(model.to_json().encode())
    errors = (
        f"{model.worst_position_error * 1000:.2f} mm in position and {model.worst_height_error * 1000:.2f} mm in height"
    )
    common.say(
        [f"Wrote {stem}.h and {stem}.json for {model.frame}: {model.data_bytes} bytes of data, at worst {errors}."]
    )
