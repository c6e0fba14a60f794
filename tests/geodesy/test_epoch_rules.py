"""The static epoch, and fitted LN02 as a frame of its own."""

import math
from dataclasses import replace

import pytest

from rover import RoverError, Transformer, load_fit
from rover.geodesy.frames import Frame
from tests.support.levelling import CENTRE
from tests.support.sentences import BRIG, BRIG_VELOCITY
from tests.support.tables import SAMPLES

FIT = load_fit(SAMPLES / "fit-1.json")
MARK = {"e": CENTRE[0], "n": CENTRE[1], "h": 678.4}


def test_a_static_height_meets_the_published_one_in_chvrf_and_pays_for_the_move():
    lhn95 = Transformer("etrs89@static", "lv95+lhn95").transform(**BRIG)
    published = Transformer("lv95+lhn95", "lv95+chvrf").transform(e=lhn95.e, n=lhn95.n, h=lhn95.h)
    static, dated = (Transformer(f"etrs89@{at}", "lv95+chvrf").transform(**BRIG) for at in ("static", 1993))
    assert (static.h, lhn95.epoch, lhn95.sigma_h, lhn95.warning) == (pytest.approx(published.h), 1993, 0.02, None)
    assert static.sigma_h == pytest.approx(math.hypot(dated.sigma_h, 15 * BRIG_VELOCITY), abs=2e-4)
    with pytest.raises(RoverError, match="never static"):
        Transformer("itrf2020@static", "lv95")


def test_a_date_beside_a_levelled_height_moves_nothing():
    route = Transformer("lv95+ln02", "lv95+chvrf", fit=FIT)
    assert route.transform(**MARK, epoch=2026.5).h == route.transform(**MARK).h
    asked = Transformer("lv95+chvrf", "lv95+ln02@2026.5", fit=FIT).transform(**MARK)
    assert asked.epoch == 1993 and "has none" in asked.warning


def test_fitted_ln02_is_left_only_through_its_own_fit():
    fitted = Frame("lv95", "ln02", fit=FIT.name)
    kept = Transformer(fitted, Frame("lv03", "ln02", fit=FIT.name)).transform(**MARK)
    assert (kept.h, kept.fit, kept.sigma_h) == (pytest.approx(678.4), FIT.name, 0)
    assert Transformer(fitted, "lv95+ln02", fit=FIT).transform(**MARK).h == pytest.approx(678.35, abs=2e-4)
    for source, fit in (fitted, None), (Frame("lv95", "ln02", fit="other"), FIT):
        with pytest.raises(RoverError, match="are in the local fit"):
            Transformer(source, "lv95+chvrf", fit=fit)


def test_a_fit_says_when_it_was_made_for_other_heights():
    def warning(source, **made):
        return Transformer(source, "lv95+ln02", fit=replace(FIT, **made)).transform(**BRIG).warning

    assert warning("etrs89@2026") is warning("etrs89@static", gnss_epoch="static") is None
    assert "these are static" in warning("etrs89@static")
    assert "another model pack" in warning("etrs89@2026", pack="CHVRF2035 1")
