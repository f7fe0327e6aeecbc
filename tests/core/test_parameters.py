import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rcefront_core import ParameterError, Parameters, predict
from rcefront_core.common.fields import Quantity
from rcefront_core.common.numerals import exact_text, parse_number, text_with_error
from rcefront_core.model.parameters import FIELDS

QUANTITIES = [name for name, field in FIELDS.items() if isinstance(field, Quantity)]


@pytest.mark.parametrize("name", QUANTITIES)
@pytest.mark.parametrize(
    "value", [math.nan, math.inf, -1, 1e300, 10**400, "nan", "²", "", True, [1], 1j], ids=lambda v: str(v)[:8]
)
def test_a_bad_value_names_the_parameter_and_its_range(name, value):
    with pytest.raises(ParameterError) as error:
        Parameters(**{name: value})
    assert name in str(error.value)
    assert str(FIELDS[name].allowed) in str(error.value)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"walk": "brownian"}, "fixed, exponential, levy"),
        ({"alpha": 1}, "above 1"),
        ({"cutoff": 1}, "below 1"),
        ({"seed": 1.5}, "whole number"),
        ({"np": "1,000"}, "write 1000 or 1\\.$"),
        ({"u": 1, "tau": 1, "diffusivity": 4}, "only two of u, tau and diffusivity"),
        ({"diffusivity": 1e9}, "out of reach.*tau"),
        ({"R": 1}, "use r or bin_size"),
        ({"speed": 1}, "'speed' is not a parameter"),
        ({"cutoff": "linked", "bin_size": 2, "np": 1}, "must stay below 1"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(ParameterError, match=message):
        Parameters(**settings)


def test_the_diffusivity_sets_tau_or_else_u():
    alone, with_tau = Parameters(diffusivity=8, u=2), Parameters(diffusivity=8, tau=0.5)
    assert (alone.u, alone.relaxation_time, with_tau.u, with_tau.relaxation_time) == (2, 2, 4, 0.5)
    assert alone.replace(diffusivity=4).relaxation_time == 1 and with_tau.replace(diffusivity=2).u == 2
    assert Parameters(**with_tau.to_dict()) == with_tau == pickle.loads(pickle.dumps(with_tau))
    for parameters in (alone, with_tau):
        assert predict(parameters.replace(r=2))["fkpp_speed"].value == 8


def test_parameters_are_values():
    parameters = Parameters(np=np.int64(20), walk="Lévy", cutoff="linked", seed=2**53 - 1)
    assert parameters == pickle.loads(pickle.dumps(parameters)) == Parameters(**parameters.to_dict())
    assert parameters.replace(np=50).epsilon == 0.1 / 50
    assert parameters.n_p == 20
    with pytest.raises(TypeError):
        parameters.r = 2


@pytest.mark.parametrize(
    ("text", "value"),
    [("1e-4", 1e-4), ("0,5", 0.5), ("10^6", 1e6), (" 2×10^-3 ", 0.002), ("10**3", 1e3), ("0,125", 0.125),
     ("1,000,000", 1e6), ("1 000", 1e3), ("1.000", 1.0), ("−2", -2), ("1,5E3", 1500), ("2^40", 2.0**40), (".5", 0.5)],
)  # fmt: skip
def test_typed_numbers(text, value):
    assert parse_number(text) == value


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_survive_being_written(value):
    assert parse_number(exact_text(value)) == value


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.40512, 0.0031, "0.405 ± 0.003"),
        (0.40512, 0.00012, "0.40512 ± 0.00012"),
        (1234.5, 56, "1230 ± 60"),
        (1.0, 0.0, "1"),
        (1.0, 3e-8, "1.000000 ± 0.000001"),
        (6.9276e-7, 7e-11, "(6.9276 ± 0.0007)e-7"),
        (-2.5e8, 1.2e6, "(-2.500 ± 0.012)e8"),
        (-1e-5, 0.04, "0.00 ± 0.04"),
        (1e12 - 1.25, 0.04, "999999999998.75 ± 0.04"),
    ],
)
def test_digits_follow_the_error(value, error, text):
    assert text_with_error(value, error) == text


def test_the_core_imports_no_user_interface():
    code = "from rcefront_core import *; import sys; print({'panel', 'bokeh', 'holoviews'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_linked_cutoff_is_one_walker_to_a_walk_or_to_a_longer_bin():
    settings = [{}, {"u": 100, "bin_size": 10}, {"walk_time": 4}, {"bin_size": 30}]
    cutoffs = [Parameters(cutoff="linked", **each).epsilon for each in settings]
    assert cutoffs == pytest.approx([1e-3, 1e-3, 2.5e-4, 1e-2])
