"""One profile for each make: what to ask, what to send, and how it answers. None does I/O, saves or resets."""

from firmware_bridge.receivers import quectel, septentrio, ublox, unicore

PROFILES = (ublox.PROFILE, unicore.PROFILE, quectel.PROFILE, septentrio.PROFILE)
