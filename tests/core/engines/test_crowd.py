import numpy as np
import pytest
from pytest import approx

from rcefront_core import Parameters
from rcefront_core.engines.particles.crowd import CrowdWatcher
from rcefront_core.measurement.line_simulation import LineSimulation
from tests.support import finished

SPAN = (2.0, 30.0)


@pytest.mark.parametrize("walk", ["fixed", "exponential", "levy"])
def test_the_crowd_is_the_runs_own_walkers_and_none_beats_u(walk):
    settings = {"r": 0.5, "u": 2, "np": 10, "walk": walk, "t_end": 9}
    run, watcher, seen = LineSimulation(Parameters(**settings), "particles"), CrowdWatcher(), {}
    engine, born, died = run.engine, 0, 0
    for step in range(engine.last_step_by(5), engine.last_step_by(9)):
        for share in (0, 0.3, 0.8):
            run.advance(time := (step + share) * engine.time_step)
            crowd = watcher.crowd_at(engine, time, SPAN)
            if share == 0:
                real = engine.true_positions(engine.walkers.x[: engine.count])
                assert np.sort(crowd.x) == approx(np.sort(real[(real > SPAN[0]) & (real < SPAN[1])]), abs=1e-5)
            for mark, x in zip(map(tuple, crowd.marks), crowd.x, strict=True):
                then, there = seen.get(mark, (time, x))
                assert abs(x - there) <= 2 * (time - then) + 1e-5
                seen[mark] = time, x
            born, died = born + crowd.newborn.sum(), died + crowd.dead.sum()
    run.advance()
    assert born > died > 0
    assert np.array_equal(run.snapshot().density, finished("particles", **settings).snapshot().density)
