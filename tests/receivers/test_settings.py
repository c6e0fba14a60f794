"""Settings that depend on each other, or on the receiver that they were made for."""

import pytest

from rover.geodesy.errors import RoverError
from rover.service.settings import SettingsFile
from rover.survey.setup import Setup
from rover.survey.stretch import Stretch


@pytest.fixture
def settings(file):
    stored = '[receiver]\nsource = "/dev/ours"\nconfigure = true\n[antenna]\ntilt_kind = "sentence"\n'
    return lambda **flags: SettingsFile(file(stored, "settings.toml"), flags)


def test_the_wish_to_set_a_receiver_up_is_not_carried_to_another(settings):
    assert settings().current.receiver.configure
    assert not settings(receiver={"source": "/dev/other"}).current.receiver.configure
    running = settings(receiver={"configure": True})
    running.update({"receiver": {"source": "/dev/other"}})
    assert not running.current.receiver.configure


@pytest.mark.parametrize(
    ("flags", "drop"),
    [({}, 0), ({"tilt_compensated": False}, 2), ({"tilt_compensated": True, "tilt_kind": "tip-plus-pole"}, 2)],
)
def test_the_later_word_on_tilt_decides(settings, flags, drop):
    assert Setup(**settings(antenna={"pole": 2} | flags).current.antenna.model_dump()).drop == drop
    assert Setup(2, tilt_kind="sentence").changed(flags).drop == drop


def test_an_altitude_is_of_one_kind():
    assert not Setup(altitude_is_ellipsoidal=True).changed({"altitude_is_sea_level": True}).altitude_is_ellipsoidal
    with pytest.raises(RoverError, match="only one"):
        Setup().changed({"altitude_is_sea_level": True, "altitude_is_ellipsoidal": True})


def test_corrections_do_not_come_from_a_file_and_the_error_quotes_nothing(settings):
    with pytest.raises(RoverError, match="or a serial port") as error:
        settings(corrections={"url": "secret"})
    assert "secret" not in str(error.value)


@pytest.mark.parametrize("permanent", [True, False])
def test_either_word_on_the_base_is_a_claim_and_can_be_taken_back(settings, permanent):
    running = settings(corrections={"permanent": permanent})
    assert running.current.corrections.claims == {"permanent": permanent}
    running.update({"corrections": {"permanent": "auto"}})
    assert running.current.corrections.claims == {}


def test_a_pole_that_we_subtract_can_be_mended_afterwards():
    setup = Setup(2.0, tilt_kind="tip-plus-pole")
    assert setup.mended({"pole": 1.8}).drop == Stretch((), setup).with_pole(1.8).setup.drop == 1.8
