"""Does once what the first visitor would otherwise wait for."""

import gc
import sys

from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from panel.io.state import set_curdoc

from rcefront_core.engines import compile_kernels

from .content.library import library
from .live.frames import prepare_charts
from .pages.theory import prepare_theory_charts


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
