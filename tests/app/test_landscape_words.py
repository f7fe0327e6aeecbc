import io
import math

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from rcefront_app.live.landscape.narration import sentences
from rcefront_app.live.landscape.scene import Easel, MapScene
from rcefront_app.plots.exports import landscape
from rcefront_core.model.landscape.scenario import Scenario
from rcefront_core.model.landscape.settings import plane_parameters
from rcefront_core.model.landscape.strokes import Stroke
from rcefront_core.results.landscape.maps import habitat_of


def frame_at(time, *orders, look="density", **settings):
    scene = MapScene(Scenario(plane_parameters(**settings), habitat_of(np.zeros((41, 61)))), 1e8, Easel(look=look))
    scene.advance(time / 2)
    for order in orders:
        scene.order(order)
    scene.advance(time)
    return scene.frame(1, playing=False, whole=True)


def marks(frame, slot):
    return {mark.label: mark.columns for mark in frame.packet.drawings[slot].marks if not mark.is_empty}


def test_the_theory_s_line_bends_where_a_slider_was_moved():
    reach = frame_at(40, plane_parameters(r=0.4), t_end=160).packet.drawings["reach"]
    rce = [mark.columns for mark in reach.marks if mark.part == "theory"][1]
    assert np.interp([10, 40], rce["x"], rce["y"]) == approx(
        [10 * 0.30117, 20 * 0.30117 + 20 * math.sqrt(0.4) / 1.2], rel=1e-3
    )


def test_a_contour_lies_where_the_front_was_at_its_time():
    frame = frame_at(60, look="arrival", t_end=60)
    contour, course = marks(frame, "equation")["t = 40"], frame.sight.equation.course
    radii = np.hypot(contour["x"] - 30.5, contour["y"] - 20.5)
    assert radii == approx(4 + np.interp(40, course["time"], course["reach"]), abs=0.8)


@pytest.mark.parametrize(
    ("orders", "settings", "said", "unsaid"),
    [
        ([Stroke("erase", 200, ((30, 20),))], {}, "No walker is alive; the RCE occupies 0%", "Speed"),
        ([], {"r": 0.01, "tau": 20, "start_height": 1}, "The RCE's density is down to -", "FKPP"),
        ([], {"walk": "levy", "alpha": 2}, "The walkers occupy", "RCE"),
        ([Stroke("target", 4, ((30, 20),))], {}, "At the target: the walkers at t = 5, the RCE at t = 5.", "not yet"),
    ],
)
def test_the_caption_says_what_the_maps_show(orders, settings, said, unsaid):
    frame = frame_at(10, *orders, **settings)
    text = " ".join(sentences(frame.sight))
    assert said in text and unsaid not in text
    assert ("Below zero" in marks(frame, "equation")) == ("down to" in text)


def test_the_animation_replays_the_scene(monkeypatch):
    monkeypatch.setattr(landscape, "_FRAMES", 3)
    scenario = frame_at(10, Stroke("wall", 4, ((10, 0), (10, 40)))).sight.scenario
    assert Image.open(io.BytesIO(landscape.animation(scenario, "fkpp", "lineages", 10, 1e8))).n_frames == 3
