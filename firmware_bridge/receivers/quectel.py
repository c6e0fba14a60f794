"""Quectel LG290P. Its rate and mode would need a save and a reset, and are left as they are."""

import re
from dataclasses import replace

from firmware_bridge.messages.nmea import write_sentence
from firmware_bridge.receivers.profile import Command, Identity, Need, Profile, found

_OBSERVATIONS, _ORBITS = ("107X", "108X", "109X", "112X"), (1019, 1020, 1042, 1046)


def _identify(heard: bytes) -> Identity | None:
    firmware = found(rb"\$PQTMVERNO,([A-Z]{2}\d\w+),", heard)
    return Identity("Quectel", found(rb"^([A-Z]{2}\d+[A-Z])", firmware.encode()), firmware) if firmware else None


def _command(need: Need, name: str, values: str) -> Command:
    text, answer = f"{name},W,{values}", rb"\$" + name.encode()
    return Command(
        need, text, write_sentence(text), re.compile(answer + b",OK"), re.compile(answer + rb",(ERROR[,\d]*)\*")
    )


def _output(need: Need, values: str) -> Command:
    return _command(need, "PQTMCFGMSGRATE", values)


def _commands(identity: Identity, raw: bool) -> list[Command]:
    commands = [
        _output(Need.POSITION, "GGA,1"),
        _command(Need.PRECISION, "PQTMCFGNMEADP", "3,8,3,2,3,2"),
        _output(Need.DATE, "RMC,1"),
        replace(_output(Need.SIGMA, "GST,1"), instead=_output(Need.SIGMA, "PQTMEPE,1,2")),  # before firmware 1.4
        _output(Need.SKY, "GSA,1"),
        _output(Need.SKY, "GSV,1"),
    ]
    if raw:
        commands += [_output(Need.RAW, f"RTCM3-{number},1,0") for number in _OBSERVATIONS]
        commands += [replace(_output(Need.RAW, f"RTCM3-{number},1"), optional=True) for number in _ORBITS]
    return commands


PROFILE = Profile((write_sentence("PQTMVERNO"),), _identify, _commands)
