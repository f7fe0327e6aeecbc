import numpy as np
import pytest
from pytest import approx

from rcefront_core import Parameters, simulate
from rcefront_core.theory.cutoff import cutoff_speed
from rcefront_core.theory.pulled import Continuum
from tests.support import finished, reference, row_id


def speed(model, **settings):
    return simulate(Parameters(**settings), model).bulk_speed


@pytest.mark.parametrize("row", reference("cutoff_speed"), ids=row_id)
def test_speed_with_a_cutoff(row):
    result = simulate(Parameters(r=row["r"], u=row["u"], tau=row["tau"], cutoff=row["cutoff"]), "rce")
    for measured in (result.bulk_speed, result.edge_speed):
        assert measured.settled
        assert measured.value == approx(row["speed"], rel=5e-4)
        assert abs(measured.value - row["speed"]) < 2 * measured.stderr


@pytest.mark.parametrize("row", reference("walker_speed"), ids=row_id)
def test_speeds_without_a_cutoff(row):
    assert speed("rce", r=row["r"]).value == approx(row["rce_speed"], rel=5e-4)
    assert speed("fkpp", r=row["r"]).value == approx(2 * (row["r"] / 2) ** 0.5, rel=5e-4)


def test_fkpp_with_a_cutoff():
    assert speed("fkpp", r=1, tau=1, cutoff=1e-4).value == approx(1.88224, rel=5e-4)


def test_a_cutoff_above_the_jump_slows_a_ballistic_front():
    exact = cutoff_speed(Continuum(1.25, 1, 1), 0.3)
    assert exact < 0.97
    assert speed("rce", r=1.25, tau=1, cutoff=0.3, bin_size=1).value == approx(exact, rel=1e-3)


@pytest.mark.parametrize(("model", "r", "rate"), [("rce", 0.1, 0.2), ("rce", 4, 1.5), ("fkpp", 0.1, 0.1)])
def test_a_shallow_start_travels_at_the_dispersion_relations_speed(model, r, rate):
    a, scaled = r / 2, rate * (0.5 / r) ** 0.5
    # The paper's relation, in units of √(rD).
    expected = (
        (a - 1 + ((1 + a) ** 2 + 4 * a * scaled**2) ** 0.5) / (2 * a * scaled)
        if model == "rce"
        else scaled + 1 / scaled
    )
    assert speed(model, r=r, start="exponential", decay_rate=rate).value == approx(expected * (r / 2) ** 0.5, rel=5e-4)


@pytest.mark.parametrize(("model", "start"), [("rce", "gaussian"), ("fkpp", "gaussian"), ("rce", "exponential")])
def test_steep_starts_select_the_minimal_speed(model, start):
    expected = 0.8 if model == "rce" else 1.0
    assert speed(model, r=0.5, start=start, decay_rate=5).value == approx(expected, rel=5e-4)


def test_second_order_convergence():
    exact = cutoff_speed(Continuum(0.1, 1, 0.5), 1e-8)
    errors = [speed("rce", cutoff=1e-8, t_end=3000, step_scale=scale).value - exact for scale in (1, 0.5, 0.25)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == approx(2, abs=0.2)


@pytest.mark.parametrize("model", ["rce", "fkpp"])
@pytest.mark.parametrize(("start", "mass"), [("block", 0.25), ("gaussian", (np.pi / 8) ** 0.5), ("exponential", 0.25)])
def test_mass_is_conserved_without_growth(model, start, mass):
    history = finished(model, r=0, start=start, decay_rate=2, t_end=20).history()
    assert history.bulk == approx(mass, rel=1e-12)


@pytest.mark.parametrize("t_end", [0.5, 2, 20])
def test_mean_square_displacement(t_end):
    def variance(model):
        profile = finished(model, r=0, u=2, tau=0.7, t_end=t_end, step_scale=0.1 if model == "rce" else 0.5).snapshot()
        return profile.time, np.average(profile.x**2, weights=profile.density) - 1 / 12

    time, spread = variance("rce")
    assert spread == approx(2 * 4 * 0.7 * (time - 0.7 * (1 - np.exp(-time / 0.7))), rel=1e-3)
    assert spread == approx(Continuum(0, 2, 0.7).mean_square_displacement(time), rel=1e-3)
    time, spread = variance("fkpp")
    assert spread == approx(2 * 4 * 0.7 * time, rel=2e-3)


@pytest.mark.parametrize("r", [0.1, 2, 8])
def test_no_density_outside_the_light_cone(r):
    profile = finished("rce", r=r, t_end=20).snapshot()
    assert profile.density.min() >= 0
    assert np.abs(profile.x[profile.density > 0]).max() < 0.5 + profile.time


@pytest.mark.parametrize("a", [1.5, 2, 4])
def test_the_predicted_jump_height_is_the_simulated_one(a):
    profile = finished("rce", r=a, tau=1, t_end=40, step_scale=0.25).snapshot()
    assert profile.density[-1] == approx(Continuum(a, 1, 1).jump_height, rel=0.01)


def test_a_sharp_start_leaves_no_checkerboard():
    density = finished("rce", r=0.001, t_end=200).snapshot().density
    assert np.count_nonzero(np.diff(np.sign(np.diff(density[density > 1e-9])))) <= 2


@pytest.mark.parametrize("model", ["rce", "fkpp"])
def test_the_window_changes_nothing(model):
    window, whole = (finished(model, r=0.5, t_end=400, domain=domain) for domain in ("window", "whole"))
    assert window.snapshot().frozen and not whole.snapshot().frozen
    assert window.history().bulk == approx(whole.history().bulk, rel=1e-6)


@pytest.mark.parametrize("model", ["rce", "fkpp"])
def test_a_start_below_the_cutoff_is_quenched(model):
    result = simulate(Parameters(cutoff=0.9), model)
    assert result.stop_reason == "quenched" and result.bulk_speed is None
