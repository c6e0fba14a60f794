"""RTKLIB's options: those that every run gets, and those that an expert may override."""

import difflib
import math
from collections.abc import Sequence

from rover.geodesy.errors import RoverError

FIRM_RATIO = 3.0

# The two engines' defaults differ, so whatever matters is stated.
COMMON_OPTIONS: dict[str, object] = {
    "pos1-dynamics": "off",  # with it on, a "fixed" epoch was seen 41.7 m wrong
    "pos1-tidecorr": 1,
    "pos2-armode": "continuous",
    "pos2-gloarmode": "off",
    "pos2-bdsarmode": "on",
    "pos2-arelmask": 15,
    "pos2-arfilter": "off",
    "pos2-mindropsats": 99,
    "pos2-arthres1": 100,
    "pos2-aroutcnt": 5,
    "pos2-rejionno": 30,
    "stats-eratio1": 100,
    "stats-eratio2": 100,
    "stats-eratio5": 100,
    "ant2-postype": "xyz",
    # Antenna heights are applied on our side: RTKLIB applies a header's zero, one or two times.
    "ant1-antdelu": 0,
    "ant2-antdelu": 0,
}

# RTKLIB passes over an unknown option or value in silence, so they are checked here.
_ON_OFF = "off", "on"
_CHOICES = {
    "pos1-ionoopt": ("off", "brdc", "dual-freq", "est-stec"),
    "pos1-tropopt": ("saas", "est-ztd", "est-ztdgrad"),
    "pos1-frequency": ("1", "2", "3"),
    "pos1-tidecorr": ("0", "1"),
    "pos2-armode": ("off", "continuous", "instantaneous", "fix-and-hold"),
    **dict.fromkeys(("pos1-dynamics", "pos1-snrmask_r", "pos1-snrmask_b", "pos1-posopt5", "misc-timeinterp"), _ON_OFF),
    **dict.fromkeys(("pos2-gloarmode", "pos2-bdsarmode", "pos2-arfilter"), _ON_OFF),
}
_SYNONYMS = {
    "pos1-frequency": {"l1": "1", "l1+l2": "2", "l1+2": "2", "l1+l2+l5": "3", "l1+2+3": "3"},
    "pos1-tidecorr": {"off": "0", "on": "1"},
}
_NUMBERS = (
    *("pos1-elmask", "pos1-navsys", "pos2-arthres", "pos2-arthres1", "pos2-arlockcnt", "pos2-arelmask"),
    *("pos2-arminfix", "pos2-armaxiter", "pos2-elmaskhold", "pos2-aroutcnt", "pos2-maxage", "pos2-slipthres"),
    *("pos2-rejionno", "pos2-rejcode", "pos2-niter", "pos2-minfixsats", "pos2-minholdsats", "pos2-mindropsats"),
    *("pos2-varholdamb", "stats-eratio1", "stats-eratio2", "stats-eratio5", "stats-errphase", "stats-errphaseel"),
    *("stats-errphasebl", "stats-stdbias", "stats-stdiono", "stats-stdtrop", "stats-prnaccelh", "stats-prnaccelv"),
    *("stats-prnbias", "stats-prniono", "stats-prntrop", "stats-prnpos"),
)
_LISTS = "pos1-exclsats", "pos1-snrmask_L1", "pos1-snrmask_L2", "pos1-snrmask_L5", "misc-rnxopt1", "misc-rnxopt2"
_KNOWN = (*_CHOICES, *_NUMBERS, *_LISTS)
_LONGEST_VALUE = 200


def ratio_options(ratio: float) -> dict[str, object]:
    return dict.fromkeys(("pos2-arthres", "pos2-arthresmin", "pos2-arthresmax"), ratio)


def parse_overrides(settings: Sequence[str]) -> dict[str, str]:
    """Each is KEY=VALUE, or several such lines as in RTKLIB's own files."""
    overrides = {}
    for setting in settings:
        for line in setting.splitlines():
            if text := line.partition("#")[0].strip():
                key, _, value = (part.strip() for part in text.partition("="))
                overrides[key] = _checked(key, _SYNONYMS.get(key, {}).get(value, value))
    return overrides


def _checked(key: str, value: str) -> str:
    if key not in _KNOWN:
        near = difflib.get_close_matches(key, _KNOWN, 1, cutoff=0.85)
        advice = f"Did you mean {near[0]}?" if near else f"Write KEY=VALUE with one of {', '.join(sorted(_KNOWN))}."
        raise RoverError(f"{key!r} is not an option of RTKLIB that can be overridden. {advice}")
    if key in _CHOICES and value not in _CHOICES[key]:
        raise RoverError(f"RTKLIB's {key} is one of {', '.join(_CHOICES[key])}, not {value!r}.")
    if key in _NUMBERS and not _is_amount(value):
        raise RoverError(f"RTKLIB's {key} is a number of 0 or more, not {value!r}.")
    if len(value) > _LONGEST_VALUE or not (value.isascii() and value.isprintable()):
        raise RoverError(f"RTKLIB's {key} takes at most {_LONGEST_VALUE} plain characters.")
    return value


def _is_amount(text: str) -> bool:
    try:
        return "_" not in text and 0 <= float(text) < math.inf
    except ValueError:
        return False
