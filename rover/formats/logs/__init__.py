"""Receiver logs, recordings and RTKLIB solutions, read into tracks."""
