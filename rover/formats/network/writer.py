"""An adjustment's files: its points, its residuals, and its input for LTOP."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from rover.adjustment.earth import Earth
from rover.adjustment.observations import GON, SessionCoordinate, Unknown, Values
from rover.adjustment.quality import Axes
from rover.formats.network.mes import CC, ltop_columns, write_mes
from rover.formats.points.sheet import epoch_text, number_text
from rover.formats.wording import status_text, warning_text
from rover.geodesy.errors import RoverError
from rover.survey.network.result import Adjustment, kind_of


def point_rows(adjustment: Adjustment) -> Iterator[list[str]]:
    """With the header. Lengths are in metres and bearings in gon, and velocities in mm/yr."""
    moves, frame, nothing = adjustment.settings.epoch is not None, adjustment.frame, Axes(math.nan)
    yield [
        *("name", "e", "n", "h", "sigma_position", "sigma_h", "na", "nh", "verdict", "role"),
        *(("velocity", "sigma_velocity", "movement") if moves else ()),
        *("sigma_minor", "sigma_bearing", "nb", "na_bearing", "frame", "epoch", "status", "warning"),
        *(["fit"] if frame.fit else []),
    ]
    for point in adjustment.points:
        plan = point.quality.get("plan")
        ellipse, rectangle = (plan.sigma, plan.reliability) if plan else (nothing, nothing)
        figures = ellipse.a, point.sigma("height"), rectangle.a, point.reliability("height")
        yield [
            *(point.name, *(number_text(point.coordinates.get(axis, math.nan), 5) for axis in "enh")),
            *(*(number_text(figure, 6) for figure in figures), point.verdict, point.role),
            *(
                (*(number_text(v * 1000, 4) for v in (point.velocity, point.sigma_velocity)), point.movement)
                if moves
                else ()
            ),
            *(text for axes in (ellipse, rectangle) for text in (number_text(axes.b, 6), _bearing(axes))),
            *(frame.name, epoch_text(point.epoch), status_text(point.doubts), warning_text(point.doubts) or ""),
            *([frame.fit] if frame.fit else []),
        ]


def _bearing(axes: Axes) -> str:
    return number_text(axes.bearing / GON, 2) if axes.a > 0 else ""


def residual_rows(adjustment: Adjustment) -> Iterator[list[str]]:
    """With the header. `name` is the point that was occupied or sighted."""
    yield [
        *("session", "name", "from", "kind", "unit", "value", "sigma", "v", "z", "w", "nabla", "blunder"),
        *("w_robust", "gravity_correction", "verdict", "origin", "warning"),
    ]
    for residual in adjustment.residuals:
        o = residual.observation
        unit, size, decimals = ("gon", GON, 7) if o.is_angle else ("m", 1.0, 6)
        value, sigma, v, nabla, blunder = (
            number_text(figure / size, decimals)
            for figure in (o.value, o.sigma, residual.v, residual.nabla, residual.blunder)
        )
        yield [
            *(o.session if isinstance(o, SessionCoordinate) else "", o.points[-1], "".join(o.points[:-1])),
            *(
                kind_of(o),
                unit,
                value,
                sigma,
                v,
                number_text(residual.z, 6),
                number_text(residual.w, 4),
                nabla,
                blunder,
            ),
            *(
                number_text(residual.w_robust, 2),
                number_text(residual.gravity_correction, 6),
                residual.verdict,
                o.origin,
                warning_text(residual.doubts) or "",
            ),
        ]


def ltop_files(adjustment: Adjustment) -> tuple[bytes, bytes]:
    """The .mes, and the .koo with the known points as given and the others as approximated."""
    title = f"{'LV95 ' if adjustment.frame.system else ''}{adjustment.frame.name} {epoch_text(adjustment.frame.epoch)}"
    controls = {
        Unknown(axis, point.name): value
        for point in adjustment.points
        if point.given
        for axis, value in point.given.coordinates().items()
    }
    koo = _koo([point.name for point in adjustment.points], {**adjustment.start, **controls}, adjustment.earth, title)
    if adjustment.settings.epoch is not None:
        raise RoverError("LTOP's files have no place for epochs. Leave --mes out of a kinematic adjustment.")
    # LTOP knows no gravity, so a levelled line goes to it as a difference of normal heights.
    corrected = {
        id(r.measured): replace(r.measured, value=r.measured.value + r.gravity_correction, sigma=r.observation.sigma)
        for r in adjustment.residuals
        if not math.isnan(r.gravity_correction)
    }
    return write_mes([corrected.get(id(o), o) for o in adjustment.measured], title), koo


def _koo(names: Iterable[str], values: Values, earth: Earth, title: str) -> bytes:
    """The coordinates that go with a .mes file."""
    lines = [f"$$PK {title}"]
    for name in names:
        e, n, h = (f"{values[key]:z.4f}" if (key := Unknown(axis, name)) in values else "" for axis in "enh")
        line = f"{ltop_columns(name):<32}{e:>12}{n:>12}    {h:>10}"
        if plumb := earth.plumbs.get(name):
            line += f"      {plumb.geoid:z8.4f}      {plumb.eta / CC:z6.1f}{plumb.xi / CC:z6.1f}"
        lines.append(line.rstrip())
    return "".join(f"{line}\r\n" for line in lines).encode("cp1252", "replace")
