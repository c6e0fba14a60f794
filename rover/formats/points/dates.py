"""Dates, times and epochs as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache

from rover.formats.points.numbers import CellError, is_missing
from rover.geodesy.epochs import FIRST_EPOCH, LAST_EPOCH, decimal_year

_MONTHS = (
    *("jan|gen", "feb|fev", "mar|mrz|mae", "apr|avr", "may|mai|mag", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott", "nov", "dec|dez|dic"),
)
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|[\s,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?\s*"
    r"(z|(?:utc|gmt)?\s*[+-]\d\d?(?::?\d\d)?|utc|gmt)?$",
    re.ASCII,
)
_YEAR_FIRST = re.compile(r"(\d{4})(?:([-/.])(\d\d?)\2(\d\d?)|(\d\d)(\d\d))", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_WORDED = re.compile(
    r"(?:(\d\d?)(?:st|nd|rd|th|er)?[-. ]*([a-z]+)|([a-z]+)[. ]*(\d\d?)(?:st|nd|rd|th)?)[-., ]+(\d{4}|\d\d)", re.ASCII
)
# A spreadsheet's count of days, from 1955 to 2118.
_SERIAL_DAYS, _SERIAL_START = (20_000, 80_000), datetime(1899, 12, 30, tzinfo=UTC)
_NOT_A_DATE = "is not a date such as 2026-07-01 or 1.7.2026"


def date_order_of(cells: Iterable[str]) -> str | None:
    """dmy or mdy, if a day above 12 gives it away."""
    orders = set()
    for cell in cells:
        if (parts := _YEAR_LAST.match(cell.strip())) and parts[2] != ".":
            orders |= {"dmy"} if int(parts[1]) > 12 else {"mdy"} if int(parts[3]) > 12 else set()
    return orders.pop() if len(orders) == 1 else None


def read_moment(cell: str, order: str | None, zone: tzinfo = UTC, day: datetime | None = None) -> datetime:
    """`zone` holds where the text names none, and `day` where it is a time of day alone."""
    text = unicodedata.normalize("NFKD", cell.strip().lower()).encode("ascii", "ignore").decode()
    if re.fullmatch(r"\d{5}([.,]\d*)?", text) and _SERIAL_DAYS[0] <= int(text[:5]) <= _SERIAL_DAYS[1]:
        return _SERIAL_START.replace(tzinfo=zone) + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    clock = _CLOCK.search(text)
    date_text = text[: clock.start()] if clock else text
    try:
        moment = day if day and clock and not date_text else _read_date(date_text, order)
        if not clock:
            return moment.replace(tzinfo=zone)
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        moment = moment.replace(hour=hour, minute=int(clock[2]), tzinfo=_zone(clock[5]) if clock[5] else zone)
        return moment + timedelta(seconds=float((clock[3] or "0").replace(",", ".")))
    except CellError:
        raise
    except (ValueError, OverflowError):
        raise CellError(_NOT_A_DATE) from None


def _zone(text: str) -> tzinfo:
    offset = re.search(r"([+-])(\d\d?):?(\d\d)?$", text)
    return (
        timezone(int(offset[1] + "1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))) if offset else UTC
    )


def _read_date(text: str, order: str | None) -> datetime:
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, day = parts[1], int(parts[3] or parts[5]), int(parts[4] or parts[6])
    elif parts := _YEAR_LAST.fullmatch(text):
        year, month, day = parts[4], int(parts[3]), int(parts[1])
        if parts[2] != "." and order is None and day != month and max(day, month) <= 12:
            raise CellError("can be day first or month first: say which with --date-order dmy or mdy")
        if parts[2] != "." and (order == "mdy" or (order is None and month > 12)):
            day, month = month, day
    elif parts := _WORDED.fullmatch(text):
        name = parts[2] or parts[3]
        year, day = parts[5], int(parts[1] or parts[4])
        month = next((number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), 0)
    else:
        raise CellError(_NOT_A_DATE)
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    return datetime(century + int(year), month, day, tzinfo=UTC)


@lru_cache(maxsize=4096)
def read_epoch(cell: str, order: str | None) -> float:
    """A decimal year, from one or from a date. NaN for an empty cell."""
    if is_missing(cell):
        return math.nan
    text = re.sub(r"['’ \xa0\u202f]|[.,](?=\d{3}[.,])", "", cell).replace(",", ".")
    if re.fullmatch(r"\+?\d{1,4}(\.\d*)?", text, re.ASCII):
        number = float(text)
        if not FIRST_EPOCH <= number <= LAST_EPOCH:
            raise CellError("is not a year from 1500 to 2999.99")
        return number
    return decimal_year(read_moment(cell, order))
