"""The wire: framing, NMEA, RTCM, links and NTRIP. Internal to swiss-rover, and free of Swiss geodesy."""
