"""Does once what the first visitor would otherwise wait for."""

import gc
import sys

from bokeh.document import Document

from rcefront_core.engines import compile_kernels

from ..content.library import library
from ..live.front_scene import prepare_charts
from ..pages.theory.page import prepare_theory_charts
from ..widgets.bokeh_internals import patch_curdoc
from ..widgets.panel_internals import set_curdoc


def warm_up() -> None:
    print("Preparing. The first start on a machine compiles the engines, which takes half a minute.", file=sys.stderr)
    library()
    compile_kernels()
    # Under `panel serve --warm` the current document belongs to a mock session, which HoloViews cannot draw in.
    with set_curdoc(scratch := Document()), patch_curdoc(scratch):
        prepare_charts()
        prepare_theory_charts()
    # Panel collects garbage after tabs close; with the libraries' objects in it, everyone would notice.
    gc.collect()
    gc.freeze()
