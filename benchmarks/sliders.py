"""The time to a particle speed, against version 0.1.0. CPU time on one core, compilation left out."""

import json
import math
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rcefront_core.model.parameters import FIELDS

from .baseline import ROOT, baseline_tree, environment_of
from .report import Row, at_least

# A run is cut off after the CPU time that it is given, and its whole time extrapolated from the work that it expects.
_TIMED = """
import json, sys
from rcefront_core import Parameters, RcefrontError
try:
    from rcefront_core.measurement.run import Run
except ImportError:
    from rcefront_core.run import Run
Run(Parameters(t_end=1), "particles").advance()
for settings, seconds in json.loads(sys.argv[1]):
    try:
        run = Run(Parameters(**settings), "particles")
    except RcefrontError:
        print(json.dumps([1e9, None]))
        continue
    run.advance(seconds=seconds)
    speed = run.stop_reason and run.measure().bulk_speed
    whole = 1 if run.stop_reason else max(run.expected_work / max(1, run.engine.work), 1)
    print(json.dumps([run.compute_seconds * whole, speed and speed.stderr]))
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


def _timed(tree: Path, runs: list[tuple[dict[str, Any], float]]) -> list[tuple[float, float | None]]:
    command = [sys.executable, "-c", _TIMED, json.dumps(runs)]
    return [*map(json.loads, subprocess.check_output(command, cwd=tree, env=environment_of(tree)).splitlines())]


def random_settings(count: int) -> list[dict[str, Any]]:
    """Of the sliders that are always in sight, evenly along each."""
    random = np.random.default_rng(0)
    ends = {name: np.log(FIELDS[name].slider) for name in ("r", "u", "n_p")}  # type: ignore[attr-defined]
    return [
        {name: math.exp(random.uniform(*span)) for name, span in ends.items()}
        | {"walk": str(random.choice(["fixed", "exponential", "levy"])), "seed": seed}
        for seed in range(count)
    ]


def measure() -> Iterator[Row]:
    runs = [(settings, 600.0) for settings, _ in CASES] + [(s, _SECONDS_FOR_A_SETTING) for s in random_settings(40)]
    with baseline_tree() as tree:
        before, after = _timed(tree, runs), _timed(ROOT, runs)
    for (settings, target), (old, old_error), (new, error) in zip(CASES, before, after, strict=False):
        detail = f"{new:.2g} s against {old:.3g} s; errors {error:.2g} and {old_error:.2g}"
        yield at_least(", ".join(f"{key} = {value}" for key, value in settings.items()), old / new, target, "×", detail)
    (old_median, old), (median, new) = (
        np.quantile([t for t, _ in each[len(CASES) :]], [0.5, 0.9]) for each in (before, after)
    )
    detail = f"extrapolated: {new:.2g} s against {old:.3g} s; medians {median:.2g} and {old_median:.2g} s"
    yield at_least("40 random settings, until settled: the 90th percentile", old / new, 15, "×", detail)
