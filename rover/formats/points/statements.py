"""What a point file says of its frame and its unit, held against the frame that the user gave."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rover.formats.cells import grouped
from rover.formats.frame_names import (
    datums_named,
    heights_named,
    is_local,
    may_name_heights,
    other_heights,
    planes_named,
)
from rover.formats.points.headers import names_a_pair, read_headers, words_of
from rover.formats.points.layout import Layout
from rover.formats.points.row_doubts import RowDoubts, unreadable
from rover.formats.points.testimony import Testimony
from rover.geodesy.errors import RoverError
from rover.geodesy.frames import Frame
from rover.survey.doubts import warning

Columns = Sequence[Sequence[str]]

_REMEDY = "correct the frame, or use --column frame="
_UNIT_REMEDY = "convert it to metres, or use --column frame="
OF_THE_HEIGHTS_UNIT = re.compile(
    r"(h|z|height|elevation|altitude|vertical|linear|distance|ho?e?hen)?(units?|einheit|unites?|unita)"
)
_NOT_METRES = re.compile(r"\b(ft|feet|foot|ftus|usft|[cdmk]m)\b", re.IGNORECASE)
_LONGEST_STATEMENT, _MOST_STATEMENTS = 80, 9


class Statements:
    def __init__(
        self,
        layout: Layout,
        sample: Columns,
        testimony: Testimony,
        frame: Frame,
        chvrf_name: str,
        chosen: Mapping[str, str],
    ) -> None:
        """`sample` is by column."""
        names, roles, headers = layout.names, layout.roles, layout.headers
        self._layout, self._frame, self._chvrf_name, self._is_ours = layout, frame, chvrf_name, testimony.is_ours
        self._expected = frame.height_name(chvrf_name)
        self._is_believed = chosen.get("frame") != ""
        self._of_height = frame.columns[2] in roles and not testimony.is_beside and not layout.height.names_its_system
        self._frames = [roles["frame"]] if "frame" in roles else []
        self._stating: list[int] = []
        """Columns that name the heights' system in their cells, whatever their header."""
        self._remarks: list[int] = []
        """Free text, in which a system may as well be of a point's past."""
        if not (self._is_ours or "frame" in chosen):
            self._frames = [at for at, header in enumerate(headers) if header.role == "frame"]
            self._find_by_cells(sample)
        self._units = [
            at
            for at, name in enumerate(names)
            if "h" in roles and self._is_believed and OF_THE_HEIGHTS_UNIT.fullmatch("".join(words_of(name)))
        ]
        if "h" in roles and self._is_believed and headers[roles["h"]].scale != 1:
            raise RoverError(f"In its title or heading, {_other_unit(names[roles['h']])}: {_UNIT_REMEDY}")
        self._refuse(self._other_datum(names[roles[frame.columns[0]]]))

    def _find_by_cells(self, sample: Columns) -> None:
        for at, header in enumerate(self._layout.headers):
            texts = {cell for cell in sample[at] if cell.strip()} if header.role in (None, "date") else set()
            naming = [text for text in texts if heights_named(text, self._chvrf_name)]
            if len(texts) <= _MOST_STATEMENTS and any(len(text) <= _LONGEST_STATEMENT for text in naming):
                self._stating.append(at)
            elif self._of_height and (naming or header.role == "note"):
                self._remarks.append(at)
        for at in self._frames + self._stating:
            self._heed_only(" ".join(dict.fromkeys(sample[at])))

    def _heed_only(self, statement: str) -> None:
        """Where a file states its heights' system, remarks do not count."""
        if heights_named(statement, self._chvrf_name):
            self._remarks = []

    def check_title(self, text: str) -> None:
        """For what holds for the whole file."""
        self._refuse(self._other_heights(text) or self._other_datum(text))
        self._heed_only(text)

    def check_heading(self, cell: str) -> bool:
        """Whether it names a height system, which must then be ours."""
        if names_one := bool(heights_named(cell, self._chvrf_name)):
            said = other_heights(cell, self._expected, self._chvrf_name)
            self._refuse(said and f"the file says its height is {said} and not {self._expected}")
            self.check_title(cell)
        return names_one

    def check_header(self, line: int, row: Sequence[str]) -> bool:
        """Whether it is the header of a further file that was joined on. Its columns must mean what the first's do."""
        headers, layout = read_headers(row), self._layout
        if not names_a_pair(headers):
            return False
        for at in layout.roles.values():
            first = layout.headers[at]
            is_alike = at < len(row) and first.role and replace(headers[at], is_weak=first.is_weak) == first
            if not (is_alike or words_of("".join(row[at : at + 1])) == words_of(layout.names[at])):
                raise RoverError(
                    f"Line {line} is a second header, with another column in place of {layout.names[at]!r}. "
                    "Keep each table in a file of its own."
                )
        return True

    def _refuse(self, against: str | None) -> None:
        if against and self._is_believed:
            raise RoverError(f"In its title or heading, {against}: {_REMEDY}")

    def add_doubts(self, columns: Columns, doubts: RowDoubts) -> None:
        for at in self._frames + self._stating:
            for (cell,), rows in grouped(columns[at]).items():
                other = self._other_frame(cell.strip()) if at in self._frames else None
                if against := self._other_heights(cell.strip()) or self._other_datum(cell) or other:
                    doubts.add(unreadable(f"{against}: {_REMEDY}"), rows)
        for at in self._units:
            for (cell,), rows in grouped(columns[at]).items():
                if _NOT_METRES.search(cell):
                    doubts.add(unreadable(f"{_other_unit(cell)}: {_UNIT_REMEDY}"), rows)
        for at in self._remarks:
            for (cell,), rows in grouped(columns[at]).items() if may_name_heights("\n".join(columns[at])) else ():
                if may_name_heights(cell) and (said := other_heights(cell, self._expected, self._chvrf_name)):
                    column = self._layout.names[at]
                    doubts.add(warning("remark_on_heights", column=column, said=said, frame=self._expected), rows)

    def _other_heights(self, text: str) -> str | None:
        said = self._of_height and other_heights(text, self._expected, self._chvrf_name)
        return f"the file says its height is {said} and not {self._expected}" if said else None

    def _other_datum(self, text: str) -> str | None:
        datums, frame = datums_named(text), self._frame
        if datums and not frame.is_projected and frame.datum not in datums:
            return f"the file says its position is in {' or '.join(datums)} and not {frame.datum}"
        return None

    def _other_frame(self, cell: str) -> str | None:
        """For a column that is known to name the frame. Elsewhere, these words may tell of a point's past."""
        frame = self._frame
        if self._is_ours and self._of_height and cell and not heights_named(cell, self._chvrf_name):
            return f"the file says its height is {cell[:40]} and not {self._expected}"  # another model pack's name
        if is_local(cell):
            return f"the file says its frame is {cell} and not {frame}"
        if frame.is_projected and (planes := planes_named(cell)) and frame.position not in planes:
            return f"the file says its position is in {planes[0]} and not {frame.position}"
        return None


def _other_unit(text: str) -> str:
    return f"the file says its unit is {text.strip()[:40]}"
