"""`rover receiver` and `rover serve --configure` on simulated receivers in their factory state."""

import pytest

from firmware_bridge.links import attendant, dialogue, serial_port
from firmware_bridge.receivers import PROFILES, quectel, ublox
from firmware_bridge.receivers.profile import Identity
from rover.service.field import inspection
from tests.support.makes import Lg290p, Mosaic, Ublox, Um980
from tests.support.outside import shared
from tests.support.peers import SerialReceiver, Terminal
from tests.support.processes import eventually
from tests.support.sentences import LN02

NAMES = {Ublox: "u-blox ZED-F9P", Mosaic: "Septentrio mosaic-X5", Um980: "Unicore UM980", Lg290p: "Quectel LG290P"}


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(inspection, "_LISTEN", 0.5)
    monkeypatch.setattr(dialogue, "_BETWEEN_QUESTIONS", 0.03)


@pytest.fixture
def quick_to_give_up(monkeypatch):
    monkeypatch.setattr(dialogue, "_ANSWER_SECONDS", 0.7)
    monkeypatch.setattr(attendant, "_STREAM_SECONDS", 1.0)
    monkeypatch.setattr(inspection, "_LISTEN_TO_SILENCE", 0.1)


@pytest.fixture
def plugged(started, tmp_path):
    return lambda make, **options: started(make(tmp_path / "receiver", **options))


def at_its_rate(receiver):
    return f"{receiver.path}@{receiver.baud}"


def test_identify_finds_the_rate_says_the_cost_and_changes_nothing(rover, plugged):
    receiver = plugged(Ublox)
    ran = rover("receiver", "identify", receiver.path)
    assert ran.code == 0 and "u-blox ZED-F9P, firmware HPG 1.32" in ran.out
    assert all(words in ran.out for words in ("18.5 mm across and 100 mm", "up to 10 cm off", "Turn on GST"))
    assert receiver.commands == []


@pytest.mark.parametrize("make", NAMES)
@pytest.mark.parametrize("raw", [[], ["--raw"]])
def test_each_make_is_set_up(rover, plugged, make, raw):
    receiver = plugged(make)
    ran = rover("receiver", "configure", at_its_rate(receiver), *raw)
    assert ran.code == 0 and NAMES[make] in ran.out and "all that surveying needs" in ran.out, ran.out + ran.err
    assert receiver.output >= {"GGA", "RMC", "GST", "GSA", "GSV"} and receiver.decimals >= (7, 3)
    assert bool(receiver.output & {"RAWX", "MeasEpoch", "1077", "107X"}) == bool(raw)
    assert not any(word in receiver.heard.upper() for word in (b"SAVE", b"ECCF", b"RESET", b"ERST", b"\xb5B\x06\x09"))
    assert getattr(receiver, "layers", {1}) == {1}


@pytest.mark.parametrize("options", [{"port": 1}, {"port": 2, "model": "ZED-X20P"}])
def test_a_ublox_is_set_up_on_the_port_that_we_are_on(rover, plugged, quick_to_give_up, options):
    receiver = plugged(Ublox, **options)
    assert rover("receiver", "configure", at_its_rate(receiver)).code == 0 and "GST" in receiver.output


def test_a_silent_receiver_is_asked_at_each_rate(rover, plugged, quick_to_give_up):
    assert "UM980" in rover("receiver", "identify", plugged(Um980, baud=38400).path).out


@pytest.mark.parametrize(
    ("make", "options", "said"),
    [
        (Ublox, {"refuses": "10930006"}, "Refused, for high precision: CFG-NMEA-COMPAT=0"),
        (Ublox, {"ignores": "209100D6"}, "No answer, for sigma"),
        (Ublox, {"deaf": True}, "still lacks: high precision"),
        (Mosaic, {"refuses": "snp"}, "snp,2 (snp: Invalid command!)"),
        (Mosaic, {"ignores": "Stream2"}, "No answer, for sky"),
        (Um980, {"refuses": "GPGST"}, "GPGST 0.2 (PARSING FAILD"),
        (Um980, {"ignores": "GPRMC"}, "No answer, for date"),
        (Lg290p, {"refuses": "GST|EPE"}, "(ERROR,1)"),
        (Lg290p, {"ignores": "NMEADP"}, "No answer, for high precision"),
    ],
)
def test_what_fails_is_named_and_the_rest_is_done(rover, plugged, quick_to_give_up, make, options, said):
    receiver = plugged(make, **options)
    ran = rover("receiver", "configure", at_its_rate(receiver))
    assert ran.code == 1 and said in ran.out and "GGA" in receiver.output, ran.out + ran.err


def test_an_old_quectel_gets_its_own_sigma_sentence(rover, plugged):
    receiver = plugged(Lg290p, refuses="GST")
    assert rover("receiver", "configure", at_its_rate(receiver)).code == 0 and "PQTMEPE" in receiver.output


def test_another_make_gets_its_card_and_no_command(rover, plugged, quick_to_give_up):
    receiver = plugged(SerialReceiver)
    assert "unknown make" in rover("receiver", "identify", receiver._terminal.path).out
    ran = rover("receiver", "configure", receiver._terminal.path)
    assert ran.code == 2 and "nothing was changed" in ran.err and b"\x06\x8a" not in receiver.heard


def test_a_dead_or_missing_port_ends_with_the_reason(rover, plugged, quick_to_give_up, tmp_path, monkeypatch):
    monkeypatch.setattr(serial_port, "BAUD_RATES", (115200, 38400))
    monkeypatch.setattr(inspection, "BAUD_RATES", (115200, 38400))
    assert "is not there" in rover("receiver", "identify", f"{tmp_path}/receiver@9600").err
    port = plugged(Terminal).path
    for source in f"{port}@9600", port:
        ran = rover("receiver", "identify", source)
        assert ran.code == 2 and "answers no question" in ran.err


def test_a_log_has_a_card_and_takes_no_commands(rover):
    ran = rover("receiver", "identify", shared("receivers/f9p_lowprec_nmea.log"))
    assert "up to 10 cm off" in ran.out and "at 1 Hz" in ran.out
    assert "ZED-F9P" in rover("receiver", "identify", shared("receivers/f9p_config_dialogue.ubx")).out
    assert "takes no commands" in rover("receiver", "configure", shared("receivers/um981.nmea")).err


def test_quectels_commands_and_answers_are_the_makers_examples():
    examples, answers = (shared(f"receivers/quectel_{name}.nmea").read_bytes() for name in ("commands", "responses"))
    commands = quectel.PROFILE.commands(identity := quectel.PROFILE.identify(answers), True)
    assert str(identity) == "Quectel LG290P" and all(command.accepted.search(answers) for command in commands)
    assert sum(command.data.strip() in examples for command in commands) == 4
    assert [profile for profile in PROFILES if profile.identify(answers)] == [quectel.PROFILE]


def test_ublox_commands_have_the_interface_descriptions_keys():
    precision = ublox.PROFILE.commands(Identity("u-blox", port="USB"), False)[2]
    assert precision.data[:-2].hex() == "b562068a1300" + "00010000" + "0300931000" + "0500931000" + "0600931001"


def set_up(service):
    return eventually(lambda: (card := service.get("receiver"))["set_up"] and card["set_up"]["succeeded"] and card)


def fine_position(service):
    return eventually(lambda: not (position := service.fresh_position(height="ln02"))["warning"] and position)


def test_nothing_is_sent_until_the_button_and_then_again_whenever_it_forgets(serve, plugged):
    receiver = plugged(Ublox)
    service = serve("--source", at_its_rate(receiver), "--pole", 0)
    assert "rounds heights" in service.fresh_position()["warning"] and receiver.heard == b""
    assert "coarse_height" in [found["code"] for found in service.get("receiver")["findings"]]

    service.call("PUT", "receiver/set-up", json={})
    assert set_up(service)["name"] == "u-blox ZED-F9P"
    assert fine_position(service)["h"] == pytest.approx(LN02, abs=1e-3)
    for forget in receiver.lose_power, lambda: (receiver.close(), receiver.plug_in()):
        forget()
        eventually(lambda: receiver.decimals == (7, 3) and "GST" in receiver.output)
        set_up(service)

    service.call("DELETE", "receiver/set-up")
    receiver.close()
    receiver.heard.clear()
    receiver.plug_in()
    eventually(lambda: service.fresh_position()["warning"])
    assert receiver.heard == b""


def test_serve_wakes_a_silent_receiver_and_again_after_a_replug(serve, plugged):
    receiver = plugged(Um980)
    service = serve("--source", receiver.path, "--configure", "--raw", "--pole", 0)
    assert "RTCM 1077" in set_up(service)["messages"]
    receiver.close()
    receiver.plug_in()
    eventually(lambda: "1077" in receiver.output)
    assert fine_position(service)["h"] == pytest.approx(LN02, abs=1e-3)
