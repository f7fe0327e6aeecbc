"""The time to a particle speed, against version 0.1.0. CPU time on one core, compilation left out."""

import json
import math
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rcefront_core.common.arrays import Floats
from rcefront_core.model.parameters import FIELDS

from .baseline import ROOT, baseline_tree, environment_of
from .report import Row, at_least

# A run is cut off after the CPU time that it is given, and its whole time extrapolated from the work that it expects.
_TIMED = """
import json, sys
from rcefront_core import Parameters, RcefrontError
try:
    from rcefront_core.measurement.line_simulation import LineSimulation as Run
except ImportError:
    from rcefront_core.run import Run
Run(Parameters(t_end=1), "particles").advance()
for settings, seconds in json.loads(sys.argv[1]):
    try:
        run = Run(Parameters(**settings), "particles")
    except RcefrontError:
        print(json.dumps([1e9, 0, 0, 0]))
        continue
    run.advance(seconds=seconds)
    found = run.measure()
    errors = [each.stderr if each else 0 for each in (found.bulk_speed, found.edge_speed, found.occupancy)]
    whole = 1 if run.stop_reason else max(run.expected_work / max(1, run.engine.work), 1)
    print(json.dumps([run.compute_seconds * whole, *errors]))
"""
CASES: list[tuple[dict[str, Any], float]] = [
    ({"r": 0.01, "t_end": 20_000}, 30),
    ({"r": 0.02, "walk": "exponential", "t_end": 4000}, 20),
    ({"r": 0.1, "t_end": 3000}, 3),
    ({"r": 0.1, "np": 1e12, "t_end": 2000}, 4),
    ({"r": 0.1, "walk": "levy", "alpha": 4, "t_end": 2000}, 2),
    ({"r": 4, "t_end": 1000}, 1.5),
]
_SECONDS_FOR_A_SETTING = 0.4
# One run's error bar is itself uncertain by about a quarter.
_SEEDS = 6


def _timed(tree: Path, runs: list[tuple[dict[str, Any], float]]) -> Floats:
    """For each run: its CPU time, and the errors of its bulk speed, its edge speed and its occupancy."""
    command = [sys.executable, "-c", _TIMED, json.dumps(runs)]
    return np.array(
        [*map(json.loads, subprocess.check_output(command, cwd=tree, env=environment_of(tree)).splitlines())]
    )


def random_settings(count: int) -> list[dict[str, Any]]:
    """Of the sliders that are always in sight, evenly along each."""
    random = np.random.default_rng(0)
    ends = {name: np.log(FIELDS[name].slider) for name in ("r", "u", "n_p")}  # type: ignore[attr-defined]
    return [
        {name: math.exp(random.uniform(*span)) for name, span in ends.items()}
        | {"walk": str(random.choice(["fixed", "exponential", "levy"])), "seed": seed}
        for seed in range(count)
    ]


def _case(tree: Path, settings: dict[str, Any], target: float) -> Row:
    runs = [(settings | {"seed": seed}, 600.0) for seed in range(_SEEDS)]
    old, new = (_timed(each, runs).mean(axis=0) for each in (tree, ROOT))
    bulk, edge, occupancy = new[1:] / old[1:]
    detail = f"{new[0]:.2g} s; errors of the speeds {bulk:.2f}× and {edge:.2f}×, of the occupancy {occupancy:.2g}×"
    return at_least(
        ", ".join(f"{key} = {value}" for key, value in settings.items()), old[0] / new[0], target, "×", detail
    )


def measure() -> Iterator[Row]:
    runs = [(settings, _SECONDS_FOR_A_SETTING) for settings in random_settings(40)]
    with baseline_tree() as tree:
        yield from (_case(tree, *case) for case in CASES)
        (old_median, old), (median, new) = (np.quantile(_timed(each, runs)[:, 0], [0.5, 0.9]) for each in (tree, ROOT))
    detail = f"extrapolated: {new:.2g} s against {old:.3g} s; medians {median:.2g} and {old_median:.2g} s"
    yield at_least("40 random settings, until settled: the 90th percentile", old / new, 15, "×", detail)
