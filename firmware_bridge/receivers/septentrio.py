"""Septentrio mosaic."""

import re
from dataclasses import replace

from firmware_bridge.receivers.profile import Command, Identity, Need, Profile, found

_ACCEPTED, _REFUSED = re.compile(rb"\$R:"), re.compile(rb"\$R\? *([^\r\n]*)[\r\n]")
_RAW = "MeasEpoch+MeasExtra+EndOfMeas+GPSRawCA+GLORawCA+GALRawINAV+BDSRaw"


def _identify(heard: bytes) -> Identity | None:
    port = found(rb"(?s)\$R[:;?].*?((?:COM|USB|IP|BT)[0-9S]\d?)>", heard)
    model = found(rb'hwplatform product="([^"]+)"', heard) or found(rb"\b(mosaic-\w+)\W", heard)
    return Identity("Septentrio", model, found(rb'firmware version="([^"]+)"', heard), port) if port else None


def _command(need: Need, text: str) -> Command:
    return Command(need, text, text.encode() + b"\r", _ACCEPTED, _REFUSED)


def _commands(identity: Identity, raw: bool) -> list[Command]:
    port = identity.port
    commands = [
        replace(_command(Need.POSITION, f"sdio,{port},auto,+NMEA{'+SBF' * raw}"), optional=True),
        # The last argument keeps a caster's local datum out of the sentences.
        replace(_command(Need.PRECISION, "snp,2,Nominal,off"), instead=_command(Need.PRECISION, "snp,2")),
        _command(Need.POSITION, f"sno,Stream1,{port},GGA+GST+RMC,msec200"),
        _command(Need.SKY, f"sno,Stream2,{port},GSA+GSV,sec1"),
    ]
    return commands + [_command(Need.RAW, f"sso,Stream1,{port},{_RAW},sec1")] * raw


# Ten S make a port listen to commands, whatever it was set to take.
PROFILE = Profile((b"SSSSSSSSSS\r", b"grc\r"), _identify, _commands, further_question=b"lif,Identification\r")
