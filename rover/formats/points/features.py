"""Points that are a geometry with properties, as in GeoJSON and in drawings, as a table."""

from collections.abc import Iterator, Mapping, Sequence

from rover.formats.points.blocks import Row, Table, blocks_of
from rover.formats.points.headers import read_header
from rover.formats.points.height_column import PROPERTY
from rover.geodesy.errors import RoverError

_MOST_PROPERTIES = 256


def feature_table(points: Sequence[tuple[Mapping[str, str], list[str]]]) -> Table:
    """Each point is its properties, and its x, y and perhaps z. A row's number is its place among them."""
    keys = list({key: None for properties, _ in points for key in properties})
    if len(keys) > _MOST_PROPERTIES:
        raise RoverError(f"The features have more than {_MOST_PROPERTIES} different properties.")
    axes = ["x", "y", "z"][: max(2, *(len(place) for _, place in points), 0)]
    # The geometry says where a point is; a property that looks like a coordinate is only carried along.
    taken = {"e", "n", "lat", "lon", *axes, *(["h"] if "z" in axes else [])}

    def rows() -> Iterator[Row]:
        yield 0, [*(key + PROPERTY * (read_header(key).role in taken) for key in keys), *axes]
        for number, (properties, place) in enumerate(points, 1):
            yield number, [properties.get(key, "") for key in keys] + place

    return Table(blocks_of(rows()), has_geometry=True)
