"""Turning to a lesson's next step while the last one's frames are still being made or sent."""

from unittest.mock import Mock

import pytest
from bokeh.document import Document

from rcefront_app.content.library import Library
from rcefront_app.live.line_scene import LineScene
from rcefront_app.pages import LINK_FIELDS
from rcefront_app.pages.lessons.page import LessonsPage
from rcefront_app.pages.stage import base
from rcefront_app.session.address import Address
from rcefront_app.session.context import Context
from rcefront_app.widgets.shell import Shell
from rcefront_core import Parameters

STEP = """## Step
set: r={r} np=10
until: 10
show before: particles, density
show after: particles, density, edges, cards
### Explanation
"""


class SlowMachine:
    """A Lessons page whose worker and event loop run only when the test says so."""

    slack, detail_interval = 1.0, 0.0

    def __init__(self, folder, monkeypatch):
        self.slices, self.posts, self.drawn = [], [], []
        monkeypatch.setattr(base, "shared_runner", lambda: self)
        (folder / "two.md").write_text("# Two\n" + STEP.format(r=1) + STEP.format(r=2))
        (shelves := Library()).add_folder(folder)
        connection = Mock(document=Document(), post=lambda *call: self.posts.append(call))
        self.address = Address(LINK_FIELDS, Parameters())
        self.page = LessonsPage(Context(self.address, shelves, Shell(print, links=[]), connection, print))
        self.page.enter()
        self.stage = self.page.stage
        self.stage.plots.send = self.drawn.append
        self.stage.plots._receive("ready", "")
        self.settle()

    def submit(self, work, due):
        self.slices.append(work)

    def fair_share(self, watcher):
        return 0.05, 1.0

    def work(self):
        while self.slices:
            self.slices.pop(0)()

    def deliver(self):
        while self.posts:
            callback, frame = self.posts.pop(0)
            callback(frame)
            self.stage.player.acknowledge(frame.number)

    def settle(self):
        while self.slices or self.posts:
            self.work()
            self.deliver()

    def finish_the_step(self):
        for _ in range(2):
            self.page.on_key("next")
            self.work()
            self.deliver()
        self.settle()
        assert "card" in self.stage.cards.html and "The question" in self.page.text.html

    def turn(self):
        self.drawn.clear()
        self.page.on_key("next")
        assert self.drawn == [{"clear": True}] and not self.stage.cards.html

    def assert_only_the_second_step_was_shown(self):
        self.settle()
        packets = [message for message in self.drawn if "packet" in message]
        assert packets and all('"shown": ["density"]' in each["packet"] for each in packets)
        assert all('"time": 0.0' in each["packet"] for each in packets)
        assert not any("Last run" in mark.label for mark in self.stage.plots.drawings["density"].marks)
        assert self.address.parameters.r == 2 and self.address.options["hide"] == self.page.step.hidden_before
        assert not self.stage.cards.html and "Make your prediction" in self.page.text.html


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine = SlowMachine(tmp_path, monkeypatch)
    machine.finish_the_step()
    machine.stage.player.redraw()
    return machine


def test_a_frame_that_was_being_made(machine, monkeypatch):
    frame = LineScene.frame

    def turn_meanwhile(*arguments):
        monkeypatch.setattr(LineScene, "frame", frame)
        machine.turn()
        return frame(*arguments)

    monkeypatch.setattr(LineScene, "frame", turn_meanwhile)
    machine.assert_only_the_second_step_was_shown()


@pytest.mark.parametrize("overtaken", [False, True])
def test_a_frame_that_was_on_its_way(machine, overtaken):
    machine.work()
    late = machine.posts.pop()
    machine.turn()
    if overtaken:
        machine.settle()
    machine.posts.append(late)
    machine.deliver()
    machine.assert_only_the_second_step_was_shown()


def test_the_controls_do_not_follow_a_frame_whose_run_is_replaced_while_it_is_drawn(machine):
    machine.work()
    machine.address.parameters = machine.stage.parameters.replace(r=3)
    machine.stage.load(machine.address.parameters)
    machine.stage.plots.send = lambda _: machine.work()
    callback, frame = machine.posts.pop(0)
    callback(frame)
    assert machine.stage.parameters.r == 3
