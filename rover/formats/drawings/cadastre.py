"""The cadastre's layers, in INTERLIS and in DXF-Geobau (SN 612 020), and what its control points say of themselves."""

import re

from rover.formats.catalogue import Words
from rover.formats.drawings.model import Layer
from rover.survey.doubts import warning

_LAYERS = {
    "lfp": (r"LFP[123]|Hilfsfixpunkt", r"011[123]\d"),
    "hfp": (r"HFP[123]", r"011[456]\d"),
    "boundary_point": (r"Grenzpunkt|Hoheitsgrenzpunkt", r"0165\d|01812"),
    "parcel": (r"Liegenschaft|SelbstRecht|SelbstaendigesDauerndesRecht|Bergwerk|Grundstueck", r"016[1-4]\d"),
    "building": (r"Gebaeude", r"0121\d|01911"),
    "road": (r"Strasse_Weg", r"0122[19]"),
    "wall": (r"Mauer", r"01313"),
    "land_cover": (r"Bodenbedeckung", r"012\d\d"),
    "object": (r"Einzelobjekt", r"013\d\d"),
    "pipeline": (r"Leitungsobjekt", r"017\d\d"),
    "municipality": (r"Gemeindegrenze", r"018\d\d"),
    "address": (r"Gebaeudeeingang|Lokalisation", r"(?!)"),
    "place_name": (r"Flurname|Ortsname|Gelaendename", r"015\d\d"),
}
"""By kind: the names in INTERLIS, and the numbers in DXF. The first that fits holds."""
KINDS = tuple(_LAYERS)

_POINT_NAMES = {"0111": "LFP1", "0112": "LFP2", "0113": "LFP3", "0114": "HFP1", "0115": "HFP2", "0116": "HFP3"}


def interlis_layer(name: str) -> Layer:
    """What is only planned, or only administration, is hidden at first."""
    kind = next((kind for kind, (names, _) in _LAYERS.items() if re.fullmatch(names, name.removeprefix("Proj"))), None)
    return Layer(kind, visible=kind is not None and not name.startswith("Proj"))


def geobau_kind(layer: str) -> str | None:
    return next((kind for kind, (_, numbers) in _LAYERS.items() if re.fullmatch(numbers, layer)), None)


def geobau_code(layer: str) -> str:
    """A control point's category, or nothing."""
    return _POINT_NAMES.get(layer[:4], "") if geobau_kind(layer) else ""


def unreliable_height() -> str:
    return Words().doubt(warning("drawing_unreliable_height")).removesuffix(".")
