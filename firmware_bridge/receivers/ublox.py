"""u-blox ZED-F9P and ZED-X20P."""

import re

from firmware_bridge.messages.ubx import frame_of
from firmware_bridge.receivers.profile import Command, Identity, Need, Profile, found

_MON_VER, _CFG_PRT, _CFG_VALSET = b"\x0a\x04", b"\x06\x00", b"\x06\x8a"
_RAM_ALONE = 1
_ACK, _NAK = (re.compile(re.escape(frame_of(kind, _CFG_VALSET))) for kind in (b"\x05\x01", b"\x05\x00"))
_VERSION = re.compile(rb"\xb5\x62\x0a\x04([\x28-\xff]\x00|.[\x01\x02])", re.DOTALL)
_PORT = re.compile(rb"\xb5\x62\x06\x00\x14\x00([\x01-\x03])")
_PORTS = {b"\x03": "USB", b"\x01": "UART1", b"\x02": "UART2"}
# NMEA at 1 Hz and raw data together fill the 38400 baud that a UART starts with.
_SPARSE_SKY = 5


def _identify(heard: bytes) -> Identity | None:
    version, port = _VERSION.search(heard), _PORT.search(heard)
    if not version or len(heard) < version.end() + int.from_bytes(version[1], "little"):
        return None
    text = heard[version.end() :]
    return Identity(
        "u-blox", found(rb"MOD=([^\0]+)", text), found(rb"FWVER=([^\0]+)", text), _PORTS[port[1]] if port else None
    )


def _setting(need: Need, values: dict[str, int], optional: bool = False) -> Command:
    """A message for each purpose, since one unknown key fails all that it holds."""
    from pyubx2 import UBXMessage

    text = " ".join(f"{key.replace('_', '-')}={value}" for key, value in values.items())
    data = UBXMessage.config_set(_RAM_ALONE, 0, list(values.items())).serialize()
    return Command(need, text, data, _ACK, _NAK, optional=optional)


def _commands(identity: Identity, raw: bool) -> list[Command]:
    ports = [identity.port] if identity.port else list(_PORTS.values())

    def output(*messages: str, every: int = 1) -> dict[str, int]:
        return {f"CFG_MSGOUT_{name}_{port}": 1 if port == "USB" else every for name in messages for port in ports}

    protocols = {f"CFG_{identity.port or 'USB'}OUTPROT_{name}": 1 for name in ("NMEA", "UBX")}
    commands = [
        _setting(Need.POSITION, protocols, optional=True),
        _setting(Need.POSITION, output("NMEA_ID_GGA")),
        _setting(Need.PRECISION, {"CFG_NMEA_COMPAT": 0, "CFG_NMEA_LIMIT82": 0, "CFG_NMEA_HIGHPREC": 1}),
        _setting(Need.DATE, output("NMEA_ID_RMC")),
        _setting(Need.SIGMA, output("NMEA_ID_GST")),
        _setting(Need.SKY, output("NMEA_ID_GSA") | output("NMEA_ID_GSV", every=_SPARSE_SKY if raw else 1)),
    ]
    return commands + [_setting(Need.RAW, output("UBX_RXM_RAWX", "UBX_RXM_SFRBX"))] * raw


PROFILE = Profile((frame_of(_MON_VER) + b"\r\n",), _identify, _commands, further_question=frame_of(_CFG_PRT))
