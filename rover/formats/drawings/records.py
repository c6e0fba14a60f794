"""A feature's fields as one flat record, under the names of our CSV's columns.

Each written feature names its own height frame, so that this survives when a GIS copies it into another file.
"""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypedDict

from rover.formats.drawings.frames import with_proper_name, with_vertical
from rover.formats.drawings.model import Attributes, Feature, Point, Reference
from rover.geodesy.epochs import checked_epoch, format_epoch
from rover.geodesy.errors import RoverError

RESULTS = ("frame", "epoch", "sigma_h", "status", "warning", "fit")
FIELDS = ("name", "code", "layer", *RESULTS)

_NAME_KEYS = (
    *("name", "punktname", "punktnummer", "punktnr", "pktnr", "pnr", "nummer", "nr", "nom", "numero", "numéro", "no"),
    *("nome", "number", "point", "punkt", "identifikator", "bezeichnung", "label", "id"),
)
_CODE_KEYS = ("code", "punktcode", "codice")
_OWN_PREFIX = "attribute_"
"""Before an attribute that is called like one of our fields."""
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Labels(TypedDict, total=False):
    """The fields of a `Feature`."""

    layer: str
    name: str
    code: str
    attributes: Attributes
    epoch: float | None
    sigma_h: float | None
    status: str | None
    warning: str | None


def clean(text: str) -> str:
    """Fit for XML, UTF-8 and a terminal."""
    return _UNPRINTABLE.sub(" ", text).strip()


def record_of(feature: Feature, reference: Reference) -> dict[str, str | int | float]:
    """What is missing is left out."""
    record: dict[str, str | int | float | None] = {"name": feature.name, "code": feature.code, "layer": feature.layer}
    record |= {_OWN_PREFIX * (key.casefold() in FIELDS) + key: value for key, value in feature.attributes.items()}
    record |= {
        "frame": reference.height_name,
        "epoch": reference.epoch if feature.epoch is None else feature.epoch,
        "sigma_h": None if feature.sigma_h is None else round(feature.sigma_h, 4),
        "status": feature.status,
        "warning": feature.warning,
        "fit": reference.fit,
    }
    return _plain(record)


def read_record(record: Mapping[str, object], layer: str) -> tuple[Labels, Reference | None]:
    """The result columns count only beside a height frame: elsewhere a `status` may say that a pipe is in use."""
    values = _plain(record)
    labels: Labels = {"name": _take(values, _NAME_KEYS), "code": _take(values, _CODE_KEYS), "layer": clean(layer)}
    stated = None
    is_ours = "frame" in values and bool(record.keys() & {"epoch", "sigma_h"})
    said = (with_proper_name if is_ours else with_vertical)(None, str(values.get("frame", "")))
    if said.height or is_ours:
        _, epoch, sigma_h, status, warning, fit = (str(values.pop(key, "")) for key in RESULTS)
        stated = replace(said, fit=fit or None)
        labels["layer"] = str(values.pop("layer", labels["layer"]))
        labels["epoch"] = checked_epoch(epoch) if epoch else None
        labels["sigma_h"] = _sigma(sigma_h) if sigma_h else None
        labels["status"], labels["warning"] = status or None, warning or None
        values = {
            bare if (bare := key.removeprefix(_OWN_PREFIX)).casefold() in FIELDS else key: value
            for key, value in values.items()
        }
    labels["attributes"] = values
    return labels, stated


def remark_on(feature: Feature) -> str:
    """What must be seen beside the number."""
    return clean("; ".join(text for text in (feature.status, feature.warning) if text and text != "ok"))


def caption(feature: Feature, reference: Reference) -> str:
    """For programs that show a description and no fields."""
    parts = []
    if isinstance(feature, Point) and feature.h is not None:
        epoch = reference.epoch if feature.epoch is None else feature.epoch
        parts.append(
            f"{feature.h:.3f} m {reference.height_name or ''} {'' if epoch is None else format_epoch(epoch, 2)}"
        )
        parts.append(f"local fit {reference.fit}" if reference.fit else "")
    return "; ".join(filter(None, map(clean, [*parts, remark_on(feature)])))


def _plain(record: Mapping[str, object]) -> dict[str, str | int | float]:
    plain: dict[str, str | int | float] = {}
    for key, value in record.items():
        if isinstance(value, bool | list | dict):
            value = json.dumps(value, ensure_ascii=False)
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 and key not in RESULTS:
            value = int(value)  # a GIS keeps point 4711 as 4711.0
        if isinstance(value, str):
            value = clean(value) or None
        if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
            plain[clean(key) or "_"] = value
    return plain


def _take(values: dict[str, str | int | float], wanted: tuple[str, ...]) -> str:
    keys = {key.casefold(): key for key in reversed(values)}
    return next((str(values.pop(keys[key])) for key in wanted if key in keys), "")


def _sigma(text: str) -> float:
    if not re.fullmatch(r"\d{1,9}(\.\d*)?(e-\d+)?", text, re.ASCII):
        raise RoverError(f"A sigma_h of {text[:40]!r} is no length in metres. Mend it or remove it.")
    return float(text)
