"""Anywhere in the allowed range: finite, non-negative results, or a clear refusal."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from rcefront_core import Parameters, RcefrontError, predict, simulate
from rcefront_core.engines.base import SLICE_WORK
from rcefront_core.measurement.line_simulation import LineSimulation
from rcefront_core.model.parameters import FIELDS, MODELS

pytestmark = pytest.mark.filterwarnings("error", "ignore::pytest.PytestUnraisableExceptionWarning")


def anywhere(name, *corners):
    allowed = FIELDS[name].allowed
    spread = st.floats(math.log(allowed.low), math.log(allowed.high)).map(math.exp).filter(allowed.__contains__)
    return st.one_of(st.sampled_from([FIELDS[name].default, *corners]), spread)


SETTINGS = st.fixed_dictionaries(
    {},
    optional={
        "r": anywhere("r", 0, 1, 2, 1e-5, 1e3),
        "u": anywhere("u", 1e-4, 1e4),
        "n_p": anywhere("n_p", 1, 1.5, 1e12),
        "cutoff": anywhere("cutoff", 0.49, 0.999999, "linked"),
        "alpha": anywhere("alpha", 1.000001, 2, 3, 3.000001),
        **{
            name: anywhere(name)
            for name in ("walk_time", "bin_size", "tau", "decay_rate", "step_scale", "window_scale")
        },
        **{
            name: st.sampled_from(list(FIELDS[name].options))
            for name in ("walk", "velocity", "start", "domain", "method", "growth")
        },
    },
)


@settings(max_examples=200)
@given(SETTINGS)
def test_predictions(given_settings):
    try:
        parameters = Parameters(**given_settings)
    except RcefrontError as refusal:
        assert "linked" in str(refusal)
        return
    lowest = -math.inf if parameters.growth_law.threshold else 0
    for prediction in predict(parameters).values():
        assert prediction.note if prediction.value is None else lowest < prediction.value < math.inf


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=120)
@given(given_settings=SETTINGS, t_end=anywhere("t_end", 1, 100))
@example(given_settings={"r": 2}, t_end=50)
@example(given_settings={"r": 1e3, "u": 1e4}, t_end=1)
@example(given_settings={"r": 1e-5, "u": 1e-4}, t_end=None)
@example(given_settings={"walk": "levy", "alpha": 2, "n_p": 1}, t_end=100)
@example(given_settings={"walk": "levy", "alpha": 3, "n_p": 1e12}, t_end=100)
def test_runs(model, given_settings, t_end):
    try:
        run = LineSimulation(Parameters(t_end=t_end, **given_settings), model, memory_limit=3e7)
    except RcefrontError as refusal:
        assert any(word in str(refusal) for word in ("memory", "not diffusive", "linked"))
        return
    engine = run.engine
    for _ in range(12):
        before = engine.work
        run.advance(engine.time + 50 * engine.time_step, seconds=0)
        # Bounded work between two chances to cancel.
        assert engine.work - before < 80 * SLICE_WORK
    measured, density = run.measure(), run.snapshot().density
    assert np.all(np.isfinite(density)) and np.all(density >= 0)
    ended = measured.stop_reason in ("extinct", "quenched")
    expected = {"bulk_position"} if ended else {"bulk_position", "edge_position"}
    if not ended and run.parameters.r > 0 and run.history().time.size >= 40:
        expected |= {"edge_speed"} if measured.stop_reason == "pulse" else {"edge_speed", "bulk_speed"}
    estimates = {name: estimate for name, estimate in measured.estimates.items() if estimate}
    assert expected <= estimates.keys()
    for name, estimate in estimates.items():
        assert math.isfinite(estimate.value) and 0 <= (estimate.stderr or 0) < math.inf, name
        assert estimate.value >= 0 or name.endswith("speed"), name


@pytest.mark.parametrize("model", MODELS)
def test_cancelling_ends_a_run_that_would_take_hours(model):
    calls = itertools.count()

    def progress(fraction):
        if next(calls) == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(Parameters(t_end=2e7), model, realizations=4, progress=progress)
    assert next(calls) == 2
