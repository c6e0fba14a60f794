"""Unicore UM980 and its kin. Its answers are no valid NMEA: their checksum includes the $."""

import re
from dataclasses import replace

from firmware_bridge.receivers.profile import Command, Identity, Need, Profile, found

_OUTPUT = (
    (Need.POSITION, "GPGGA 0.2"),
    (Need.SIGMA, "GPGST 0.2"),
    (Need.DATE, "GPRMC 1"),
    (Need.SKY, "GPGSA 1"),
    (Need.SKY, "GPGSV 1"),
)
_OBSERVATIONS, _ORBITS = (1077, 1087, 1097, 1127), (1019, 1020, 1042, 1046)


def _identify(heard: bytes) -> Identity | None:
    version = rb'#VERSIONA,[^;\n]*;"(U[A-Z]\w+)"'
    model = found(version + rb"[^\n]*[*\r\n]", heard)
    return Identity("Unicore", model, found(rb'#VERSIONA,[^;\n]*;"\w+","([^"]+)"', heard)) if model else None


def _command(need: Need, text: str) -> Command:
    echo = rb"(?i)\$command,%s,response:? *" % re.escape(text.encode())
    accepted, refused = re.compile(echo + b"OK"), re.compile(echo + rb"(?![: ]|OK)([^*\r\n]*)[*\r\n]")
    return Command(need, text, text.encode() + b"\r\n", accepted, refused)


def _commands(identity: Identity, raw: bool) -> list[Command]:
    mode = replace(_command(Need.POSITION, "MODE ROVER SURVEY"), instead=_command(Need.POSITION, "MODE ROVER"))
    commands = [mode, *(_command(*output) for output in _OUTPUT)]
    if raw:
        commands += [_command(Need.RAW, f"RTCM{number} 1") for number in _OBSERVATIONS]
        commands += [replace(_command(Need.RAW, f"RTCM{number} 30"), optional=True) for number in _ORBITS]
    return commands


PROFILE = Profile((b"VERSIONA\r\n",), _identify, _commands)
