"""Drawings: CAD, cadastre and GIS files, read into one model and written from it."""
