"""Whatever is shown or saved is of the time stated, which need not fall on a step."""

import math

import numpy as np
import pytest
from pytest import approx

from rcefront_core import Estimate, Parameters, load, simulate
from rcefront_core.measurement.line_simulation import LineSimulation
from tests.support import assert_agree, finished, mean_and_error


def variance(profile):
    return np.average(profile.x**2, weights=profile.density)


def telegraph_variance(time, u=1.0, tau=1.0):
    """With the 1/12 of a start of width 1."""
    return 2 * u**2 * tau * (time + tau * math.expm1(-time / tau)) + 1 / 12


def test_the_saved_density_is_that_of_the_end_time(cli, tmp_path):
    cli("run --r 0 --np 20000 --walk exponential --t-end 0.5 --out", tmp_path / "run.nc")
    saved = load(tmp_path / "run.nc")
    squares = np.repeat(saved.x.values**2, np.rint(saved.density.values * 20000).astype(int))
    assert squares.size == 100_000 and saved.time.max() <= saved.end_time == 0.5
    # Bin centres add R²/12.
    assert_agree(Estimate(*mean_and_error(squares)), Estimate(telegraph_variance(0.5) + 0.01 / 12, 0))


@pytest.mark.parametrize("t_end", [1e-3, 0.5, 3.3, 77.7])
@pytest.mark.parametrize("r", [1e-8, 0])
def test_the_equations_spread_as_far_as_they_should_by_then(r, t_end):
    """At r = 1e-8 the grid that suits the front is over a hundred times as wide as the start."""
    rce, fkpp = (finished(model, r=r, tau=1, t_end=t_end).snapshot() for model in ("rce", "fkpp"))
    assert rce.time == fkpp.time == t_end
    assert variance(rce) == approx(telegraph_variance(t_end), rel=0.01)
    assert variance(fkpp) == approx(2 * t_end + 1 / 12, rel=0.01)


@pytest.mark.parametrize("model", ["particles", "rce"])
@pytest.mark.parametrize("settings", [{"r": 0.1, "np": 1e6}, {"r": 4, "np": 20}, {"r": 2, "u": 100, "np": 3}], ids=str)
@pytest.mark.parametrize("t_end", [0.01, 3, 6, 6.01])
def test_nothing_lies_outside_the_light_cone(model, settings, t_end):
    run = finished(model, t_end=t_end, **settings)
    profile, cone = run.snapshot(), 0.5 + run.parameters.u * t_end
    half_a_bin = 0.05 if model == "particles" else 0
    assert profile.time == t_end
    assert np.abs(profile.x[profile.density > 0]).max() <= cone + half_a_bin + 1e-9
    assert run.measure().edge_position.value <= cone + 1e-6


def test_growth_within_a_step():
    """Walkers that stand still follow the logistic curve, from ½."""
    result = simulate(Parameters(r=1, u=1e-6, np=200, t_end=0.05), realizations=100, workers=1)
    assert result.history.time.size == 1
    assert_agree(result.bulk_position, Estimate(0.5 / (1 + math.exp(-0.05)), 0))


@pytest.mark.parametrize("settings", [{"np": 20000}, {"np": 2.0**39}], ids=str)
@pytest.mark.parametrize("velocity", ["two-speed", "gaussian"])
def test_without_growth_the_population_is_conserved(settings, velocity):
    run = finished("particles", r=0, walk="exponential", velocity=velocity, t_end=20.3, **settings)
    assert [*run.history().bulk, run.measure().bulk_position.value] == approx([0.25] * (run.history().time.size + 1))


@pytest.mark.parametrize("model", ["particles", "rce", "fkpp"])
def test_a_run_paused_between_steps_shows_what_one_that_ends_there_saves(model):
    paused = LineSimulation(Parameters(r=1, np=20, seed=3), model)
    for time in (0.013, 2.5, 31.07):
        paused.advance(time)
        ended = finished(model, r=1, np=20, seed=3, t_end=time)
        assert np.array_equal(paused.snapshot().density, ended.snapshot().density)
        assert paused.measure().edge_position == ended.measure().edge_position
