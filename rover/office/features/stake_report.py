"""The stake-out report: each stored point against the design that it was staked from."""

import csv
import io
import math
from dataclasses import dataclass, replace

from firmware_bridge.messages.fix import iso_posix
from rover.formats.catalogue import Words
from rover.formats.columns import as_text
from rover.formats.wording import status_text, warning_text
from rover.geodesy.errors import DamagedStoreError, RoverError
from rover.office.features.targets import Designs
from rover.survey.doubts import Doubt, Weight, no_number
from rover.survey.evaluation import Point
from rover.survey.features.designs import Deviation, Target, deviation
from rover.survey.features.shapes import Terrain
from rover.survey.known_points import design_frame

_NUMBERS = ("design_e", "design_n", "design_h", "e", "n", "h", "d_e", "d_n", "d_h", "chainage", "offset", "sigma_h")


@dataclass(frozen=True)
class Staked:
    point: Point
    """As built, in the design's frame."""
    found: Deviation | None
    doubts: list[Doubt]

    def numbers(self) -> dict[str, float | None]:
        """Built less design. Against a surface there is no difference in plan."""
        if self.found is None:
            return dict.fromkeys(_NUMBERS)
        found, aim, (e, n, _) = self.found, self.found.aim, self.point.coordinates
        plan = [None] * 4 if isinstance(found.design.shape, Terrain) else [aim.e, aim.n, e - aim.e, n - aim.n]
        h, sigma = (None, None) if aim.h is None or math.isnan(found.cut) else (aim.h + found.cut, self.point.sigma_h)
        values = *plan[:2], aim.h, e, n, h, *plan[2:], found.cut, aim.chainage, aim.offset, sigma
        return {name: None if v is None or math.isnan(v) else v for name, v in zip(_NUMBERS, values, strict=True)}


def staked(designs: Designs, point: Point, target: Target) -> Staked:
    if math.isnan(point.coordinates[0]):
        return Staked(point, None, point.doubts)
    try:
        design = designs.of(target)
    except DamagedStoreError:
        raise
    except RoverError:
        return Staked(point, None, [no_number("design_gone")])
    view = designs.sheet.view
    frame, models, doubts = design_frame(design.datum, view.models)
    (built,) = view.register_of(point.name, frame, models).points
    if math.isnan(built.coordinates[0]):  # a local fit may not reach here, but the position stands
        built = replace(built, coordinates=(*point.coordinates[:2], math.nan))
    found = deviation(design, *built.coordinates, [*doubts, *built.doubts])
    return Staked(built, found, found.doubts)


def _all(designs: Designs) -> list[Staked]:
    return [staked(designs, point, target) for point, target in designs.sheet.staked()]


def as_csv(designs: Designs) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["name", "design", *_NUMBERS, "frame", "epoch", "time", "verdict", "origin", "status", "warning"])
    for row in _all(designs):
        point, datum = row.point, row.found.design.datum if row.found else None
        has_height = row.found is not None and row.found.aim.h is not None
        writer.writerow(
            [
                as_text(point.name),
                datum and as_text(datum.name),
                *("" if value is None else f"{value:z.4f}" for value in row.numbers().values()),
                *((datum.frame, datum.epoch) if datum and has_height else ("", "")),
                iso_posix(point.occupations[-1].start),
                point.assessment.verdict,
                as_text(point.origin),
                status_text(row.doubts),
                warning_text(row.doubts),
            ]
        )
    return text.getvalue().encode()


def as_html(designs: Designs, language: str) -> bytes:
    from rover.formats.templating import render  # Jinja2 is not needed in the field

    words, view, rows = Words(language), designs.sheet.view, _all(designs)

    pack, frames = view.models.pack, {row.found.design.datum.frame for row in rows if row.found}

    def remarks(row: Staked) -> str:
        return " ".join(words.doubt(doubt) for doubt in row.doubts if doubt.weight is not Weight.NOTE)

    return render(
        "stake_report.html",
        t=words,
        job=view.job,
        fit=view.models.fit,
        provisional=pack.manifest.provisional and pack.name in frames and pack.name,
        origins=sorted({row.point.origin for row in rows}),
        rows=[(row, row.numbers(), remarks(row), iso_posix(row.point.occupations[-1].start)) for row in rows],
    )
