"""The options for reading a point file that only some formats need."""

from typing import TYPE_CHECKING, Annotated, TypeAlias

from rover.cli.options import text

if TYPE_CHECKING:
    from rover.formats.points.options import ReadOptions

FORMATS_READ = "CSV or other text, xlsx, .koo, GSI, GeoJSON, DXF, INTERLIS, LandXML, GeoPackage, KML or GPX."

Layers: TypeAlias = Annotated[list[str] | None, text("--layer", "NAME", "Of a drawing. Repeatable. Default: all.")]
Offset: TypeAlias = Annotated[
    str | None, text("--offset", "E,N", "Metres to add where east and north lack their leading digits, as in GSI-8.")
]


def extended(options: "ReadOptions", layers: list[str] | None, offset: str | None) -> "ReadOptions":
    from dataclasses import replace

    from rover.formats.points.options import parse_offset

    return replace(options, layers=tuple(layers or ()), offset=parse_offset(offset))
