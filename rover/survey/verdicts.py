"""What a point's doubts add up to."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from rover.survey.doubts import Doubt, Weight

Verdict: TypeAlias = Literal["accepted", "incomplete", "suspect", "rejected"]

VERDICTS: tuple[Verdict, ...] = ("accepted", "incomplete", "suspect", "rejected")
# Any other warning makes a point suspect, and any other reason for no number rejects it.
_VERDICT_OF: dict[str, Verdict] = {
    **dict.fromkeys(("base_height", "one_base_unless_permanent", "pole_unconfirmed", "source_epoch"), "accepted"),
    **dict.fromkeys(("rollover_mended", "clock_date", "check_failed_later"), "accepted"),
    **dict.fromkeys(("second_due", "too_soon", "undated", "one_base", "pole_unknown", "pole_left_out"), "incomplete"),
    **dict.fromkeys(("height_rejected", "position_rejected", "not_fixed", "baseline_long", "static_short"), "rejected"),
    **dict.fromkeys(("position_precision", "height_precision", "fit_due"), "rejected"),
    **dict.fromkeys(("position_reliability", "height_reliability"), "rejected"),
}
_USUAL: dict[Weight, Verdict] = {Weight.NOTE: "accepted", Weight.WARNING: "suspect", Weight.NO_NUMBER: "rejected"}


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=VERDICTS.index, default=VERDICTS[0])


def verdict_of(doubts: Iterable[Doubt]) -> Verdict:
    return worst({_VERDICT_OF.get(doubt.code) or _USUAL[doubt.weight] for doubt in doubts})
