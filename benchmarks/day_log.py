"""A simulated log of RMC, GGA and GST at 10 Hz, of a rover that wanders about Zimmerwald."""

import math
from datetime import timedelta

from firmware_bridge.messages import nmea
from tests.support.sentences import LAT, LON, NOON

DAY = 864_000


def write_log(path, epochs):
    with path.open("wb") as file:
        for second in range(epochs // 10):
            moment = NOON + timedelta(seconds=second)
            clock, day = f"{moment:%H%M%S}", f"{moment:%d%m%y}"
            for tenth in range(10):
                phase = (second + tenth / 10) / 900
                place = nmea.position_fields(LAT + 0.02 * math.sin(phase), LON + 0.03 * math.cos(1.3 * phase))
                time, altitude = f"{clock}.{tenth}0", f"{899 + 20 * math.sin(2 * phase):.4f}"
                file.write(
                    nmea.write_sentence("GNRMC", time, "A", *place, "0.012", "85.6", day, "", "", "R", "V")
                    + nmea.write_sentence(
                        "GNGGA", time, *place, "4", "20", "0.9", altitude, "M", "48.021", "M", "1.0", "7"
                    )
                    + nmea.write_sentence("GNGST", time, "3.3", "0.02", "0.01", "177.3", "0.008", "0.004", "0.017")
                )
    return path
