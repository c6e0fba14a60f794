"""Connections that mend themselves: serial ports, TCP peers and replayed logs, in and out."""
