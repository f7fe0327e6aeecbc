import math

import numba
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from rcefront_core import Estimate, Parameters, RunTooLargeError, simulate
from rcefront_core.engines import draws
from rcefront_core.measurement.line_simulation import LineSimulation
from tests.support import assert_agree, finished, mean_and_error, reference, row_id


@pytest.mark.slow
@pytest.mark.parametrize("row", reference("particles"), ids=row_id)
def test_against_the_literal_scheme(row):
    settings = {name: row[name] for name in ("r", "n_p", "walk", "alpha", "bin_size", "t_end") if name in row}
    result = simulate(Parameters(**settings), realizations=150, workers=1)
    for name in ("bulk_position", "edge_position"):
        assert_agree(getattr(result, name), Estimate(row[name], row[f"{name}_stderr"]), 0.005 * row[name])


def levy_spread(alpha, time, walkers=200_000):
    """⟨x²⟩ = ⟨Σ s²⟩ over the walks so far, the last one cut short; in plain NumPy."""
    random = np.random.default_rng(1)
    left, total = np.full(walkers, time), np.zeros(walkers)
    while left.any():
        walk = np.minimum(1 + random.pareto(alpha - 1, walkers), left)
        total, left = total + walk**2, left - walk
    return mean_and_error(total)


@pytest.mark.parametrize("velocity", ["two-speed", "gaussian"])
@pytest.mark.parametrize(
    ("walk", "alpha"), [("fixed", 4), ("exponential", 4), ("levy", 4), ("levy", 2.5), ("levy", 1.5)]
)
def test_mean_square_displacement(walk, alpha, velocity):
    run = finished(
        "particles",
        r=0,
        u=2,
        np=10_000,
        method="plain",
        walk=walk,
        alpha=alpha,
        velocity=velocity,
        t_end=20.5,
    )
    engine, time = run.state, run.time
    assert engine.count == 50_000
    expected = {
        "fixed": lambda: (time // 1 + (time % 1) ** 2, 0),
        "exponential": lambda: (2 * (time - 1 + math.exp(-time)), 0),
        "levy": lambda: levy_spread(alpha, time),
    }[walk]()
    measured = mean_and_error((0.1 * engine.walkers.x[: engine.count]) ** 2 - 1 / 12)
    assert_agree(Estimate(*measured), Estimate(4 * expected[0], 4 * expected[1]))


def test_the_papers_start():
    profile = LineSimulation(Parameters(np=20), "particles").snapshot()
    assert profile.x == approx(np.arange(-0.45, 0.5, 0.1))
    assert profile.density == approx(0.5)


@pytest.mark.parametrize("settings", [{"r": 4}, {"r": 4, "np": 1e9}, {"walk": "levy", "alpha": 1.5}])
def test_no_walker_leaves_the_light_cone(settings):
    history = finished("particles", t_end=30, **settings).history()
    assert np.all(np.maximum(history.right, -history.left) <= 0.5 + history.time + 1e-6)


def test_still_walkers_follow_the_well_mixed_law():
    """Ten separate bins, whose mean at N_p = 20 is 18.940187."""
    means = []
    for seed in range(20):
        history = finished("particles", r=1, u=1e-6, bin_size=1, np=20, t_end=500, seed=seed, domain="whole").history()
        means.append(history.bulk[history.time > 10].mean() * 2 * 20 / 10)
    assert_agree(Estimate(*mean_and_error(means)), Estimate(18.940187, 0))


@pytest.mark.parametrize("model", ["particles", "rce", "fkpp"])
@pytest.mark.parametrize("settings", [{"np": 20}, {"np": 1e6, "walk": "levy", "velocity": "gaussian"}])
def test_pace_has_no_effect(model, settings):
    straight = finished(model, r=1, t_end=40.3, seed=5, **settings)
    paced = LineSimulation(Parameters(r=1, t_end=20.15, seed=5, **settings), model)
    for until in np.sort(np.random.default_rng(0).uniform(0, 40, 50)):
        paced.t_end = 40.3 if paced.stop_reason else paced.t_end
        paced.advance(until, seconds=1e-4 if until % 1 < 0.5 else 1)
        paced.snapshot(50), paced.measure()
    paced.advance()
    assert np.array_equal(paced.history().bulk, straight.history().bulk)
    assert np.array_equal(paced.snapshot().density, straight.snapshot().density)
    assert paced.measure().bulk_position == straight.measure().bulk_position


def test_seeds_differ_and_workers_do_not_matter():
    one, two = (simulate(Parameters(r=1, np=10, t_end=30), realizations=4, workers=count) for count in (1, 2))
    positions = [realization.edge_position for realization in one.realizations]
    assert positions == [realization.edge_position for realization in two.realizations]
    assert len(set(positions)) == 4


def test_extinction_is_a_result():
    result = simulate(Parameters(r=4, np=1, t_end=1e4))
    assert result.stop_reason == "extinct"
    assert result.bulk_position.value == 0 and result.bulk_speed is None


def test_a_run_too_large_is_refused():
    with pytest.raises(RunTooLargeError, match="MB of memory"):
        simulate(Parameters(np=1e9, method="plain"))
    with pytest.raises(RunTooLargeError, match="set t_end below"):
        simulate(Parameters(r=1e-6))


def test_a_run_that_outgrows_its_memory_stops():
    run = LineSimulation(Parameters(r=1, domain="whole", t_end=1), "particles", memory_limit=1e6)
    run.t_end = 1e4
    run.advance()
    assert run.stop_reason == "memory_limit"
    assert sum(column.nbytes for column in run.engine.walkers) <= 1e6


@numba.njit
def fill(stream, bits, normal, poisson):
    for i in range(bits.size):
        bits[i] = draws.next_bits(stream)
    for i in range(bits.size):
        normal[i], poisson[i] = draws.normal(stream), draws.poisson(stream, 700.5)


def test_random_numbers():
    bits, (normal, poisson) = np.zeros(20_000, np.uint64), np.zeros((2, 20_000))
    fill(draws.new_stream(7), bits, normal, poisson)
    assert np.array_equal(bits, np.random.SFC64(7).random_raw(bits.size))
    assert stats.kstest(normal, stats.norm.cdf).pvalue > 1e-3
    assert poisson.mean() == approx(700.5, abs=4 * (700.5 / 20_000) ** 0.5)
    assert poisson.var() == approx(700.5, rel=4 * (2 / 20_000) ** 0.5)


@numba.njit
def fill_lanes(lanes, bits, values, logs, powers):
    for row in bits:
        draws.fill_bits(lanes, row)
    for i in range(values.size):
        logs[i] = draws.vector_log(values[i])
        powers[i] = draws.vector_exp(40 * values[i])


def test_the_vector_routines_against_numpy():
    lanes, bits = draws.new_lanes(3), np.zeros((50, draws.LANES), np.uint64)
    generator = np.random.SFC64()
    generator.state = {**generator.state, "state": {"state": lanes[:, 9].copy()}}
    values, logs = np.geomspace(2.0**-32, 1, 10_001), np.zeros(10_001)
    powers = np.zeros_like(values)
    fill_lanes(lanes, bits, values, logs, powers)
    assert powers == approx(np.exp(40 * values), rel=1e-9)
    assert np.array_equal(bits[:, 9], generator.random_raw(50))
    assert logs == approx(np.log(values), abs=1e-10)
