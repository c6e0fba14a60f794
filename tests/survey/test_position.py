import pytest

from firmware_bridge.messages.framer import Framer
from firmware_bridge.messages.joiner import FixJoiner
from rover import RoverError
from rover.formats.position_record import record_of
from rover.geodesy.pack import load_pack
from rover.survey.marks import Models
from rover.survey.position import explain, locate
from rover.survey.setup import HeightChoice, Setup
from rover.survey.source import source_of
from rover.survey.stretch import Stretch
from tests.support.sentences import BRIG, BRIG_VELOCITY, LN02, E, H, epoch, gga, rmc, sentence
from tests.support.tables import reference

MODELS = Models(load_pack())


def positions(stream, height="ln02", at="reference", **setup):
    joiner = FixJoiner()
    return locate(
        Stretch(joiner.feed(Framer().feed(stream)) + joiner.finish(), Setup().changed(setup)),
        HeightChoice(height, at),
        MODELS,
    )


def position(*arguments, **options):
    return record_of(positions(*arguments, **options))


@pytest.mark.parametrize("separation", [48.0, 0.0, 52.3])
def test_the_receivers_own_geoid_does_not_matter(separation):
    assert position(epoch(separation=separation))["h"] == pytest.approx(LN02, abs=1e-3)


def test_pole_and_offset_are_subtracted_unless_the_receiver_compensates_tilt():
    lengths = {"pole": 2.0, "antenna_offset": 0.134}
    assert position(epoch(h=H + 2.134), **lengths)["h"] == pytest.approx(LN02, abs=1e-3)
    assert position(epoch(), **lengths, tilt_compensated=True)["h"] == pytest.approx(LN02, abs=1e-3)


def test_an_empty_separation_gives_no_height_unless_declared():
    unknown = position(epoch(separation=None))
    assert (unknown["h"], unknown["h_ellipsoid"], unknown["sigma_h"], unknown["label"]) == (None,) * 4
    assert "separation" in unknown["status"] and unknown["e"] == pytest.approx(E, abs=0.003)
    assert position(epoch(separation=None), altitude_is_ellipsoidal=True)["h"] == pytest.approx(LN02, abs=1e-3)
    assert position(epoch(), altitude_is_ellipsoidal=True)["h"] == pytest.approx(LN02, abs=1e-3)


@pytest.mark.parametrize(
    ("stream", "setup", "reason"),
    [
        (epoch(quality=0), {}, "no fix"),
        (epoch(quality=6), {}, "estimated"),
        (gga(), {}, "date is unknown"),
        (epoch(lat=40.0), {}, "outside the Swiss grids"),
        (epoch(lat=40.0), {"source_heights": "ln02"}, "outside the Swiss grids"),
        (epoch(quality=1) + sentence("GPGSA,A,2,10,13,23,,,,,,,,,,10.5,10.5,"), {}, "no measured altitude"),
        (epoch(), {"unsettled": "height"}, "just changed"),
    ],
)
def test_no_number_but_a_reason(stream, setup, reason):
    record = position(stream, "chvrf", **setup)
    assert record["h"] is None and reason in record["status"]


@pytest.mark.parametrize(("quality", "sigma"), [(4, 0.04), (5, 0.5), (2, 1.5), (1, 5.0)])
def test_without_a_gst_sigma_goes_by_the_fix_type(quality, sigma):
    assert position(rmc() + gga(quality=quality), "lhn95")["sigma_h"] == pytest.approx(
        (sigma**2 + 0.02**2) ** 0.5, abs=1e-4
    )


@pytest.mark.parametrize(("source_epoch", "years"), [("reference", 3.5), (2100.0, 73.5)])
@pytest.mark.parametrize("shown", ["reference", "measurement", 2050.0])
def test_uplift_that_the_source_has_applied_is_not_applied_again(source_epoch, years, shown):
    lifted = epoch(**BRIG | {"h": BRIG["h"] + years * BRIG_VELOCITY})
    assert position(lifted, "chvrf", shown, source_epoch=source_epoch)["h"] == pytest.approx(
        position(epoch(**BRIG), "chvrf", shown)["h"], abs=5e-4
    )


def test_htrans_that_the_source_has_applied_is_not_applied_again():
    for point in reference("control-points"):
        # Such a service bends the height until the geoid alone gives LN02.
        bent = epoch(lat=point["lat"], lon=point["lon"], h=point["h_etrs89"] + point["ln02"] - point["lhn95"])
        ln02, lhn95 = (position(bent, height, source_heights="ln02") for height in ("ln02", "lhn95"))
        assert (ln02["h"], lhn95["h"], ln02["h_ellipsoid"]) == pytest.approx(
            (point["ln02"], point["lhn95"], point["h_etrs89"]), abs=1.5e-3
        )


def test_the_chosen_epoch_acts_on_chvrf_alone():
    assert position(epoch(**BRIG), "ln02", 2100.0) == position(epoch(**BRIG), "ln02", "measurement")
    assert position(epoch(**BRIG), "chvrf", "measurement")["label"].endswith(" m CHVRF2030-prov 2026.5")


def test_a_source_in_itrf_is_brought_back_by_about_a_metre():
    assert E - position(epoch(), source_frame="itrf2020")["e"] == pytest.approx(0.70, abs=0.05)


def test_the_explanation_starts_at_the_receiver():
    steps = explain(positions(epoch(h=H + 2), pole=2.0), MODELS)
    assert [step.key for step in steps[:2]] == ["receiver", "pole"]
    assert steps[-1].formula == f"{LN02} m LN02"


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("MSM_GISGEO_LV95LN02", ("static", "ln02", None)),
        ("VRS_GISGEO_LV95LHN95", ("static", "ellipsoidal", None)),
        ("vrs_mn95nf02", ("static", "ln02", None)),
        ("VRS_GISGEO_LV03LN02", ("static", "ln02", "lv03")),
        ("RTK_ITRF2020", ("measurement", "ellipsoidal", "itrf2020")),
        ("reference", ("reference", "ellipsoidal", None)),
        ("EPOCH_2041.5", (2041.5, "ellipsoidal", None)),
        ("EPOCH_9999", ("measurement", "ellipsoidal", None)),
    ],
)
def test_presets_from_a_mountpoints_name(name, meaning):
    source, _ = source_of(name, name, {}, {})
    assert (source.epoch, source.heights, source.frame) == meaning


@pytest.mark.parametrize(
    "setup",
    [
        {"pole": -1},
        {"pole": 200},
        {"pole": float("nan")},
        {"antenna_offset": 134},
        {"source_epoch": "now"},
        {"source_heights": "lhn95"},
    ],
)
def test_an_impossible_set_up_is_refused(setup):
    with pytest.raises(RoverError):
        Setup().changed(setup)
