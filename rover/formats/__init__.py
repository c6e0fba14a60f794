"""Files in and out: point files, logs, exports and reports."""
