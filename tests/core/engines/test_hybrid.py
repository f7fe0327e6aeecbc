"""The hybrid against plain walkers, and against what must hold exactly."""

import numpy as np
import pytest
from pytest import approx

from rcefront_core import Parameters, simulate
from rcefront_core.engines.particles.methods import chosen_method
from rcefront_core.measurement.run import Run
from tests.support import assert_agree, finished


@pytest.mark.parametrize(
    "case",
    [
        # Close to where the method switches.
        {"r": 0.1, "np": 80, "t_end": 500},
        {"r": 0.4, "np": 200, "t_end": 120},
        {"r": 0.03, "np": 30, "t_end": 900},
        {"r": 0.2, "np": 100, "walk": "exponential", "t_end": 200},
        {"r": 0.2, "np": 100, "walk": "gamma", "t_end": 150},
        {"r": 0.2, "np": 100, "walk": "levy", "t_end": 150},
        {"r": 0.3, "np": 200, "velocity": "gaussian", "t_end": 100},
    ],
    ids=str,
)
def test_it_agrees_with_plain_walkers(case):
    plain, hybrid = (simulate(Parameters(method=m, **case), realizations=n) for m, n in (("plain", 8), ("hybrid", 24)))
    for name in ("bulk_speed", "edge_speed", "bulk_position", "edge_position"):
        assert_agree(getattr(plain, name), getattr(hybrid, name), 0.003 * getattr(plain, name).value)
    if plain.occupancy:
        assert_agree(plain.occupancy, hybrid.occupancy)


def test_it_is_the_default_where_it_is_accurate():
    methods = [chosen_method(Parameters(r=r, np=n_p)) for r, n_p in ((0.01, 100), (0.1, 100), (0.1, 10), (4, 100))]
    assert methods == ["hybrid", "hybrid", "plain", "plain"]


@pytest.mark.parametrize(
    "case",
    [{"r": 0.02, "walk": "exponential", "t_end": 1200}, {"r": 0.005, "t_end": 4000}, {"r": 4, "np": 1e6, "t_end": 40}],
)
def test_odd_and_even_cells_fill_alike(case):
    run = finished("particles", method="hybrid", domain="whole", **case)
    profile = run.snapshot()
    assert profile.density[np.abs(profile.x) < 0.3 * profile.x.max()] == approx(1, abs=0.03)


def test_a_ballistic_million_move_at_u():
    assert finished("particles", r=4, np=1e6, t_end=100).measure().bulk_speed.value == approx(1, abs=1e-4)


@pytest.mark.parametrize("walk", ["fixed", "exponential", "gamma", "levy"])
def test_without_growth_it_keeps_its_population_and_spreads_as_it_should(walk):
    run = finished("particles", r=0, np=1e6, walk=walk, alpha=6, t_end=100)
    profile = run.snapshot()
    assert run.history().bulk == approx(0.25, rel=1e-5)
    spread = np.average(profile.x**2, weights=profile.density)
    assert spread == approx(2 * run.parameters.relaxation_time * 100, rel=0.02)


def test_its_pace_has_no_effect():
    run = Run(Parameters(t_end=300), "particles")
    for time in np.linspace(0, 300, 41):
        run.advance(time)
        run.snapshot()
    assert np.array_equal(run.history().bulk, finished("particles", t_end=300).history().bulk)


def test_its_intervals_hold_the_mean():
    result = simulate(Parameters(r=0.2, np=150, t_end=1200, method="hybrid"), realizations=100)
    speeds = [each.bulk_speed for each in result.realizations]
    assert sum(abs(speed.value - result.bulk_speed.value) <= 1.96 * speed.stderr for speed in speeds) >= 88
