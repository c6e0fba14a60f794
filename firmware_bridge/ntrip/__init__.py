"""NTRIP 1 and 2, as client and as caster."""
