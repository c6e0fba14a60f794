"""What a drawing says of its frame: reading it, writing it, and holding it against the user's word."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rover.formats.drawings.model import Drawing, Reference
from rover.formats.frame_names import FOREIGN, WGS84, Height, can_mean, heights_named, planes_named, position_called
from rover.geodesy.arrays import Floats
from rover.geodesy.epochs import checked_epoch, format_epoch
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import HEIGHTS, POSITION_COLUMNS, Frame, parse_frame
from rover.geodesy.transformer import Transformer
from rover.survey.geometry import Polyline, Vertex

LN02 = Reference(height="ln02", height_name="LN02")

_STATEMENT = re.compile(
    r"Positions in (?P<position>[\w-]+)(, heights in (?P<name>[^,]+))?(, with the local fit (?P<fit>.+?))?"
    r"(, at epoch (?P<epoch>[\d.]+))?\. Written by swiss-rover\."
)


def position_of_code(code: int | str) -> str:
    if str(code) in ("4326", "4979"):
        return WGS84
    try:
        return parse_frame(f"epsg:{code}").position
    except RoverError:
        return f"EPSG:{code}"


def with_vertical(position: str | None, vertical: str) -> Reference:
    """From a vertical system's EPSG code, or from the words that a file has for it."""
    name, system = _height_called(vertical)
    return Reference(position, system if system in HEIGHTS else None, name or None)


def with_proper_name(position: str | None, name: str) -> Reference:
    """From a name that we wrote. A model pack's own may hold another's, and must stay whole."""
    known = with_vertical(position, name)
    is_part = known.height_name and known.height_name != name and known.height_name in name
    return Reference(position, None, name) if is_part else known


def _height_called(text: str) -> Height:
    """A drawing's word is exact: one that we do not know is another system's, or a model pack's own."""
    named = heights_named(text)
    return named[0] if len(named) == 1 else Height(text.strip()[:80], FOREIGN)


def reference_of_wkt(wkt: str, code: int | str | None = None) -> Reference:
    """`code` is the EPSG code, if the file gives it apart."""
    vertical = re.search(r'VERT(?:_CS|CRS|CS)\["([^"]{1,200})"', wkt)
    named = re.search(r'(?:PROJ|GEOG|GEOC|GEOD)(?:CS|CRS)\["([^"]{1,200})"', wkt)
    position = position_of_code(code) if code else None
    if named and (vertical or not code):
        position = position_named(named[1]) or named[1][:80]
    return with_vertical(position, vertical[1] if vertical else "")


def position_named(text: str) -> str | None:
    """Out of the name of a model or a coordinate system."""
    planes = planes_named(text)
    return planes[0] if len(planes) == 1 else position_called(text)


def reference_of(frame: Frame, frame_name: str, fit: str | None = None) -> Reference:
    """For an export. `frame_name` is the height frame's proper name."""
    return Reference(frame.position, frame.height, frame_name, frame.epoch, fit or frame.fit)


def statement(reference: Reference) -> str:
    """For the head of a file."""
    parts = [f"Positions in {str(reference.position).upper()}"]
    parts += [f"heights in {reference.height_name}"] if reference.height_name else []
    parts += [f"with the local fit {reference.fit}"] if reference.fit else []
    parts += [] if reference.epoch is None else [f"at epoch {format_epoch(reference.epoch)}"]
    return ", ".join(parts) + ". Written by swiss-rover."


def stated_in(text: str | None) -> Reference | None:
    """Out of our own statement, which is all that is left when a program has dropped the features' fields."""
    found = _STATEMENT.fullmatch(" ".join((text or "")[:1000].split()))
    if not found or found["position"].lower() not in POSITION_COLUMNS:
        return None
    epoch = checked_epoch(found["epoch"]) if found["epoch"] else None
    return replace(with_proper_name(found["position"].lower(), found["name"] or ""), epoch=epoch, fit=found["fit"])


def contradiction(reference: Reference, frame: Frame, frame_name: str) -> str | None:
    """Why the file cannot be in the frame that the user named. Epochs and fits are the caller's to take over."""
    if reference.position == WGS84:
        if "lat" not in frame.columns:
            return (
                f"The file holds WGS84 latitudes and longitudes, not {frame.position}. State what they mean: "
                "etrs89 (RTK in Switzerland) or itrf2020 (PPP), with the system of their heights."
            )
    elif reference.position not in (None, frame.position):
        advice = "State that frame." if reference.position in POSITION_COLUMNS else "Export it in LV95 (EPSG:2056)."
        return f"The file says that its positions are in {reference.position}, not in {frame.position}. {advice}"
    name = reference.height_name
    if name and not any(can_mean(said, frame_name) for said in (Height(name, FOREIGN), _height_called(name))):
        return f"The file says that its heights are in {name}, not in {frame_name}. State the file's height system."
    return None


def to_lv95(drawing: Drawing, position: str) -> Drawing:
    """In plan, from a frame that needs no epoch. Heights stay as they are."""
    if position == "lv95":
        return replace(drawing, reference=replace(drawing.reference, position=position))
    if position not in ("lv03", "etrs89"):
        raise RoverError(f"A drawing can be in lv95, lv03 or etrs89, not in {position}. Export it in LV95.")
    places = np.array(list(_places(drawing)), float).reshape(-1, 2)
    axes = (
        {"lon": places[:, 0], "lat": places[:, 1]} if position == "etrs89" else {"e": places[:, 0], "n": places[:, 1]}
    )
    result = Transformer(position, "lv95").transform(**axes)
    if np.isnan(result.e).any():
        raise RoverError(f"The drawing reaches beyond Switzerland, or is not in {position}. Check its frame.")
    moved = dict(zip(map(tuple, places.tolist()), zip(result.e.tolist(), result.n.tolist(), strict=True), strict=True))

    def line(vertices: Polyline) -> Polyline:
        # An arc keeps its bulge: between these frames a drawing's angles do not change.
        return tuple(Vertex(*moved[e, n], h, bulge) for e, n, h, bulge in vertices)

    def surface(corners: Floats) -> Floats:
        return np.array([(*moved[e, n], h) for e, n, h in corners.tolist()])

    return replace(
        drawing,
        reference=replace(drawing.reference, position="lv95"),
        points=[replace(p, e=moved[p.e, p.n][0], n=moved[p.e, p.n][1]) for p in drawing.points],
        lines=[replace(each, vertices=line(each.vertices)) for each in drawing.lines],
        areas=[replace(each, rings=tuple(map(line, each.rings))) for each in drawing.areas],
        texts=[replace(t, e=moved[t.e, t.n][0], n=moved[t.e, t.n][1]) for t in drawing.texts],
        surfaces=[replace(each, vertices=surface(each.vertices)) for each in drawing.surfaces],
    )


def _places(drawing: Drawing) -> Iterator[Sequence[float]]:
    yield from ((point.e, point.n) for point in drawing.points)
    yield from ((text.e, text.n) for text in drawing.texts)
    yield from (vertex[:2] for line in drawing.lines for vertex in line.vertices)
    yield from (vertex[:2] for area in drawing.areas for ring in area.rings for vertex in ring)
    for surface in drawing.surfaces:
        yield from surface.vertices[:, :2].tolist()
