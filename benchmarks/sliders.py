"""The time to a particle speed: against version 0.1.0, and for random sliders. CPU time, compilation left out."""

import json
import math
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rcefront_core.common.arrays import Floats
from rcefront_core.engines import compile_kernels
from rcefront_core.measurement.line_simulation import LineSimulation
from rcefront_core.model.parameters import FIELDS, Parameters

from .baseline import ROOT, baseline_tree, environment_of
from .report import Row, at_least, at_most

# Runs in a process of its own, since it must also work with the older version.
_TIMED = """
import json, sys
from rcefront_core import Parameters
try:
    from rcefront_core.measurement.line_simulation import LineSimulation as Run
except ImportError:
    from rcefront_core.run import Run
Run(Parameters(t_end=1), "particles").advance()
for settings in json.loads(sys.argv[1]):
    run = Run(Parameters(**settings), "particles")
    run.advance()
    found = run.measure()
    errors = [each.stderr if each else 0 for each in (found.bulk_speed, found.edge_speed, found.occupancy)]
    print(json.dumps([run.compute_seconds, *errors]))
"""
CASES: list[tuple[dict[str, Any], float]] = [
    ({"r": 0.01, "t_end": 20_000}, 30),
    ({"r": 0.02, "walk": "exponential", "t_end": 4000}, 20),
    ({"r": 0.1, "t_end": 3000}, 3),
    ({"r": 0.1, "np": 1e12, "t_end": 2000}, 4),
    ({"r": 0.1, "walk": "levy", "alpha": 4, "t_end": 2000}, 2),
    ({"r": 4, "t_end": 1000}, 1.5),
]
# A random setting is cut off after this CPU time, and only then is its whole time extrapolated.
_SECONDS_FOR_A_SETTING = 15
# One run's error bar is itself uncertain by about a quarter.
_SEEDS = 6


def _timed(tree: Path, runs: list[dict[str, Any]]) -> Floats:
    """For each run: its CPU time, and the errors of its bulk speed, its edge speed and its occupancy."""
    command = [sys.executable, "-c", _TIMED, json.dumps(runs)]
    return np.array(
        [*map(json.loads, subprocess.check_output(command, cwd=tree, env=environment_of(tree)).splitlines())]
    )


def random_settings(count: int) -> list[dict[str, Any]]:
    """Random settings of the sliders that are always in sight, evenly along each."""
    random = np.random.default_rng(0)
    ends = {name: np.log(FIELDS[name].slider) for name in ("r", "u", "n_p")}  # type: ignore[attr-defined]
    return [
        {name: math.exp(random.uniform(*span)) for name, span in ends.items()}
        | {"walk": str(random.choice(["fixed", "exponential", "levy"])), "seed": seed}
        for seed in range(count)
    ]


def _case(tree: Path, settings: dict[str, Any], target: float) -> Row:
    runs = [settings | {"seed": seed} for seed in range(_SEEDS)]
    old, new = (_timed(each, runs).mean(axis=0) for each in (tree, ROOT))
    bulk, edge, occupancy = new[1:] / old[1:]
    detail = f"{new[0]:.2g} s; errors of the speeds {bulk:.2f}× and {edge:.2f}×, of the occupancy {occupancy:.2g}×"
    return at_least(
        ", ".join(f"{key} = {value}" for key, value in settings.items()), old[0] / new[0], target, "×", detail
    )


def default_run(settings: dict[str, Any]) -> tuple[float, float, bool]:
    """A default run's CPU time, its expected work over its real work, and whether its bulk speed settled.

    If it is cut off, the ratio is NaN, and the time is extrapolated from the later two thirds of what it did.
    """
    run = LineSimulation(Parameters(**settings), "particles")
    run.advance(seconds=_SECONDS_FOR_A_SETTING / 3)
    seconds, time = run.compute_seconds, run.time
    run.advance(seconds=_SECONDS_FOR_A_SETTING - seconds)
    if run.stop_reason is None:
        return seconds + (run.compute_seconds - seconds) * (run.t_end - time) / (run.time - time), math.nan, False
    speed = run.measure().bulk_speed
    return run.compute_seconds, run.expected_work / run.engine.work, bool(speed and speed.settled)


def random_sliders() -> Iterator[Row]:
    """The time until the speed has settled, and how well a run knows its own cost."""
    compile_kernels()
    seconds, ratios, settled = np.array([default_run(settings) for settings in random_settings(40)]).T
    median, slow = np.quantile(seconds, [0.5, 0.9])
    detail = f"median {median:.2g} s; {settled.sum():.0f} settled, {np.isnan(ratios).sum()} extrapolated"
    yield at_most("40 random settings, until settled: the 90th percentile", slow, 10, " s", detail)
    low, high = np.nanmin(ratios), np.nanmax(ratios)
    yield at_most("Their expected work is off by", max(high, 1 / low), 2, "×", f"from {low:.2f} to {high:.2f}×")


def measure() -> Iterator[Row]:
    with baseline_tree() as tree:
        yield from (_case(tree, *case) for case in CASES)
    yield from random_sliders()
