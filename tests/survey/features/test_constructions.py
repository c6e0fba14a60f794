import math

import numpy as np
import pyproj
import pytest

from rover.geodesy.errors import RoverError
from rover.survey.features.constructions import Construction, Placed, construct

E, N = 2_600_000.0, 1_200_000.0
A, B = Placed(E, N, 500, 0.02, 0.04), Placed(E + 5, N, 510, 0.02, 0.04)


def built(method, lengths, parents=(A, B), elevation=0.0, **more):
    return construct(Construction("1", method, ("a", "b")[: len(parents)], lengths, **more), parents, elevation)


def test_two_distances_meet_on_the_chosen_side_and_give_no_height():
    left, right = built("distances", (3, 4), left=True), built("distances", (3, 4))
    assert (left.e - E, left.n - N, right.n - N) == pytest.approx((1.8, 2.4, -2.4), abs=1e-6)
    assert left.sigma_position == pytest.approx(math.hypot(0.02, 0.01), rel=1e-3)  # the lines of sight are square
    assert math.isnan(left.h) and math.isnan(left.sigma_h)


@pytest.mark.parametrize("lengths", [(2, 2.9), (2, 3), (1, 7)])
def test_distances_that_do_not_cross_give_no_point(lengths):
    assert built("distances", lengths) is None


def test_an_offset_s_sigma_is_that_of_random_trials():
    point = built("offset", (20, 3), rise=0.5)
    assert (point.e - E, point.n - N, point.h) == pytest.approx((20, -3, 500.5), abs=1e-6)
    noise = np.random.default_rng(1).normal(size=(3, 20_000, 2)) @ [1, 1j]
    start, end = 0.02 * noise[0], 5 + 0.02 * noise[1]
    trials = start + (end - start) / abs(end - start) * (20 - 3j + 0.01 * noise[2])
    assert point.sigma_position == pytest.approx(
        np.linalg.eigvalsh(np.cov(trials.real, trials.imag))[1] ** 0.5, rel=0.02
    )


def test_a_depth_lies_under_its_point():
    assert built("depth", (), (A,), rise=-1.8, sigma=0.03) == pytest.approx((E, N, 498.2, 0.02, 0.05))


def test_a_taped_length_is_brought_into_the_projection():
    place = Placed(2_717_000, 1_080_000, 3000, 0.02, 0.04)
    point = built("offset", (100, 0), (place, place._replace(e=place.e + 50)), elevation=3000)
    to_xyz = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +inv +proj=somerc +lat_0=46.9524055556 +lon_0=7.4395833333 +x_0=2600000 +y_0=1200000"
        " +ellps=bessel +step +proj=cart +ellps=bessel"
    )
    ends = [to_xyz.transform(end.e, end.n, 3000) for end in (place, point)]
    assert math.dist(*ends) == pytest.approx(100, abs=3e-4) and point.e - place.e < 99.98


@pytest.mark.parametrize(
    "arguments",
    [
        ("depth", ("a",), (), False, 1.0),
        ("depth", ("a",)),
        ("distances", ("a", "a"), (1, 1)),
        ("distances", ("a", "b"), (-1, 1)),
        ("offset", ("a", "b"), (math.nan, 1)),
        ("offset", ("a", "b"), (1, 1), False, None, 0),
    ],
)
def test_a_construction_that_makes_no_sense_is_refused(arguments):
    with pytest.raises(RoverError):
        Construction("1", *arguments)
