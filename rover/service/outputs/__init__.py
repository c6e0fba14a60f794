"""What other programs and devices are served: the device protocol, NMEA and the epoch mountpoints."""
