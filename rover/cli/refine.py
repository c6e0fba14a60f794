"""rover models refine"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rover.cli import options as o
from rover.geodesy.errors import RoverError

if TYPE_CHECKING:
    from rover.adjustment.collocation import Markov


def covariance_of(option: str, text: str | None) -> "Markov | None":
    from rover.adjustment.collocation import Markov
    from rover.cli import common

    numbers = None if text is None else common.numbers_of(option, text, 3)
    if numbers and not all(1e-6 <= number < 1e7 for number in numbers):
        raise RoverError(f"{option} takes the signal's sigma, its length in metres and the noise, all above 0.")
    return Markov(*numbers) if numbers else None


def refine(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new folder for the pack and its report.")],
    name: Annotated[str, o.text("--name", "NAME", "Valley gives the frame CHVRF2030-Valley-prov.")],
    velocities: Annotated[
        Path | None, o.text("--velocities", "FILE", "With velocity and sigma_velocity, as from `adjust --kinematic`.")
    ] = None,
    places: Annotated[Path | None, o.text("--places", "FILE", "Rough coordinates of the velocities' points.")] = None,
    absolute: Annotated[
        bool, typer.Option("--absolute", help="The velocities are in the model's datum: keep their offset.")
    ] = False,
    levelled: Annotated[Path | None, o.text("--levelled", "FILE", "Levelled heights in CHVRF.")] = None,
    levelled_frame: Annotated[str, typer.Option("--levelled-frame", metavar="FRAME")] = "lv95+chvrf",
    gnss: Annotated[Path | None, o.text("--gnss", "FILE", "GNSS heights of the same points.")] = None,
    gnss_frame: Annotated[str | None, o.text("--gnss-frame", "FRAME", "Such as etrs89@2026.5.")] = None,
    exclude: Annotated[list[str] | None, o.text("--exclude", "NAME", "Leave this point out. Repeatable.")] = None,
    velocity_covariance: Annotated[
        str | None, o.text("--velocity-covariance", "SIGMA,LENGTH,NOISE", "In mm/yr, m, mm/yr. Default: estimated.")
    ] = None,
    height_covariance: Annotated[
        str | None, o.text("--height-covariance", "SIGMA,LENGTH,NOISE", "In metres. Default: estimated.")
    ] = None,
    language: o.Language = "en",
    models: o.ModelsFolder = None,
    column: o.Columns = None,
    gnss_column: Annotated[
        list[str] | None, o.text("--gnss-column", "ROLE=HEADER", "In place of --column, for the GNSS heights.")
    ] = None,
    sheet: o.SheetName = None,
    encoding: o.Encoding = None,
    separator: o.Separator = None,
    decimal: o.Decimal = None,
    date_order: o.DateOrder = None,
) -> None:
    """Make a pack from your own velocities, and from points with both GNSS and levelled heights.

    Away from your points it fades into the bundled pack, or into that of --models.
    """
    from rover.cli import common
    from rover.formats.catalogue import Words
    from rover.formats.report.refinement_report import change_summary
    from rover.geodesy.frames import parse_frame
    from rover.geodesy.pack import load_pack
    from rover.office.refine import pack as packs
    from rover.office.refine.field import SHORTEST

    if not (levelled is None) == (gnss is None) == (gnss_frame is None) or not (velocities or levelled):
        raise RoverError("Give --velocities, or --levelled with --gnss and --gnss-frame, or all of them.")
    Words(language)
    order = packs.Refinement(
        name,
        velocities,
        places,
        levelled,
        parse_frame(levelled_frame),
        gnss,
        parse_frame(gnss_frame) if gnss_frame else None,
        absolute,
        exclude or (),
        covariance_of("--velocity-covariance", velocity_covariance),
        covariance_of("--height-covariance", height_covariance),
        common.read_options(encoding, separator, decimal, date_order, sheet, column),
        common.read_options(encoding, separator, decimal, date_order, sheet, gnss_column or column),
    )
    if (order.levelled_frame.position, order.levelled_frame.height) != ("lv95", "chvrf"):
        raise RoverError(
            "Levelled heights must be in lv95+chvrf, as `rover adjust` gives them. For LN02, see `rover fit`."
        )
    if any(given and given.length < SHORTEST for given in (order.velocity_covariance, order.height_covariance)):
        raise RoverError(f"A pack's grids have a node every kilometre, so a length is at least {SHORTEST:g} m.")
    notes = list[str]()
    changes = packs.refine(order, load_pack(models), folder, language, notes)
    print(
        f"{load_pack(folder).identity}, PROVISIONAL, in {folder}",
        *(line for c in changes for line in change_summary(c)),
        sep="\n",
    )
    common.say([*dict.fromkeys(notes), f"Its report is {folder / packs.REPORT_NAME}. Use it with --models {folder}."])
