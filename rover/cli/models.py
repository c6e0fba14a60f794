"""rover models"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rover.cli import options as o
from rover.cli.refine import refine
from rover.geodesy.errors import RoverError

if TYPE_CHECKING:
    from rover.geodesy.pack import ModelPack

app = typer.Typer(rich_markup_mode=None, invoke_without_command=True)


def _headline(pack: "ModelPack") -> str:
    state = ", PROVISIONAL" if pack.manifest.provisional else ""
    return f"{pack.identity}, reference epoch {pack.reference_epoch}{state}, in {pack.folder}"


@app.callback()
def models(context: typer.Context) -> None:
    """List, check and build model packs."""
    if context.invoked_subcommand is None:
        list_packs()


@app.command("list")
def list_packs(
    folders: Annotated[
        list[Path] | None, typer.Argument(metavar="[FOLDER...]", help="Packs, or folders of packs.")
    ] = None,
    data_dir: o.DataDir = None,
) -> None:
    """Show the bundled pack, those in the data folder's "models", and those named."""
    from rover.cli import common
    from rover.geodesy.manifest import MANIFEST_NAME
    from rover.geodesy.pack import load_pack

    print(_headline(load_pack()))
    for folder in (common.data_folder(data_dir) / "models", *(folders or ())):
        for manifest in sorted((*folder.glob(MANIFEST_NAME), *folder.glob(f"*/{MANIFEST_NAME}"))):
            try:
                print(_headline(load_pack(manifest.parent)))
            except RoverError as error:
                print(error)


@app.command()
def check(
    folder: Annotated[Path | None, typer.Argument(metavar="[FOLDER]", help="Default: the bundled pack.")] = None,
) -> None:
    """Verify a pack's checksums, and show what it holds."""
    import numpy as np

    from rover.geodesy.pack import load_pack
    from rover.office.models import differences_from_bundled

    pack = load_pack(folder)
    print(_headline(pack))
    for role, entry in pack.manifest.files.items():
        grid = pack.grids.get(role)
        values = f", {entry.crs}, from {np.nanmin(grid.values):.3f} to {np.nanmax(grid.values):.3f}" if grid else ""
        print(f"  {entry.file}: checksum good{values}. {entry.source}")
    covered, low, high = differences_from_bundled(pack)
    print(f"It covers {covered:.2%} of the national grids. Against the bundled pack: {low:+.3f} to {high:+.3f} m.")


@app.command()
def build(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new folder for the pack.")],
    name: Annotated[str, o.text("--name", "NAME", "The frame's name. End it in -prov unless it is official.")],
    reference_epoch: Annotated[float, o.text("--reference-epoch", "YEAR", "The frame's.")],
    quasigeoid: Annotated[Path, o.text("--quasigeoid", "GRID", "Metres, at the reference epoch.")],
    velocity: Annotated[Path, o.text("--velocity", "GRID", "Of the normal height, in mm/yr.")],
    quasigeoid_rate: Annotated[Path | None, o.text("--quasigeoid-rate", "GRID", "In mm/yr.")] = None,
    velocity_sigma_grid: Annotated[Path | None, o.text("--velocity-sigma-grid", "GRID", "In mm/yr.")] = None,
    crs: Annotated[
        str | None, o.text("--crs", "NAME", "etrs89 or ch1903+, for grids in degrees that do not say.")
    ] = None,
    interpolation: Annotated[
        str, typer.Option(metavar="NAME", help="Of the quasi-geoid: biquadratic or bilinear.")
    ] = "biquadratic",
    quasigeoid_sigma: Annotated[float, typer.Option(metavar="METRES")] = 0.02,
    velocity_sigma: Annotated[
        float, typer.Option(metavar="MM/YR", min=0, max=100, help="Where there is no grid of it.")
    ] = 0.25,
    datum_offset: Annotated[float, typer.Option(metavar="METRES", help="Added to every height.")] = 0.0,
    version: Annotated[str, typer.Option(metavar="TEXT", help="The pack's own.")] = "1",
) -> None:
    """Build a pack from GeoTIFF or ESRI ASCII grids.

    A quasi-geoid in LV95 or CH1903+ stands on the Bessel ellipsoid, and one in ETRS89 on GRS80.
    """
    from rover.cli import common
    from rover.office.models import PackRecipe, build_pack

    datum: Any = crs and crs.lower()
    method: Any = interpolation
    if datum not in (None, "etrs89", "ch1903+", "lv95") or method not in ("biquadratic", "bilinear"):
        raise RoverError("--crs is etrs89 or ch1903+, and --interpolation is biquadratic or bilinear.")
    files = common.given(
        quasigeoid=quasigeoid, velocity=velocity, quasigeoid_rate=quasigeoid_rate, velocity_sigma=velocity_sigma_grid
    )
    build_pack(
        PackRecipe(
            name, version, reference_epoch, files, datum, method, quasigeoid_sigma, velocity_sigma, datum_offset
        ),
        folder,
    )
    check(folder)
    common.say([f"Use it with --models {folder}."])


app.command()(refine)


@app.command("export-proj")
def export_proj(
    output: Annotated[Path, typer.Argument(metavar="FILE", help="The GeoTIFF to write.")],
    shift: Annotated[bool, typer.Option("--shift", help="Write the shift from LN02 to CHVRF.")] = False,
    epoch: Annotated[
        str | None, o.text("--epoch", "YEAR", "Of the shift's CHVRF heights. Default: the reference epoch.")
    ] = None,
    at_height: Annotated[
        float | None, o.text("--at-height", "METRES", "The terrain's, for a pack with its own quasi-geoid.")
    ] = None,
    models: o.ModelsFolder = None,
) -> None:
    """Write a grid for PROJ and GDAL: the velocities, or the shift from LN02 to CHVRF.

    --epoch and --at-height imply --shift.
    """
    from rover.cli import common
    from rover.formats.grid_files import write_proj_velocity
    from rover.formats.output import atomic_output, refuse_overwriting
    from rover.formats.shift_grid import gdalwarp_command, write_proj_shift
    from rover.geodesy.epochs import checked_epoch
    from rover.office.shift import shift_to_chvrf

    pack = common.load_models(models).pack
    refuse_overwriting(output, pack.folder.iterdir())
    with atomic_output(output) as file:
        if shift or epoch is not None or at_height is not None:
            grid = shift_to_chvrf(pack, None if epoch is None else checked_epoch(epoch), at_height)
            write_proj_shift(grid.values, grid.description, file)
            advice = [grid.description, f"Use it as: {gdalwarp_command(output.absolute())}"]
        else:
            write_proj_velocity(pack, file)
            advice = [f"Use it as: +proj=deformation +grids={output} +ellps=GRS80 +dt=YEARS"]
    common.say(advice)
