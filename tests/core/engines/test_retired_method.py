"""Weighted walkers no longer run, but what asks for them or was made with them keeps working."""

import json
from pathlib import Path

import pytest

from rcefront_core import ParameterError, Parameters, load, simulate
from rcefront_core.engines.particles import methods

STORED = Path(__file__).parents[2] / "stored" / "weighted-1.csv"


@pytest.mark.parametrize(("settings", "method"), [({"np": 10}, "plain"), ({"np": 1e6, "growth": "allee"}, "hybrid")])
def test_it_runs_what_auto_does_and_records_that(settings, method):
    asked, auto = (simulate(Parameters(r=1, t_end=5, method=each, **settings)) for each in ("weighted", "auto"))
    assert asked.method == auto.method == method
    assert asked.bulk_position == auto.bulk_position


def test_the_user_is_told_once(cli, caplog):
    methods._say_once.cache_clear()
    code, output, _ = cli("run --method weighted --np 10 --t-end 2 --realizations 2 --workers 1 --json")
    assert code == 0 and json.loads(output)["method"] == "plain"
    assert caplog.text.count("Weighted walkers are retired") == 1


def test_it_is_not_offered():
    with pytest.raises(ParameterError, match=r"use auto, plain, hybrid\.$"):
        Parameters(method="heavy")


def test_a_stored_result_still_names_its_engine():
    stored = load(STORED)
    assert stored.engine.values.tolist() == ["weighted"]
    assert stored.bulk_speed.item() == 0.9792499613842255
