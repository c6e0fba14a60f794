"""Workflows around the map: drawings in, targets to stake, and the plan, the stake-out report and the archive out."""
