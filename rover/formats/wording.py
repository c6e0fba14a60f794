"""Doubts as the `status` and `warning` of files and public routes: English, and safe in any CSV."""

import re
from collections.abc import Iterable

from rover.formats.catalogue import Words
from rover.geodesy.outcome import Caution, Reason
from rover.survey.doubts import Doubt, Weight, weighing

OK = Reason.OK.value

# Programs may compare these texts, so they stay as they were released. Other codes use the app's English.
_FIXED_TEXTS: dict[str, str] = {
    **{outcome.name.lower(): outcome.value for outcome in (*Reason, *Caution)},
    "waiting": "no position has come from the receiver yet",
    "no_fix": "the receiver has no fix",
    "not_measured": "the receiver's position is estimated or simulated or typed in",
    "ppp_frame": "a PPP solution is usually in ITRF: state its frame with --source-frame",
    "no_altitude": "the receiver gives no measured altitude",
    "no_separation": "the geoid separation is empty: use --altitude-is-ellipsoidal if the altitude is ellipsoidal",
    "no_date": "the date is unknown: enable RMC or ZDA or set the clock or give a log its --date",
    "unsettled": "the correction source has just changed",
    "disagreeing": "the occupations disagree: mend or delete one",
    "clock_date": "dated by this computer's clock",
    "source_epoch": "this height system is static: the height is at the epoch of the correction source",
}


def text_of(doubt: Doubt) -> str:
    if doubt.code == "carried":  # it may hold several, joined as we join them
        return re.sub(r'[,"]', "", " ".join(str(doubt.values["text"]).split()))
    if doubt.code in _FIXED_TEXTS:
        return _FIXED_TEXTS[doubt.code]
    return re.sub(r'[,;"]', "", " ".join(Words().doubt(doubt).split())).removesuffix(".")


def status_text(doubts: Iterable[Doubt]) -> str:
    return "; ".join(map(text_of, weighing(Weight.NO_NUMBER, doubts))) or OK


def warning_text(doubts: Iterable[Doubt]) -> str | None:
    return "; ".join(map(text_of, weighing(Weight.WARNING, doubts))) or None
