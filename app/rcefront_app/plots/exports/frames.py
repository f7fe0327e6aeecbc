"""The frames of an animation. Building a figure takes most of a frame's time, so one serves for as long as it can."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from ..drawing import Drawing, Mark
from ..files import STYLE, figure_of, heading, is_visible, panel_letter


def _fixed_part(mark: Mark) -> object:
    """Returns all of a mark but a line's points and a picture's pixels, which can be replaced in a figure."""
    columns = {} if mark.style.kind == "line" else mark.columns
    data = [np.shape(each) if name == "image" else np.asarray(each).tobytes() for name, each in columns.items()]
    return mark.style, mark.label, is_visible(mark), data


def _layout(drawing: Drawing) -> object:
    limits = drawing.limits("x"), drawing.limits("y")
    return drawing.title, drawing.x, drawing.y, limits, [*map(_fixed_part, drawing.marks)]


def _refill(axes: Any, drawing: Drawing, letter: str) -> None:
    marks = [mark for mark in drawing.marks if is_visible(mark)]
    for image, mark in zip(axes.images, (mark for mark in marks if mark.style.kind == "picture"), strict=True):
        image.set_data(np.flipud(mark.columns["image"]))
    for line, mark in zip(axes.lines, (mark for mark in marks if mark.style.kind == "line"), strict=True):
        line.set_data(mark.columns["x"], mark.columns["y"])
    axes.set_title(letter + heading(drawing), loc="left")


def frames(panels: Iterable[Sequence[Drawing]], size: tuple[float, float], dpi: int) -> Iterator[Image.Image]:
    """Renders one picture for each set of panels, as `figure_files` draws it with the empty marks in its legend."""
    layouts: object = None
    for drawings in panels:
        with matplotlib.rc_context(STYLE):
            if (wanted := [*map(_layout, drawings)]) != layouts:
                layouts, figure = wanted, figure_of(drawings, size, keep_empty=True)
                figure.set_dpi(dpi)
                canvas = FigureCanvasAgg(figure)
            else:
                figure.set_layout_engine("none")
                for number, (axes, drawing) in enumerate(zip(figure.axes, drawings, strict=True)):
                    _refill(axes, drawing, panel_letter(number, len(drawings)))
            canvas.draw()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
