"""Standard sentences, with no line end, for a fix that came in another form."""

from firmware_bridge.messages import nmea
from firmware_bridge.messages.fix import Fix, Quality

_RMC_MODES: dict[Quality | None, str] = {
    Quality.FIXED: "R",
    Quality.FLOAT: "F",
    Quality.PPP: "P",
    Quality.DIFFERENTIAL: "D",
    Quality.SINGLE: "A",
}


def _time(fix: Fix) -> str:
    return "" if fix.second_of_day is None else nmea.time_field(fix.second_of_day)


def gga_of(fix: Fix) -> bytes:
    return (nmea.write_gga(fix) or nmea.write_sentence("GPGGA", _time(fix), *[""] * 4, "0", *[""] * 8)).rstrip()


def rmc_of(fix: Fix) -> bytes | None:
    """For its date. Speed and course are left empty."""
    time, mode = fix.time, _RMC_MODES.get(fix.quality)
    if time is None or mode is None or fix.lat is None or fix.lon is None:
        return None
    place, date = nmea.position_fields(fix.lat, fix.lon), time[8:10] + time[5:7] + time[2:4]
    return nmea.write_sentence("GPRMC", _time(fix), "A", *place, "", "", date, "", "", mode).rstrip()


def gst_of(fix: Fix) -> bytes | None:
    sigmas = (nmea.number_field(sigma, 4) for sigma in (fix.sigma_n, fix.sigma_e, fix.sigma_h))
    return nmea.write_sentence("GPGST", _time(fix), *[""] * 4, *sigmas).rstrip() if fix.sigma_h else None
