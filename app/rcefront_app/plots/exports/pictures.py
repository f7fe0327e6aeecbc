"""Plots and animations for slides. These functions run in the export process, which alone loads Matplotlib."""

import io
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from rcefront_core import Parameters
from rcefront_core.experiments.side_by_side.line_comparison import LineComparison

from ...content.view import shown_models
from ..drawing import Drawing
from ..live import density_drawing

if TYPE_CHECKING:
    from PIL.Image import Image

_FRAMES = 40


def picture(drawing: Drawing, kind: str) -> bytes:
    from ..files import figure_files

    return figure_files([drawing], [kind], size=(5.6, 3.6))[0]


def animation(parameters: Parameters, follow: bool, log: bool, hidden: frozenset[str], memory_limit: float) -> bytes:
    """Animates the density up to `parameters.t_end` as a GIF, simulated again from the same seed."""
    from .frames import frames

    run, drawings = LineComparison(parameters, memory_limit, shown_models(hidden)), []
    for time in np.linspace(0, run.t_end, _FRAMES):
        run.advance(time)
        drawings.append(
            density_drawing(run.moment(remeasure=False), [], follow, log).without(hidden).as_seen("density", hidden)
        )
    stills = []
    for drawing in drawings:
        # The last frame's axis and legend, so that nothing but the run moves.
        marks = [
            mark._replace(label=last.label if not last.is_empty else "")
            for mark, last in zip(drawing.marks, drawings[-1].marks, strict=True)
        ]
        stills.append([replace(drawing, x=drawings[-1].x, marks=marks)])
    return gif(frames(stills, (6.4, 3.6), 160), 100)


def gif(pictures: Iterable["Image"], milliseconds: int) -> bytes:
    """Joins pictures into a GIF that loops, and rests on its last picture."""
    first, *rest = pictures
    durations = [milliseconds] * len(rest) + [1500]
    first.save(output := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return output.getvalue()
