"""What a file says of its own points: their fit, fix, status, warning and verdict."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from firmware_bridge.messages.fix import Quality
from rover.formats.cells import grouped
from rover.formats.points.layout import Layout
from rover.formats.points.numbers import possible_values
from rover.formats.points.row_doubts import RowDoubts, Rows, unreadable
from rover.formats.wording import OK, text_of
from rover.geodesy.frames import Frame
from rover.geodesy.outcome import Caution, Reason
from rover.survey.doubts import Doubt, Weight, carried, no_number, note, of_geodesy, warning

_NOT_ACCEPTED = ("incomplete", "suspect", "rejected")
_FIX_WORDS = {
    Quality.NONE: r"none|no (fix|solution)|invalid",
    Quality.FLOAT: r"(rtk|phase)? ?(float(ing)?|flottante?)( rtk)?|(not |nicht |non |un)fi[xs]\w*",
    Quality.FIXED: r"(rtk|phase)? ?(fix(ed|e)?|fest|fiss[ao])( rtk)?",
    Quality.DIFFERENTIAL: r"diff[eé]ren[tz]i\w+|code|dgps|dgnss|sbas|egnos",
    Quality.SINGLE: r"single|autonom(ous|[aeo])?|stand ?alone|navig(ated|iert|ué|at[ao])|spp|[23]d( fix)?",
    **{quality: quality.value for quality in (Quality.PPP, Quality.ESTIMATED, Quality.MANUAL, Quality.SIMULATOR)},
}
_OF_A_SOLUTION = re.compile(r"\bfix|solu[tz]|l(ö|oe?)sung|qualit|rtk|gnss|gps|\bstat(us|ut|o)\b", re.IGNORECASE)
# These were about the way to the file's height h. They say nothing of another height beside it.
_OF_THE_ROUTE = {
    text_of(doubt)
    for doubt in (*map(of_geodesy, (*Reason, *Caution)), no_number("no_date"))
    if doubt.code != "assumed_height"
}
_LEAST_HTRANS_SIGMA = 0.01
_ADJUSTED = text_of(note("adjusted"))


def is_rejection(doubt: Doubt) -> bool:
    """In a format with no column for it, a verdict survives only as a word of the warning."""
    said = str(doubt.values["text"]) if doubt.code == "carried" else doubt.code
    return bool(re.search(r"\brejected\b", said, re.IGNORECASE))


def _quality_of(cell: str) -> Quality | None:
    """Words only: a 1 is a single position in NMEA, and a fixed one in RTKLIB."""
    words = re.sub(r"[\W_]+", " ", cell.lower()).strip()
    words = re.sub(r"^(solution|soluzione) |(?<!^no) (solution|l(ö|oe?)sung)$", "", words)
    return next((quality for quality, pattern in _FIX_WORDS.items() if re.fullmatch(pattern, words)), None)


def _fix_columns(layout: Layout, sample: Sequence[Sequence[str]], chosen: Mapping[str, str]) -> list[int]:
    """Those with that role, and any other whose header and cells both speak of a solution."""
    roles = layout.roles
    named = [roles[role] for role in ("fix", "status") if role in roles]
    if "fix" in chosen:
        return named
    return named + [
        at
        for at, name in enumerate(layout.names)
        if at not in roles.values() and _OF_A_SOLUTION.search(name) and any(map(_quality_of, sample[at]))
    ]


class Testimony:
    """It takes those roles out of the layout whose columns are not about the height that is read."""

    def __init__(
        self, layout: Layout, sample: Sequence[Sequence[str]], frame: Frame, chosen: Mapping[str, str]
    ) -> None:
        """`sample` is by column."""
        names, roles = layout.names, layout.roles
        self._roles, self._frame = roles, frame
        self.is_ours = {"frame", "status", "sigma_h"} <= set(names)
        self.is_beside = "frame" in names and "h" in names and roles.get("h") != names.index("h")
        """Our columns frame, epoch, sigma_h, fit and status describe the column h, and another is being read."""
        self._status_withholds = self.is_ours or "status" in chosen
        self._fix_columns = _fix_columns(layout, sample, chosen)

        self._drop_roles(sample, chosen)
        self.fit = next((cell.strip() for cell in sample[roles["fit"]]), "") or None if "fit" in roles else None
        """The local fit that its LN02 heights are in."""
        roles_in_a_network = {*sample[names.index("role")]} if self.is_ours and "role" in names else set()
        is_tied = bool(roles_in_a_network & {"fixed", "control"})
        self.is_adjusted = is_tied or ("reason" in roles and any(_ADJUSTED in cell for cell in sample[roles["reason"]]))
        is_silent = is_tied or self.is_beside or "fit" in chosen or chosen.get("frame") == ""
        self.says_unfitted = not (self.fit or is_silent) and self._went_through_htrans(sample)
        """Its LN02 heights came out of HTRANS alone."""

    def _drop_roles(self, sample: Sequence[Sequence[str]], chosen: Mapping[str, str]) -> None:
        roles = self._roles
        is_like_ours = "status" in roles and OK in sample[roles["status"]] and {"warning", "frame"} & roles.keys()
        if not (self._status_withholds or is_like_ours):  # a user's own, such as found or lost
            roles.pop("status", None)
        if self.is_beside:
            for role in {"frame", "epoch", "sigma_h", "fit"} - chosen.keys():
                roles.pop(role, None)
        if self._frame.height != "ln02" or "h" not in roles:
            roles.pop("fit", None)

    def _went_through_htrans(self, sample: Sequence[Sequence[str]]) -> bool:
        """Levelled heights whose position we converted did not, and their sigma shows it."""
        if not self.is_ours or self._frame.height != "ln02":
            return False
        stated = sample[self._roles["sigma_h"]] if "sigma_h" in self._roles else ()
        sigmas = [value for cell in stated for value in possible_values(cell)[:1]]
        return not sigmas or max(sigmas) >= _LEAST_HTRANS_SIGMA

    def add_conflicts(self, columns: Sequence[Sequence[str]], doubts: RowDoubts) -> None:
        if "fit" in self._roles:
            for (cell,), rows in grouped(columns[self._roles["fit"]]).items():
                if (cell.strip() or None) != self.fit:
                    text = f"its local fit is {cell.strip() or 'none'} and the first point's {self.fit or 'none'}"
                    doubts.add(unreadable(f"{text}: keep each in a file of its own"), rows)

    def fixes(self, columns: Sequence[Sequence[str]]) -> list[tuple[Quality, Rows]]:
        return [
            (quality, rows)
            for at in self._fix_columns
            for (cell,), rows in grouped(columns[at]).items()
            if (quality := _quality_of(cell)) is not None
        ]

    def add_doubts(self, columns: Sequence[Sequence[str]], doubts: RowDoubts) -> None:
        said = [role for role in ("status", "warning", "verdict", "reason") if role in self._roles]
        for cells, rows in grouped(*(columns[self._roles[role]] for role in said)).items() if said else ():
            for doubt in self._doubts(dict(zip(said, map(str.strip, cells), strict=True))):
                doubts.add(doubt, rows)

    def _doubts(self, said: dict[str, str]) -> list[Doubt]:
        status, warned = re.sub(r"^line \d+: ", "", said.get("status", "")), said.get("warning", "")
        reasons = [] if status.lower() in ("", OK) else status.split("; ")
        cautions = warned.split("; ") if warned else []
        if self.is_beside:
            reasons, cautions = ([text for text in texts if text not in _OF_THE_ROUTE] for texts in (reasons, cautions))
        weight = Weight.NO_NUMBER if self._status_withholds else Weight.WARNING
        doubts = [carried(text, weight) for text in reasons] + [carried(text) for text in cautions]
        verdict = said.get("verdict", "").lower()
        if verdict in _NOT_ACCEPTED and verdict not in warned.lower():
            doubts.append(warning(verdict))
            doubts += [carried(said["reason"])] if said.get("reason") else []
        return doubts

    def fitted(self, frame: Frame) -> Frame:
        return replace(frame, fit=self.fit) if self.fit else frame
