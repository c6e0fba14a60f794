"""Work against known points: checking on one, and staking one or a line out."""

import math
from dataclasses import dataclass

from rover.geodesy.epochs import format_epoch
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.transformer import Transformer
from rover.survey.doubts import Doubt, note, warning
from rover.survey.evaluation import marks_of
from rover.survey.marks import Marks, Models
from rover.survey.records import KnownPoint, Occupation
from rover.survey.rules import Rules

# How closely an offset must fit an explanation before that is named.
_HEIGHT_MATCH, _ITRF_MATCH = 0.04, 0.20


def design_label(known: KnownPoint, h: float | None) -> str | None:
    """A height in this point's system. Any system's epoch is shown, since a stated one moves the height."""
    if h is None or math.isnan(h):
        return None
    return f"{h:.3f} m {known.frame}" + ("" if known.epoch is None else f" {format_epoch(known.epoch, 2)}")


def _in_design_frame(marks: Marks, known: KnownPoint, models: Models) -> tuple[float, float, float]:
    """NaN for the height if the design is in another realisation of CHVRF than this pack's."""
    result = models.express(marks, Frame("lv95", known.height, known.epoch))
    if math.isnan(result.e[0]):  # a local fit may not reach here, but the position stands
        result = models.express(marks, Frame("lv95"))
        return float(result.e[0]), float(result.n[0]), math.nan
    comparable = known.height not in CHVRF_HEIGHTS or known.frame == result.frame
    return float(result.e[0]), float(result.n[0]), float(result.h[0]) if comparable else math.nan


@dataclass(frozen=True)
class Check:
    d_e: float
    d_n: float
    d_h: float
    """Measured less known; NaN where they cannot be compared."""
    agrees: bool
    findings: list[Doubt]


def check_on(known: KnownPoint, occupation: Occupation, models: Models, rules: Rules) -> Check:
    marks = marks_of([occupation], models)
    e, n, h = _in_design_frame(marks, known, models)
    d_e, d_n, d_h = e - known.e, n - known.n, h - (math.nan if known.h is None else known.h)
    across = rules.suspect_above * max(rules.a_priori_position, occupation.sigma_position)
    up = rules.suspect_above * max(rules.a_priori_height, occupation.sigma_h)
    if not math.hypot(d_e, d_n) <= across:
        code = "cause_itrf" if _fits_itrf(marks, known, models) else "cause_position"
        return Check(d_e, d_n, d_h, False, [warning(code)])
    if math.isnan(d_h):
        return Check(d_e, d_n, d_h, True, [note("check_position_only")])
    if abs(d_h) <= up:
        return Check(d_e, d_n, d_h, True, [note("check_agrees")])
    return Check(d_e, d_n, d_h, False, _height_causes(d_h, h, marks, known, occupation, models))


def _fits_itrf(marks: Marks, known: KnownPoint, models: Models) -> bool:
    as_itrf = Transformer("itrf2020", "lv95", models=models.pack).transform(
        lat=marks.lat, lon=marks.lon, h=marks.h, epoch=marks.measured
    )
    return math.hypot(as_itrf.e[0] - known.e, as_itrf.n[0] - known.n) <= _ITRF_MATCH


def _height_causes(
    d_h: float, h: float, marks: Marks, known: KnownPoint, occupation: Occupation, models: Models
) -> list[Doubt]:
    """Every slip that would explain the difference, the best fitting first. A wrong pole always could."""
    setup, plain = occupation.setup, Models(models.pack)
    others = {name: plain.express(marks, Frame("lv95", name)) for name in ("ln02", "lhn95", "chvrf", "ellipsoid")}
    slips = [(h - other.h[0], warning("cause_system", **{"frame": other.frame})) for other in others.values()]
    slips.append((h - marks.h[0], warning("cause_system", **{"frame": "ETRS89 ellipsoid"})))
    htrans = others["ln02"].h[0] - others["lhn95"].h[0]
    slips.append(
        (-htrans, warning("cause_not_shifted"))
        if setup.source_heights == "ln02"
        else (htrans, warning("cause_shifted"))
    )
    if setup.drop:
        slips.append((-setup.drop, warning("cause_tilt")))
    fitting = sorted(
        (slip for slip in slips if abs(slip[0] - d_h) <= _HEIGHT_MATCH), key=lambda slip: abs(slip[0] - d_h)
    )
    entered = 0.0 if setup.tilt_compensated else setup.pole
    pole = warning("cause_pole", **{"pole": f"{entered:.3f}", "needed": f"{entered + d_h:.3f}"})
    return [*(finding for _, finding in fitting), pole]


@dataclass(frozen=True)
class Stake:
    d_e: float
    d_n: float
    """The way to the point, or to the nearest point of the line."""
    cut: float
    """Ground above the design, in the design's height system and epoch; negative is fill, NaN is unknown."""
    design_h: float
    chainage: float | None = None
    offset: float | None = None
    """To the right of the line, looking from its start."""
    length: float | None = None


def stake(marks: Marks, start: KnownPoint, end: KnownPoint | None, models: Models) -> Stake:
    e, n, h = _in_design_frame(marks, start, models)
    design_h = math.nan if start.h is None else start.h
    length = 0.0 if end is None else math.hypot(end.e - start.e, end.n - start.n)
    if end is None or length < 1e-3:
        return Stake(start.e - e, start.n - n, h - design_h, design_h)
    east, north = (end.e - start.e) / length, (end.n - start.n) / length
    chainage, offset = (e - start.e) * east + (n - start.n) * north, (e - start.e) * north - (n - start.n) * east
    along = min(max(chainage, 0.0), length)
    same_system = (start.frame, start.epoch) == (end.frame, end.epoch)
    design_h += (end.h - design_h) * along / length if same_system and end.h is not None else math.nan
    return Stake(
        start.e + along * east - e, start.n + along * north - n, h - design_h, design_h, chainage, offset, length
    )
