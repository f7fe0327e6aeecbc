"""The work that is done once at the server's start, so that the first visitor does not wait for it."""

import gc
import sys

from rcefront_core.engines import compile_kernels

from ..content.library import library
from ..live.landscape.scene import prepare_maps
from ..live.line_scene import prepare_charts
from ..pages.theory.page import prepare_theory_charts


def warm_up() -> None:
    """Load the content, compile the kernels and render the figures."""
    print("Preparing. The first start on a machine compiles the engines, which takes a minute or two.", file=sys.stderr)
    library()
    compile_kernels()
    prepare_charts()
    prepare_maps()
    prepare_theory_charts()
    # Panel collects garbage after tabs close; with the libraries' objects in it, everyone would notice.
    gc.collect()
    gc.freeze()
    # Frames make many short-lived objects, and hardly any cycles.
    gc.set_threshold(20_000)
