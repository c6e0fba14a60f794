"""Least squares for survey networks, in metres and radians. It knows no files, no frames and no words."""
