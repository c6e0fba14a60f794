"""Simulated occupations, at Zimmerwald unless moved."""

from rover.survey.records import Occupation
from rover.survey.setup import Setup
from tests.support.sentences import LAT, LON, NOON, H


def occupation(name="1", minutes=0.0, up=0.0, north=0.0, pole=2.0, setup=None, **more):
    """The true pole is 2 m, whatever `pole` says."""
    start = NOON.timestamp() + minutes * 60
    values = {
        "request": f"{name} {minutes}",
        "start": start,
        "end": start + 10,
        "lat": LAT + north / 111_200,
        "lon": LON,
        "h_reported": H + 2.0 + up,
        "sigma_position": 0.008,
        "sigma_h": 0.015,
        "samples": 10,
        "skipped": 0,
        "fix": "fixed",
        "setup": Setup(pole).changed(setup or {}),
        "pack": "test",
        "origin": "simulated",
    }
    return Occupation(name=name, **values | more)
