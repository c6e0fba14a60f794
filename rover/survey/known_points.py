"""Work against known points: a height in one's own frame, and a check on it."""

import math
from dataclasses import dataclass

from rover.geodesy.epochs import LHN95_EPOCH, format_epoch
from rover.geodesy.frames import CHVRF_HEIGHTS, Frame
from rover.geodesy.result import outcomes_of
from rover.geodesy.transformer import Transformer
from rover.survey.doubts import Doubt, Weight, no_number, note, of_geodesy, warning, weighing
from rover.survey.evaluation import marks_of
from rover.survey.marks import Marks, Models
from rover.survey.records import KnownPoint, Occupation
from rover.survey.rules import Rules

# How closely an offset must fit an explanation before that is named.
_HEIGHT_MATCH, _ITRF_MATCH = 0.04, 0.20
# Receivers state less than they keep over hours.
_LEAST_SIGMA = 0.015
_ROUGH_REACH = 10.0

ROUGH_POSITION = note("rough_position")
"""Of a levelling point, whose coordinates only serve to find it."""


def design_label(known: KnownPoint, h: float | None) -> str | None:
    """A height in this point's system. Any system's epoch is shown, since a stated one moves the height."""
    if h is None or math.isnan(h):
        return None
    return f"{h:.3f} m {known.frame}" + ("" if known.epoch is None else f" {format_epoch(known.epoch, 2)}")


def _design_models(known: KnownPoint, models: Models) -> Models | None:
    """Those that give heights in this point's frame. None if it is in a fit that the job does not have."""
    if known.height != "ln02" or known.fit is None or (models.fit and models.fit.name == known.fit):
        return models
    return None if known.fit else Models(models.pack)


def design_frame(known: KnownPoint, models: Models) -> tuple[Frame, Models, list[Doubt]]:
    """How to get heights that compare with this point's, and its doubts, which say so if none will."""
    own, doubts = _design_models(known, models), list(known.doubts)
    levelled = own is not None and own.fit is not None and known.height == "ln02"  # a date beside it is no epoch
    frame = Frame("lv95", known.height, None if levelled else known.epoch)
    if own is None:
        doubts.append(no_number("design_other_fit", fit=known.fit or ""))
    elif known.height in CHVRF_HEIGHTS and known.frame != frame.height_name(models.pack.name):
        doubts.append(no_number("design_other_frame", frame=known.frame))
    return frame, own or Models(models.pack), doubts


def in_design_frame(marks: Marks, known: KnownPoint, models: Models) -> tuple[float, float, float, list[Doubt]]:
    """NaN for the height where it cannot be given in the design's frame, and a doubt says why."""
    frame, own, doubts = design_frame(known, models)
    result = own.express(marks, frame)
    doubts += map(of_geodesy, outcomes_of(result))
    h = math.nan if weighing(Weight.NO_NUMBER, doubts) else float(result.h[0])
    if math.isnan(result.e[0]):  # a local fit may not reach here, but the position stands
        result = models.express(marks, Frame("lv95"))
    return float(result.e[0]), float(result.n[0]), h, doubts


@dataclass(frozen=True)
class Check:
    d_e: float
    d_n: float
    d_h: float
    """Measured less known; NaN where they cannot be compared."""
    sigma_h: float
    """That `d_h` is judged by."""
    agrees: bool
    findings: list[Doubt]

    @property
    def passed(self) -> bool:
        """It takes a height to prove the set-up."""
        return self.agrees and not math.isnan(self.d_h)


def check_on(known: KnownPoint, occupation: Occupation, models: Models, rules: Rules) -> Check:
    """By the sigma of the measurement alone: an error of the models is as much in the day's heights as any other."""
    marks = marks_of([occupation], models)
    e, n, h, doubts = in_design_frame(marks, known, models)
    doubts += occupation.doubts
    grounded = occupation.setup.reaches_ground
    d_e, d_n, d_h = e - known.e, n - known.n, h - (known.h if known.h is not None and grounded else math.nan)
    across = rules.suspect_above * max(rules.a_priori_position, occupation.sigma_position)
    if ROUGH_POSITION in known.doubts:
        across = _ROUGH_REACH
    sigma = math.hypot(max(occupation.sigma_h, _LEAST_SIGMA), marks.sigma_h[0], known.sigma_h or 0.0)
    if not math.hypot(d_e, d_n) <= across:
        agrees, findings = False, [warning("cause_itrf" if _fits_itrf(marks, known, models) else "cause_position")]
    elif not grounded:
        agrees, findings = False, [no_number("pole_unknown")]
    elif math.isnan(d_h):
        agrees, findings = True, [note("check_position_only")]
    elif abs(d_h) <= rules.suspect_above * sigma:
        agrees, findings = True, [note("check_agrees")]
    else:
        agrees, findings = False, _height_causes(d_h, h, marks, known, occupation, models)
        by_models = models.express(marks, Frame("lv95", known.height)).sigma_h[0]
        if abs(d_h) <= rules.suspect_above * math.hypot(sigma, by_models):
            findings.insert(-1, warning("cause_models", cm=round(float(by_models) * 100, 1)))
    return Check(d_e, d_n, d_h, sigma, agrees, findings + doubts)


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
    htrans = others["ln02"].h[0] - others["lhn95"].h[0]
    shifted = setup.source.heights == "ln02"
    slips = [(-htrans, warning("cause_not_shifted")) if shifted else (htrans, warning("cause_shifted"))]
    slips += [(h - other.h[0], warning("cause_system", frame=other.frame)) for other in others.values()]
    slips.append((h - marks.h[0], warning("cause_system", frame="ETRS89 ellipsoid")))
    then = plain.express(marks, Frame("lv95", "chvrf", LHN95_EPOCH)).h[0]
    uplift = plain.express(marks, Frame("lv95", "chvrf"), at_measurement=True).h[0] - then
    slips.append((math.copysign(uplift, d_h), warning("cause_epoch", cm=round(abs(float(uplift)) * 100, 1))))
    if setup.drop:
        slips.append((-setup.drop, warning("cause_tilt")))
    fitting = sorted(
        (slip for slip in slips if abs(slip[0] - d_h) <= min(_HEIGHT_MATCH, abs(d_h) / 2)),
        key=lambda slip: round(abs(slip[0] - d_h), 3),
    )
    entered = 0.0 if setup.tilt_compensated else setup.pole or 0.0
    pole = warning("cause_pole", **{"pole": f"{entered:.3f}", "needed": f"{entered + d_h:.3f}"})
    return [*(finding for _, finding in fitting), pole]
