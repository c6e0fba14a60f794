"""Collocation, on fields that are drawn from its own covariance."""

import numpy as np
import pytest

from rover.adjustment.collocation import Collocation, Markov, estimated

TRUE = Markov(sigma=0.03, length=2000.0, noise=0.005)


def drawn(count, seed):
    chance = np.random.default_rng(seed)
    places = chance.uniform(0, 40_000, (count, 2))
    r = np.linalg.norm(places[:, None] - places, axis=2) / TRUE.length
    covariance = TRUE.sigma**2 * (1 + r + r**2 / 3) * np.exp(-r) + 1e-12 * np.eye(count)
    field = 0.2 + np.linalg.cholesky(covariance) @ chance.standard_normal(count)
    return places, field, field + chance.normal(0, TRUE.noise, count)


@pytest.mark.parametrize("mean", [None, 0.2])
def test_leaving_one_out_in_one_go_is_the_same_as_one_by_one(mean):
    places, _, values = drawn(20, 1)
    errors, sigmas = Collocation(places, values, np.zeros(20), TRUE, mean).leave_one_out()
    for at in range(20):
        others = Collocation(np.delete(places, at, 0), np.delete(values, at), np.zeros(19), TRUE, mean)
        assert errors[at] == pytest.approx(values[at] - others.mean - others.signal(places[[at]])[0])
        assert sigmas[at] == pytest.approx(np.hypot(others.sigma(places[[at]])[0], TRUE.noise))


def test_the_parameters_come_back_and_the_sigmas_match_the_errors_elsewhere():
    places, field, values = drawn(900, 2)
    fitted = estimated(places[:250], values[:250], np.zeros(250), Markov(0.001, 200, 0.001), Markov(1, 40_000, 0.2))
    assert vars(fitted.covariance) == pytest.approx(vars(TRUE), rel=0.2)
    errors = fitted.mean + fitted.signal(places[250:]) - field[250:]
    assert np.std(errors / fitted.sigma(places[250:])) == pytest.approx(1, abs=0.1)


def test_far_from_the_data_the_signal_is_0_and_as_uncertain_as_before():
    places, _, values = drawn(20, 3)
    field, far = Collocation(places, values, np.zeros(20), TRUE), np.array([[2e5, 2e5]])
    assert (field.signal(far)[0], field.sigma(far, with_mean=False)[0]) == pytest.approx((0, TRUE.sigma))
