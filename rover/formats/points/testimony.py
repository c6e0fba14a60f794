"""What a file says of its own points: their frame, fit, fix, status, warning and verdict."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from firmware_bridge.messages.fix import Quality
from rover.formats.cells import is_constant
from rover.formats.frame_names import heights_named
from rover.formats.points.headers import words_of
from rover.formats.points.layout import Layout
from rover.formats.points.numbers import possible_values
from rover.formats.points.row_doubts import RowDoubts, Rows, unreadable
from rover.formats.points.statements import contradiction, other_system
from rover.formats.wording import OK, text_of
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.geodesy.outcome import Caution, Reason
from rover.survey.doubts import Doubt, Weight, carried, no_number, of_geodesy, warning

_REMEDY = "correct the frame, or use --column frame="

_NOT_ACCEPTED = ("incomplete", "suspect", "rejected")
_FIX_WORDS = {
    Quality.NONE: r"none|no (fix|solution)|invalid",
    Quality.FLOAT: r"(rtk|phase)? ?(float(ing)?|flottante?)( rtk)?",
    Quality.FIXED: r"(rtk|phase)? ?(fix(ed|e)?|fest|fiss[ao])( rtk)?",
    Quality.DIFFERENTIAL: r"differential|dgps|dgnss|sbas|egnos",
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
_OF_THE_HEIGHTS_UNIT = re.compile(
    r"(h|z|height|elevation|altitude|vertical|linear|distance|ho?e?hen)?(units?|einheit|unites?|unita)"
)
_NOT_METRES = re.compile(r"\b(ft|feet|foot|ftus|usft|[cdmk]m)\b", re.IGNORECASE)
_LONGEST_STATEMENT = 80
_LEAST_HTRANS_SIGMA = 0.01


def is_rejection(doubt: Doubt) -> bool:
    """In a format with no column for it, a verdict survives only as a word of the warning."""
    said = str(doubt.values["text"]) if doubt.code == "carried" else doubt.code
    return bool(re.search(r"\brejected\b", said, re.IGNORECASE))


def grouped(*columns: Sequence[str]) -> dict[tuple[str, ...], Rows]:
    """The rows of each combination of cells."""
    count = len(columns[0])
    if count and all(map(is_constant, columns)):
        return {tuple(column[0] for column in columns): np.arange(count)}
    groups = defaultdict(list)
    for index, cells in enumerate(zip(*columns, strict=True)):
        groups[cells].append(index)
    return {cells: np.array(rows, np.intp) for cells, rows in groups.items()}


def _quality_of(cell: str) -> Quality | None:
    """Words only: a 1 is a single position in NMEA, and a fixed one in RTKLIB."""
    words = re.sub(r"[\W_]+", " ", cell.lower()).strip()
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
        self, layout: Layout, sample: Sequence[Sequence[str]], frame: Frame, chvrf_name: str, chosen: Mapping[str, str]
    ) -> None:
        """`sample` is by column."""
        names, roles = layout.names, layout.roles
        self._roles, self._headers, self._frame, self._chvrf_name = roles, layout.headers, frame, chvrf_name
        self.is_ours = {"frame", "status", "sigma_h"} <= set(names)
        self.is_beside = "frame" in names and "h" in names and roles.get("h") != names.index("h")
        """Our columns frame, epoch, sigma_h, fit and status describe the column h, and another is being read."""
        self._of_height = frame.columns[2] in roles and not self.is_beside and not layout.height.names_its_system
        self._is_believed = chosen.get("frame") != ""
        self._status_withholds = self.is_ours or "status" in chosen
        self._fix_columns = _fix_columns(layout, sample, chosen)

        self._drop_roles(sample, chosen)
        self._stating = self._stating_columns(sample, chosen)
        self._unit_columns = [
            at
            for at, name in enumerate(names)
            if "h" in roles and self._is_believed and _OF_THE_HEIGHTS_UNIT.fullmatch("".join(words_of(name)))
        ]
        self.fit = next((cell.strip() for cell in sample[roles["fit"]]), "") or None if "fit" in roles else None
        """The local fit that its LN02 heights are in."""
        is_silent = self.is_beside or "fit" in chosen or not self._is_believed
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

    def _stating_columns(self, sample: Sequence[Sequence[str]], chosen: Mapping[str, str]) -> list[int]:
        """Those that name a frame, by their header or by their cells."""
        stating = [self._roles["frame"]] if "frame" in self._roles else []
        if self.is_ours or "frame" in chosen:
            return stating
        return stating + [
            at
            for at, header in enumerate(self._headers)
            if at not in stating
            and (header.role == "frame" or (header.role in (None, "date") and self._names_heights(sample[at])))
        ]

    def _names_heights(self, cells: Sequence[str]) -> bool:
        texts = {cell for cell in cells if cell.strip()}
        naming = [text for text in texts if len(text) <= _LONGEST_STATEMENT and heights_named(text, self._chvrf_name)]
        return len(texts) < 10 and bool(naming)

    def check_title(self, text: str, of_height: bool = True) -> None:
        """For what holds for the whole file."""
        against = contradiction(text, self._frame, self._chvrf_name, of_height and self._of_height)
        if against and self._is_believed:
            raise RoverError(f"In its title or heading, {against}: {_REMEDY}")

    def check_heading(self, cell: str) -> bool:
        """Whether it names a height system, which must then be ours."""
        if names_one := bool(heights_named(cell, self._chvrf_name)):
            self.check_title(cell)
        return names_one

    def add_conflicts(self, columns: Sequence[Sequence[str]], doubts: RowDoubts) -> None:
        for at in self._stating:
            for (cell,), rows in grouped(columns[at]).items():
                is_frame = self._headers[at].role == "frame" or at == self._roles.get("frame")
                other = other_system(cell.strip(), self._frame) if is_frame else None
                if against := self._against(cell.strip()) or other:
                    doubts.add(unreadable(f"{against}: {_REMEDY}"), rows)
        for at in self._unit_columns:
            for (cell,), rows in grouped(columns[at]).items():
                if _NOT_METRES.search(cell):
                    remedy = "convert it to metres, or use --column frame="
                    doubts.add(unreadable(f"the file says its unit is {cell.strip()[:40]}: {remedy}"), rows)
        if "fit" in self._roles:
            for (cell,), rows in grouped(columns[self._roles["fit"]]).items():
                if (cell.strip() or None) != self.fit:
                    text = f"its local fit is {cell.strip() or 'none'} and the first point's {self.fit or 'none'}"
                    doubts.add(unreadable(f"{text}: keep each in a file of its own"), rows)

    def _against(self, cell: str) -> str | None:
        if self.is_ours and self._of_height and cell and not heights_named(cell, self._chvrf_name):
            # The name of another model pack.
            return f"the file says its height is {cell[:40]} and not {self._frame.height_name(self._chvrf_name)}"
        return contradiction(cell, self._frame, self._chvrf_name, self._of_height)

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
