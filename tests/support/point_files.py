"""A simulated mark at Brig. Its heights in the other systems are REFRAME's."""

import pytest

from rover.survey.store import JobStore

E, N, LN02, LHN95 = 2642200.0, 1129600.0, 678.4, 678.5973
PLACE = "2642200.000;1129600.000"
LAT_LON = "46.31647865;7.98651649"
TO_LHN95 = "convert", "--from", "lv95+ln02", "--to", "lv95+lhn95"


def close(value, tolerance=3e-4):
    return pytest.approx(value, abs=tolerance)


def heights(ran):
    return [float(row["h"]) if row["h"] else None for row in ran.rows]


def known_points(tmp_path, job="J"):
    with JobStore(tmp_path / "data") as store:
        found = store.job_named(job)
        return {point.name: point for point in store.known_points(found.id)} if found else None
