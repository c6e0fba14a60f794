"""Excel workbooks."""

import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, time
from itertools import islice
from typing import Any, BinaryIO

from rover.formats.output import size_text
from rover.formats.points.options import LARGEST_IN_MEMORY
from rover.formats.points.sheet import Sheet
from rover.geodesy.errors import RoverError

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 256
_ROWS_JUDGED = 100


def read_xlsx(
    file: BinaryIO, sheet_name: str | None, notes: list[str], judge: Callable[[list[list[str]]], tuple[int, ...]]
) -> Iterator[tuple[int, list[str]]]:
    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(file).infolist()) > LARGEST_IN_MEMORY:
            raise RoverError(f"The workbook unpacks to more than {size_text(LARGEST_IN_MEMORY)}. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we do not read
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        if sheet_name is not None and sheet_name not in book.sheetnames:
            raise RoverError(f"There is no sheet {sheet_name!r}. The workbook has {', '.join(book.sheetnames)}.")
        if sheet_name is not None:
            sheet: Any = book[sheet_name]
        else:  # the first that holds what is looked for, since a cover page may come before it
            fitting = (s for s in book.worksheets if any(judge([cells for _, cells in islice(_rows(s), _ROWS_JUDGED)])))
            sheet = next(fitting, book.worksheets[0])
            if len(book.sheetnames) > 1:
                notes.append(f"Only the sheet {sheet.title!r} was read. Choose another with --sheet.")
        yield from _rows(sheet)
    except RoverError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a file that is not a workbook
        raise RoverError(f"This is not a readable xlsx workbook ({error}). Save it again, or as CSV.") from None


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some writers state a wrong size, which would cut the table short
    for number, cells in enumerate(islice(sheet.iter_rows(), _MOST_ROWS), 1):
        yield number, [_text(cell) for cell in cells[:_MOST_COLUMNS]]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, int) and set(cell.number_format or "") == {"0"}:  # a name such as 0012, kept as a number
        return f"{value:0{len(cell.number_format)}}"
    if isinstance(value, float):  # a fourth decimal, so that 1.234 cannot be taken for a thousand
        text = f"{value:.15g}"
        return text + "0" if text[-4:-3] == "." and abs(value) < 10 else text
    return "" if value is None else str(value)


def write_xlsx(sheet: Sheet, file: BinaryIO) -> None:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet("points")
    numeric = [name in (*sheet.frame.columns, "epoch", "sigma_h", *sheet.numeric) for name in sheet.header]

    def text_cell(text: str) -> object:
        cell = WriteOnlyCell(page, ILLEGAL_CHARACTERS_RE.sub("", text))
        cell.data_type = "s"  # never a formula
        return cell

    try:
        page.append([text_cell(name) for name in sheet.header])
        for number, row in enumerate(sheet.rows(), 2):
            if number > _MOST_ROWS:
                raise RoverError(f"A worksheet holds at most {_MOST_ROWS} rows. Write CSV.")
            cells = zip(sheet.cells(row), numeric, strict=True)
            page.append(
                [None if not text else float(text) if is_number else text_cell(text) for text, is_number in cells]
            )
    finally:
        book.save(file)  # also after a fault, since only saving removes openpyxl's temporary file
