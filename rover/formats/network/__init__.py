"""A network's observations and control points, in and out."""
