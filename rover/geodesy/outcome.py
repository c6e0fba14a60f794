"""Why a point has no result, and what qualifies one that stands.

The texts hold no comma or semicolon, so that they sit in any CSV and can be joined with "; ".
"""

from enum import StrEnum


class Reason(StrEnum):
    OK = "ok"
    BAD_COORDINATE = "a coordinate is missing or impossible"
    BAD_HEIGHT = "the height is not between -1000 m and 10000 m"
    OFF_GRID = "outside the Swiss grids"
    OFF_MESH = "outside the LV03 triangle mesh"
    NO_HEIGHT = "the height is missing"
    NO_EPOCH = "the epoch is missing"
    BAD_EPOCH = "the epoch is not a year from 1500 to 2999.99"
    OFF_FIT = "outside the points of the local fit"
    OFF_MODEL = "outside the grids of the model pack"


class Caution(StrEnum):
    GRID_EXTENSION = "beyond the core of the Swiss grids: heights may be off by over 10 cm"
    ASSUMED_HEIGHT = "position computed for a height of 1000 m: it is 3 cm off for each 1000 m of difference"
    STATIC = "the height was not moved to the epoch asked for because the input names no epoch"
    FIT_EPOCH = "the height was not moved to the epoch asked for because fitted LN02 is the levelled frame and has none"
    FIT_OTHER_PACK = "the local fit was made with another model pack. Make it again for this one"
    FIT_TOO_LARGE = (
        "the local fit changes HTRANS by over 35 cm which the models do not explain: "
        "its points may hold a pole or another height system"
    )
    FIT_NOT_STATIC = (
        "the local fit was made from heights at their measurement epoch but these are static: "
        "they may be off by the uplift since 1993. Make the fit from static heights with --source-epoch static"
    )
