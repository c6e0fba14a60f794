"""Against F. Krumm's collection of published examples, and against GNU Gama."""

import math

import numpy as np
import pytest

from rover.adjustment.least_squares import solve
from rover.adjustment.observations import HEIGHT, HeightDifference, Unknown
from rover.adjustment.quality import qualities
from rover.adjustment.residuals import Residuals
from tests.support.gama import gama_network, published, xml
from tests.support.outside import shared


@pytest.mark.parametrize(("folder", "count"), [("1D", 6), ("2D", 25), ("3D", 6)])
def test_every_network_has_its_published_coordinates(folder, count):
    paths = sorted(shared(f"adjustment/textbook/{folder}").glob("*.gkf"))
    assert len(paths) == count
    for path in paths:
        solution, expected = solve(gama_network(path)), published(path.with_suffix(".adj"))
        assert expected and not solution.undetermined, path.name
        assert max(abs(solution.values[u] - value) for u, (value, _) in expected.items()) < 1e-4, path.name


@pytest.mark.parametrize("folder", ["1D", "2D", "3D"])
def test_every_network_has_the_redundancy_and_the_sigmas_that_gama_gives(folder):
    for path in sorted(shared(f"adjustment/textbook/{folder}").glob("*.gkf")):
        solution, theirs = solve(gama_network(path)), xml(path.with_suffix(".gama.xml"))
        freedom = int(theirs.findtext(".//degrees-of-freedom"))
        assert solution.redundancy == freedom, path.name
        assert Residuals.of(solution).z.sum() == pytest.approx(freedom, abs=1e-4), path.name

        v = solution.residuals
        variance = v @ (solution.network.weights @ v) / freedom
        cofactors = solution.cofactors @ np.eye(len(solution.columns))
        for unknown, (_, sigma) in published(path.with_suffix(".adj")).items():
            if unknown in solution.columns and "Polygon" not in path.name:  # its sigmas are printed in other units
                ours = math.sqrt(variance * cofactors.diagonal()[solution.columns[unknown]])
                assert ours == pytest.approx(sigma, abs=1.1e-5, rel=2e-3), (path.name, unknown)


def test_correlated_vectors_and_levelling_together_agree_with_gama():
    folder = shared("adjustment/gama_mixed")
    solution, theirs = solve(gama_network(folder / "net.gkf")), xml(folder / "net.xml")
    for point in theirs.find(".//adjusted"):
        for axis, tag in zip("neh", "xyz", strict=True):
            assert solution.values[Unknown(axis, point.findtext("id"))] == pytest.approx(
                float(point.findtext(tag)), abs=1e-6
            )
    residuals = Residuals.of(solution)
    levelled = [at for at, o in enumerate(solution.network.observations) if isinstance(o, HeightDifference)]
    for at, line in zip(levelled, theirs.iter("height-diff"), strict=True):
        assert 100 * (1 - math.sqrt(1 - residuals.z[at])) == pytest.approx(float(line.findtext("f")), abs=1e-3)
        assert abs(residuals.w[at]) == pytest.approx(float(line.findtext("std-residual")), abs=1e-3)
        assert -1000 * residuals.likely_blunder[at] == pytest.approx(float(line.findtext("err-obs")), abs=1e-3)
    variance_of_first_height = float(theirs.findall(".//cov-mat/flt")[9 + 8].text)
    assert qualities(residuals, HEIGHT, ["1"], 3.5)[0].sigma.a * 1000 == pytest.approx(variance_of_first_height**0.5)
