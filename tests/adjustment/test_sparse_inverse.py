import numpy as np
import pytest
from scipy import sparse

from rover.adjustment.cholesky import Cholesky


@pytest.mark.parametrize("seed", range(12))
def test_the_entries_are_those_of_numpy_s_whole_inverse(seed):
    """Whole numbers cancel, so that the factor lacks entries. The thin ones fall into parts that do not meet."""
    chance = np.random.default_rng(seed)
    size = int(chance.integers(1, 80))
    design = chance.choice([-1.0, 1.0], (2 * size, size)) * (chance.random((2 * size, size)) < 0.005 * (1 + seed))
    normals = design.T @ design + np.eye(size)
    asked = (np.abs(design.T) @ np.abs(design) + np.eye(size) > 0) | (chance.random((size, size)) < 0.01)
    asked |= asked.T
    found = Cholesky(sparse.csr_array(normals)).inverse_at(sparse.csr_array(asked.astype(float)))
    assert found.toarray() == pytest.approx(np.linalg.inv(normals) * asked, abs=1e-12)
