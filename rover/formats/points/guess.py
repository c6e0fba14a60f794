"""Which frame a point's numbers look like. Within Switzerland, no two frames or axes overlap in value."""

from collections.abc import Sequence

from rover.geodesy.frames import SWISS_RANGES


def looks_like(values: Sequence[Sequence[float]]) -> tuple[str, bool] | None:
    """The frame, and whether its first two axes are swapped. Each cell comes as its possible values."""
    for swapped in False, True:
        cells = [*values[1::-1], *values[2:]] if swapped else values
        for position, box in SWISS_RANGES.items():
            if len(cells) >= len(box) and not (swapped and len(box) == 3):
                axes = zip(cells, box, strict=False)
                if all(any(low <= value <= high for value in cell) for cell, (low, high) in axes):
                    return position, swapped
    return None


def same_kind(looks: str, position: str) -> bool:
    """ITRF cannot be told from ETRS89 by its numbers."""
    return looks == position.replace("itrf2020", "etrs89").replace("itrf2014", "etrs89")
