"""The adjustment's report, on a simulated network with every kind of observation."""

import re

import numpy as np
import pytest

from tests.support.networks import level_table, point_table, scattered, session_table, sighted

TRUTH = {name.replace("P6", "P<b>6"): place for name, place in scattered(6, size=900).items()}
SECTIONS = "findings register quality relative network-plan network-height vectors-control vectors-final"
SECTIONS += " vectors-changes sessions levelling reductions residuals"


@pytest.fixture
def report(rover, file, tmp_path):
    def write(*options):
        files = [
            file(session_table(TRUTH, [TRUTH] * 3, 0.7, errors={("S2", "P3"): np.array([0, 0, 0.2])}), "gnss.csv"),
            file(level_table(TRUTH, [("K1", "P1"), ("P1", "P2"), ("P2", "K1"), ("K1", "P2")]), "levelling.csv"),
            file("\n".join(["$$ME", *sighted(TRUTH, "P1", ["K1", "P2", "P4"])]), "sights.mes"),
        ]
        known = file(point_table(TRUTH, errors={"K4": 0.05}), "known.csv")
        ran = rover(
            "adjust",
            *files,
            "--known",
            known,
            "--from",
            "lv95+ln02",
            "--new",
            "K4",
            "--report",
            tmp_path / "r.html",
            *options,
        )
        return ran, (tmp_path / "r.html").read_text("utf-8")

    return write


@pytest.mark.parametrize(
    ("language", "words"),
    [("en", "is probably wrong by"), ("de", "ist wahrscheinlich um"), ("fr", "NF02"), ("it", "è probabilmente errato")],
)
def test_it_has_every_deliverable_in_each_language(report, language, words):
    ran, page = report("--language", language)
    assert re.findall(r'<h\d id="([\w-]+)"', page) == SECTIONS.split() and words in page
    assert page.count("<ellipse") == 7 and "P&lt;b&gt;6" in page and not re.search(r"\b(nan|inf|None)\b", page)
    for row in ran.rows:
        assert any(abs(float(text) - float(row["h"])) < 6e-5 for text in re.findall(r">(\d{3}\.\d{4})<", page))


def test_a_released_point_s_change_and_what_was_left_out_are_on_record(report):
    _, page = report("--exclude", "S2/P3")
    changes = page[page.index('id="vectors-changes"') : page.index('id="sessions"')]
    assert list(map(float, re.findall(r'<td class="n">(-?[\d.]+)</td>', changes))) == pytest.approx([-50] * 3, abs=25)
    assert "Observations left out by the user</th><td>S2/P3" in page


@pytest.mark.parametrize(
    "options", [["--plan"], ["--spatial", "--sessions", "similarity"], ["--datum", "soft"], ["--datum", "free"]]
)
def test_every_model_has_a_report(report, file, options):
    _, page = report(*options, "--places", file(point_table(TRUTH, "P"), "places.csv"))
    assert 'id="network-plan"' in page and not re.search(r"\b(nan|inf|None)\b", page)
    assert ("Pre-analysis" in page) == (options == ["--plan"])
