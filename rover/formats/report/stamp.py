"""When a report was written, and by what."""

import time
from importlib.metadata import version

from firmware_bridge.messages.fix import iso_posix


def moment(seconds: float) -> str:
    return iso_posix(seconds)[:19].replace("T", " ")


def stamp() -> str:
    return f"{moment(time.time())} UTC, swiss-rover {version('swiss-rover')}"
