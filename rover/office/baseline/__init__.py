"""Baselines from raw observations, with RTKLIB as the engine."""
