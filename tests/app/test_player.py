import gc
import weakref

import pytest

from rcefront_app.live.camera import LineCamera
from rcefront_app.live.line_scene import LineScene
from rcefront_app.live.player import Player
from rcefront_core import Parameters, RunTooLargeError, simulate

QUICK = Parameters(r=1, np=10, t_end=30)


class Bench:
    """A player whose slices run only when the test says so."""

    slack, detail_interval = 1.0, 0.0

    def __init__(self):
        self.queue, self.frames, self.errors = [], [], []
        self.player = Player(self, self.frames.append, self.errors.append)
        self.camera = LineCamera()
        self.player.pace = 100
        self.player.watch(True)

    def load(self, parameters):
        self.player.load(lambda: LineScene(parameters, 1e8, self.camera))

    def submit(self, work, due):
        self.queue.append(work)

    def fair_share(self, watcher):
        return 0.05, 1.0

    def drain(self, acknowledge=True, slices=100_000):
        while self.queue and (slices := slices - 1) >= 0:
            self.queue.pop()()
            if acknowledge and self.frames:
                self.player.acknowledge(self.frames[-1].number)
        return self.frames[-1].moment


@pytest.fixture
def bench():
    return Bench()


def test_a_watched_run_equals_a_scripted_one_and_can_be_continued(bench):
    bench.load(QUICK)
    assert bench.drain().stop_reason == "finished" and not bench.player.playing
    bench.player.play()
    moment = bench.drain()
    assert moment.time == 60
    for model, measured in moment.measured.items():
        assert measured.bulk_speed == simulate(moment.parameters, model).bulk_speed


def test_the_models_share_one_clock(bench):
    bench.load(QUICK)
    bench.drain()
    for frame in bench.frames[:-1]:
        assert [profile.time for profile in frame.moment.profiles.values()] == [frame.moment.time] * 3


def test_a_stalled_tab_queues_nothing(bench):
    bench.load(Parameters())
    bench.drain(acknowledge=False)
    assert len(bench.frames) == 2 and not bench.queue
    bench.player.acknowledge(2)
    assert len(bench.queue) == 1


def test_pause_and_step(bench):
    bench.load(QUICK)
    bench.player.pause()
    assert bench.drain().time == 0
    bench.player.step()
    assert 0.45 <= bench.drain().time < 0.6
    assert not bench.player.playing


def test_the_last_value_wins_and_the_last_run_stays_as_a_trace(bench):
    bench.load(QUICK)
    bench.drain()
    bench.frames.clear()
    for n_p in range(11, 211):
        bench.load(QUICK.replace(n_p=n_p))
    assert len(bench.queue) == 1
    bench.drain(slices=3)
    assert {frame.moment.parameters.n_p for frame in bench.frames} == {210}
    assert "Last run (Nₚ = 10), edges" in [mark.label for mark in bench.frames[0].packet.drawings["density"].marks]
    assert len(bench.frames[0].packet.drawings) == 4


def test_a_refused_run_leaves_the_old_one(bench):
    bench.load(QUICK)
    bench.drain(slices=1)
    bench.load(Parameters(u=1e6, method="plain"))
    moment = bench.drain()
    assert [type(error) for error in bench.errors] == [RunTooLargeError]
    assert (moment.parameters, moment.time) == (QUICK, 30)


def test_an_error_in_the_worker_is_reported_and_stops_the_run(bench, monkeypatch):
    bench.load(QUICK)
    bench.drain(slices=1)
    monkeypatch.setattr(LineScene, "advance", lambda *_: 1 / 0)
    bench.drain()
    assert [type(error) for error in bench.errors] == [ZeroDivisionError]
    assert not bench.player.playing


def test_closing_frees_the_run(bench):
    bench.load(Parameters())
    bench.drain(slices=2)
    engine = weakref.ref(bench.player.scene.comparison.lead.engine)
    bench.player.close()
    bench.drain()
    gc.collect()
    assert engine() is None
