import numpy as np
import pytest

from rcefront_core import Parameters
from rcefront_core.engines.particles.tip import TipWatcher
from rcefront_core.measurement.line_simulation import LineSimulation
from tests.support import finished


@pytest.mark.parametrize("settings", [{"np": 10}, {"np": 10, "walk": "levy"}, {"np": 1e6, "walk_time": 0.3}])
def test_tracks_are_real_walks_and_watching_changes_nothing(settings):
    run = LineSimulation(Parameters(r=1, u=2, t_end=30, **settings), "particles")
    run.advance(10)
    watcher = TipWatcher(run.engine, memory=15)
    while not run.stop_reason:
        run.advance(run.engine.time + run.engine.time_step)
        watcher.look()
    tracks = watcher.tracks_at(run.state)
    x0, t0, x1, t1 = tracks.paths.T
    assert np.allclose(np.abs(x1 - x0), 2 * (t1 - t0), atol=1e-4)
    assert tracks.walkers[:, 0].max() == run.state.observe().right
    assert len(tracks.births) > 10 and t1.min() >= 14
    assert np.array_equal(run.history().bulk, finished("particles", r=1, u=2, t_end=30, **settings).history().bulk)
