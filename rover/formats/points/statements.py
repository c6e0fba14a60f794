"""Whether what a text in a point file says of its frame goes against the frame that the user gave."""

from functools import lru_cache

from rover.formats.frame_names import datums_named, is_local, other_heights, planes_named
from rover.geodesy.frames import Frame


@lru_cache(maxsize=256)
def contradiction(text: str, frame: Frame, chvrf_name: str, of_height: bool) -> str | None:
    """A text that names several frames, as a title may, is only contradicted by one that is none of them."""
    expected, datums = frame.height_name(chvrf_name), datums_named(text)
    if of_height and (other := other_heights(text, expected, chvrf_name)):
        return f"the file says its height is {other} and not {expected}"
    if datums and not frame.is_projected and frame.datum not in datums:
        return f"the file says its position is in {' or '.join(datums)} and not {frame.datum}"
    return None


def other_system(cell: str, frame: Frame) -> str | None:
    """For a column that is known to name the frame. Elsewhere, these words may tell of a point's past."""
    if is_local(cell):
        return f"the file says its frame is {cell} and not {frame}"
    if frame.is_projected and (planes := planes_named(cell)) and frame.position not in planes:
        return f"the file says its position is in {planes[0]} and not {frame.position}"
    return None
