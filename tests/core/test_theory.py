import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

from rcefront_core import Parameters, predict
from rcefront_core.theory import well_mixed
from rcefront_core.theory.cutoff import cutoff_speed, fkpp_cutoff_speed
from rcefront_core.theory.pulled import Continuum
from rcefront_core.theory.walkers import walker_front, walker_speed
from tests.support import reference, row_id


@pytest.mark.parametrize("row", reference("cutoff_speed"), ids=row_id)
def test_cutoff_speed(row):
    assert cutoff_speed(Continuum(row["r"], row["u"], row["tau"]), row["cutoff"]) == approx(row["speed"], rel=1e-5)


@pytest.mark.parametrize(("cutoff", "speed"), [(1e-2, 1.64775), (1e-4, 1.88224), (1e-6, 1.94515)])
def test_fkpp_cutoff_speed(cutoff, speed):
    assert fkpp_cutoff_speed(Continuum(1, 1, 1), cutoff) == approx(speed, rel=1e-5)


@pytest.mark.parametrize("row", reference("walker_speed"), ids=row_id)
def test_walker_and_rce_speeds(row):
    predictions = predict(Parameters(r=row["r"], u=row["u"]))
    assert predictions["rce_speed"].value == approx(row["rce_speed"], rel=1e-5)
    assert predictions["walker_speed"].value == approx(row["walker_speed"], rel=1e-5)


@pytest.mark.parametrize("row", reference("logistic_mean"), ids=row_id)
def test_well_mixed(row):
    assert well_mixed.mean_occupancy(row["n_p"]) == approx(row["mean"], abs=1e-6)
    counts, probability = well_mixed.distribution(row["n_p"])
    assert counts @ probability == approx(row["mean"], abs=1e-5)


def test_well_mixed_at_a_trillion():
    assert well_mixed.mean_deficit(1e12) == approx(1)
    counts, probability = well_mixed.distribution(1e12)
    assert np.average((counts - 1e12) ** 2, weights=probability) == approx(1e12, rel=1e-6)


@pytest.mark.parametrize("r", [0.01, 0.1, 1.5])
def test_v0_lambda0_and_a_follow_from_the_dispersion_relation(r):
    model = Continuum(r, 3.0, 0.5)
    rate, step = model.decay_rate, 1e-3 * model.decay_rate
    before, at, after = model.dispersion([rate - step, rate, rate + step])
    assert at == approx(model.speed) and at < min(before, after) and at < model.fkpp_speed
    assert math.pi**2 * rate**2 * (before + after - 2 * at) / step**2 / 2 == approx(model.cutoff_constant, rel=1e-4)


def test_cutoff_constants():
    assert [Continuum(r, 1, 0.5).cutoff_constant for r in (0.01, 0.1)] == approx([0.6807, 1.7205], abs=1e-4)


@pytest.mark.parametrize("r", [0.1, 3])
def test_gaussian_speed_solves_the_renewal_equation(r):
    speed, rate = walker_front(Parameters(r=r, velocity="gaussian"))

    def speed_at(rate):
        def balance(growth):
            births = quad(lambda s: math.exp((rate * s) ** 2 / 2 - growth * s), 0, 1)[0]
            return math.exp(rate**2 / 2 - growth) + r * births - 1

        return brentq(balance, 0, 100) / rate

    assert speed_at(rate) == approx(speed)
    assert speed < min(speed_at(0.9 * rate), speed_at(1.1 * rate))


def test_speeds_scale_with_their_units():
    assert walker_speed(Parameters(r=0.05, walk_time=2, u=7)) == approx(7 * 0.435928, rel=1e-5)


@pytest.mark.parametrize(
    ("walk", "alpha", "tau"),
    [("fixed", 4, 1.0), ("exponential", 4, 2.0), ("levy", 4, 2.0), ("levy", 3, None)],
)
def test_relaxation_times(walk, alpha, tau):
    assert Parameters(walk=walk, alpha=alpha, walk_time=2).relaxation_time == tau


def test_the_levy_estimate_is_capped_and_says_so():
    assert predict(Parameters(walk="levy", alpha=4, r=0.1))["levy_speed"].value == approx(0.588, abs=1e-3)
    capped = predict(Parameters(walk="levy", alpha=3.5, r=0.5))["levy_speed"]
    assert capped.value == 1 and "1.22" in capped.note


@pytest.mark.parametrize(
    ("settings", "key", "reason"),
    [
        ({}, "cutoff_speed", "no cutoff"),
        ({"r": 2, "cutoff": 0.01}, "brunet_derrida_speed", "ballistic"),
        ({"cutoff": 0.5}, "brunet_derrida_speed", "too large"),
        ({"walk": "levy", "alpha": 3}, "rce_speed", "not diffusive"),
        ({"walk": "levy", "alpha": 2.5}, "levy_speed", "α > 3"),
        ({"walk": "exponential", "velocity": "gaussian"}, "walker_speed", "no finite limit"),
        ({"r": 0}, "fkpp_speed", "no front"),
    ],
)
def test_outside_its_range_a_formula_says_why(settings, key, reason):
    prediction = predict(Parameters(**settings))[key]
    assert prediction.value is None and reason in prediction.note
