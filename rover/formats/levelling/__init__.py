"""Levelled lines, from digital levels and from tables."""
