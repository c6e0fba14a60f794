"""Work by whole columns gives what Python gives cell by cell."""

import csv
import io
import math
import tracemalloc

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from firmware_bridge.messages.fix import iso_time
from rover.formats.columns import Choices, Numbers, Texts, csv_block
from rover.formats.logs.position_csv import time_column
from rover.formats.points.blocks import rows_of
from rover.formats.points.delimited import split_text
from rover.formats.points.numbers import DEGREES, METRES_ACROSS, METRES_UP, CellError, Spelling
from rover.geodesy.epochs import format_epoch


def read_back(content):
    return list(csv.reader(io.StringIO(content.decode(), newline="")))


@given(
    st.lists(st.integers(-(10**11), 10**11) | st.integers(-99, 99) | st.just(math.nan), min_size=1),
    st.sampled_from([0, 4, 10]),
)
def test_numbers_are_written_as_python_writes_them(steps, decimals):
    values = np.array(steps) / 10 ** max(decimals, 4) if decimals else np.array(steps) % 10**7
    written = csv_block([Numbers(values, decimals)]).decode()
    assert written == "".join("\n" if math.isnan(value) else f"{value:.{decimals}f}\n" for value in values)


@given(
    st.lists(st.integers(15_000_000, 29_999_900) | st.integers(1500, 2999).map(lambda year: year * 10_000), min_size=1)
)
def test_epochs_lose_their_trailing_zeros(steps):
    values = np.array(steps) / 10_000
    assert csv_block([Numbers(values, 4, trimmed=True)]).decode().split() == list(map(format_epoch, values))


@given(st.lists(st.text(' ,"\r\n\t\xa0=+-@aü1', max_size=6) | st.just("long " * 80), min_size=1))
def test_texts_come_back_and_none_would_run_in_a_spreadsheet(texts):
    expected = [f"'{text}" if text.strip()[:1] in ("=", "+", "-", "@") else text for text in texts]
    assert read_back(csv_block([Texts(texts), Choices.of(texts)])) == [[text, text] for text in expected]


@given(st.integers(4000, 80_000), st.floats(0, 86_400.99) | st.sampled_from([86_399.9996, 86_400.0]))
def test_a_column_of_times_agrees_with_the_live_time(day, second):
    column = time_column(np.array([float(day), math.nan]), np.array([second, second]))
    assert csv_block([column]).decode() == iso_time(day, second) + "\n\n"


def test_signed_numbers_stay_numbers():
    cells = ["-0.3075", "+41", "-1'234,5", "-1e-3", "-", "-1+1", "-A1", "+41 79 000"]
    written = [row[0] for row in read_back(csv_block([Texts(cells, may_be_numbers=True)]))]
    assert written == [*cells[:5], "'-1+1", "'-A1", "'+41 79 000"]


def test_one_long_cell_does_not_widen_every_row():
    texts = ["a"] * 20_000 + ["b" * 60_000]
    tracemalloc.start()
    written = csv_block([Texts(texts)])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert written.decode().split() == texts and peak < 100e6


CELLS = st.text("0123456789.,+-' e", max_size=9) | st.from_regex(r"[+-]?[0-9]{1,7}[.,][0-9]{0,22}", fullmatch=True)


@given(st.lists(CELLS, min_size=1), st.sampled_from([".", ",", None]), st.booleans())
def test_a_column_is_read_exactly_as_its_cells_are(cells, decimal, grouped):
    spelling = Spelling(decimal, grouped)
    for sizes in DEGREES, METRES_ACROSS, METRES_UP:
        values, errors = spelling.column(cells, sizes)
        for index, cell in enumerate(cells):
            try:
                expected, error = spelling.number(cell, sizes), None
            except CellError as raised:
                expected, error = math.nan, str(raised)
            assert (repr(float(values[index])), errors.get(index)) == (repr(expected), error), cell


@given(
    st.lists(st.lists(st.text('a1 ü;"\n', max_size=3) | st.just("1"), min_size=2, max_size=3), min_size=1, max_size=20),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_text_is_split_as_the_csv_module_splits_it_wherever_its_pieces_end(rows, end, quoting):
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=";", lineterminator=end, quoting=quoting).writerows(rows)
    lines = io.StringIO(text.getvalue(), newline="").readlines()
    expected = [row for row in csv.reader(lines, delimiter=";", skipinitialspace=True) if "".join(row).strip()]
    assert [cells for _, cells in rows_of(split_text(lines, ";"))] == expected


@given(
    st.lists(
        st.lists(st.sampled_from(["a", "", ' "a;b"', '"a" ', 'a"b', '""', " "]), min_size=2, max_size=2), min_size=1
    )
)
def test_stray_quotes_and_padding_are_read_as_the_csv_module_reads_them(rows):
    lines = [";".join(row) + "\n" for row in rows]
    expected = [row for row in csv.reader(lines, delimiter=";", skipinitialspace=True) if "".join(row).strip()]
    assert [cells for _, cells in rows_of(split_text(["".join(lines)], ";", strict=False))] == expected
