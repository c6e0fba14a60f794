"""Seeded simulation with a known truth. No outside result exists for sessions or for the robust run."""

import math
from dataclasses import replace

import numpy as np
import pytest

from rover.adjustment.blunders import Snooping
from rover.adjustment.helmert import helmert
from rover.adjustment.least_squares import Network, solve
from rover.adjustment.observations import HEIGHT, PLAN, HeightDifference, SessionCoordinate, Unknown
from rover.adjustment.quality import qualities
from rover.adjustment.residuals import Residuals
from rover.adjustment.robust import robust_run
from rover.adjustment.sights import Direction, Distance
from tests.support.networks import scattered

PLACES = scattered(4, size=800)
TRUTH = {
    Unknown(axis, name): float(value)
    for name, place in PLACES.items()
    for axis, value in zip("enh", place, strict=True)
}
CONTROL = {unknown: value for unknown, value in TRUTH.items() if unknown.owner.startswith("K")}


def exact():
    sessions = {"1": PLACES, "2": ["K1", "K4", "P1", "P2", "P3"], "3": ["K2", "K3", "P2", "P3", "P4"]}
    observations = [
        SessionCoordinate(
            name, axis, session, value=TRUTH[axis, name] + int(session) / 10, sigma=0.02 if axis == "h" else 0.01
        )
        for session, names in sessions.items()
        for name in names
        for axis in "enh"
    ]
    for start, end in ("P1", "K1"), ("P1", "P2"), ("P1", "P4"), ("P1", "P3"):
        d_e, d_n, d_h = PLACES[end] - PLACES[start]
        observations += [
            HeightDifference(start, end, value=d_h, sigma=0.004),
            Distance(start, end, value=math.hypot(d_e, d_n), sigma=0.005),
            Direction(start, end, "only", value=math.atan2(d_e, d_n), sigma=2e-5),
        ]
    return observations


def noisy(chance):
    return [replace(o, value=o.value + chance.normal(0, o.sigma)) for o in exact()]


def spoiled(observations, errors):
    return [replace(o, value=o.value + errors.get(at, 0)) for at, o in enumerate(observations)]


@pytest.mark.parametrize("datum", ["held", "datum"])
def test_the_stated_sigmas_match_the_scatter(datum):
    chance, runs = np.random.default_rng(1), 300
    stated = Residuals.of(solve(Network(exact(), TRUTH, **{datum: CONTROL})))
    solutions = [solve(Network(noisy(chance), TRUTH, **{datum: CONTROL})) for _ in range(runs)]
    names = ["P1", "P2", "P3", "P4"]
    for name, plan, height in zip(
        names, qualities(stated, PLAN, names, 3.5), qualities(stated, HEIGHT, names, 3.5), strict=True
    ):
        errors = np.array([[s.values[axis, name] - TRUTH[axis, name] for axis in "enh"] for s in solutions])
        along = errors[:, :2] @ [math.sin(plan.sigma.bearing), math.cos(plan.sigma.bearing)]
        # The scatter of 300 is itself uncertain by 4%.
        assert np.sqrt(np.mean(along**2)) == pytest.approx(plan.sigma.a, rel=0.12)
        assert np.sqrt(np.mean(errors[:, 2] ** 2)) == pytest.approx(height.sigma.a, rel=0.12)
    assert np.nanstd([stated.normalised(s.residuals) for s in solutions]) == pytest.approx(1, abs=0.02)


def test_a_blunder_of_the_detectable_size_is_found_19_times_in_20():
    chance, stated = np.random.default_rng(2), Residuals.of(solve(Network(exact(), TRUTH, CONTROL)))
    found = []
    for at in [*range(len(exact()))] * 8:
        errors = {at: stated.detectable(3.5)[at] * chance.choice([-1, 1])}
        v = solve(Network(spoiled(noisy(chance), errors), TRUTH, CONTROL)).residuals
        found.append(abs(stated.normalised(v)[at]) > 3.5)
    assert np.mean(found) == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("datum", ["held", "datum"])
def test_na_and_nh_are_the_most_that_a_detectable_blunder_moves_a_point(datum):
    stated = Residuals.of(solve(Network(exact(), TRUTH, **{datum: CONTROL})))
    moved = [
        solve(Network(spoiled(exact(), {at: size}), TRUTH, **{datum: CONTROL})).values
        for at, size in enumerate(stated.detectable(3.5))
    ]
    shifts = np.array([[values[axis, "P2"] - TRUTH[axis, "P2"] for axis in "enh"] for values in moved])
    assert qualities(stated, PLAN, ["P2"], 3.5)[0].reliability.a == pytest.approx(
        np.hypot(*shifts.T[:2]).max(), rel=1e-3
    )
    assert qualities(stated, HEIGHT, ["P2"], 3.5)[0].reliability.a == pytest.approx(
        np.abs(shifts[:, 2]).max(), rel=1e-3
    )


def place_of(session, point, axis):
    return next(
        at
        for at, o in enumerate(exact())
        if o.group == "gnss" and (o.session, o.point, o.axis) == (session, point, axis)
    )


def test_the_robust_run_keeps_blunders_in_their_own_residuals():
    errors = {place_of("1", "P2", "h"): 1.0, place_of("2", "P3", "e"): -0.5}
    plain = Residuals.of(solve(Network(spoiled(exact(), errors), TRUTH, CONTROL)))
    robust = robust_run(plain, 2.5)
    assert (np.abs(plain.w) > 2.5).sum() > 10 and set(np.flatnonzero(robust.damped)) == errors.keys()
    assert max(abs(robust.values[u] - value) for u, value in TRUTH.items()) < 0.02
    assert max(abs(plain.solution.values[u] - value) for u, value in TRUTH.items()) > 0.1


def test_several_blunders_and_a_wrong_control_point_are_each_named_with_their_size():
    errors = {place_of("1", "P2", "h"): 0.3, place_of("3", "P3", "h"): 0.25, place_of("2", "P3", "e"): -0.1}
    start = TRUTH | {Unknown("h", "K1"): TRUTH["h", "K1"] + 0.2}
    blunders = Snooping(Residuals.of(solve(Network(spoiled(exact(), errors), start, CONTROL)))).search(2.5)
    assert {b.suspects[0].what: b.suspects[0].size for b in blunders} == pytest.approx(
        errors | {("h", "K1"): 0.2}, abs=1e-4
    )


def test_a_session_s_rotation_and_scale_come_back_and_helmert_undoes_them():
    middle, factor = complex(2_640_400, 1_130_400), (1 + 40e-6) * np.exp(-1j * 30e-6)
    turned = {name: middle + (complex(e, n) - middle) * factor + 0.3 - 0.1j for name, (e, n, _) in PLACES.items()}
    free = {Unknown(axis, name): part for name, z in turned.items() for axis, part in (("e", z.real), ("n", z.imag))}
    control = {unknown: value for unknown, value in CONTROL.items() if unknown in free}
    fit = helmert(free, control, dict.fromkeys(control, 0.03), 2.5)
    assert fit.parameters == pytest.approx(
        {"shift_e": 0.3, "shift_n": -0.1, "scale": 40e-6, "rotation": 30e-6}, rel=1e-3
    )
    assert fit.transformed(free) == pytest.approx({unknown: TRUTH[unknown] for unknown in free}, abs=1e-6)


def test_a_long_open_traverse_is_weak_but_determined_and_a_loose_end_is_not():
    count = 400
    start = {Unknown(axis, str(at)): 100.0 * at * (axis == "e") for at in range(count + 2) for axis in "en"}
    observations = [Distance(str(at), str(at + 1), value=100, sigma=0.001) for at in range(1, count - 1)]
    for at in range(1, count):
        observations += [
            Direction(str(at), str(at + way), str(at), value=way * math.pi / 2, sigma=1e-5) for way in (-1, 1)
        ]
    solution = solve(Network(observations, start, {unknown for unknown in start if unknown.owner in ("0", "1")}))
    assert {unknown.owner for unknown in solution.undetermined} == {str(count)}


def test_a_large_network_s_redundancies_are_those_of_the_dense_inverse():
    chance, side = np.random.default_rng(3), 30
    pairs = [(at, at + step) for at in range(side * side) for step in (1, side) if at + step < side * side]
    lines = [HeightDifference(str(a), str(b), value=0.0, sigma=chance.uniform(0.001, 0.01)) for a, b in pairs]
    solution = solve(Network(lines, {}, datum={Unknown("h", "0"), Unknown("h", "450")}))
    scaled = solution.design.toarray()[:, 1:] / solution.network.sigmas[:, None]
    expected = 1 - np.einsum("ij,ji->i", scaled, np.linalg.solve(scaled.T @ scaled, scaled.T))
    assert Residuals.of(solution).z == pytest.approx(expected, abs=1e-9)
