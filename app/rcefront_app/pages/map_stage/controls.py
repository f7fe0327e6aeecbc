"""The parameter controls, as they are on the plane."""

from collections.abc import Callable
from typing import Any

from rcefront_core import Parameters
from rcefront_core.model.landscape.settings import PLANE_DOCS, PLANE_FIELDS
from rcefront_core.theory.plane import patch_width

from ..controls import ParameterControls

# Every walker is simulated, and every bin is solved, so less can be explored than on the line.
_SLIDERS = {"r": [0.02, 2], "u": [0.3, 3], "n_p": [1, 100]}
_DETAILS: dict[str, dict[str, Any]] = {
    **{name: {"help": doc} for name, doc in PLANE_DOCS.items()},
    **{name: {"slider": ends} for name, ends in _SLIDERS.items()},
    "velocity": {"options": [["two-speed", "Speed u, any direction"], ["gaussian", "Gaussian"]]},
}


def plane_controls(
    on_change: Callable[[Parameters], None], folded: bool = False, kind: str = "bare"
) -> ParameterControls:
    names = [name for name in PLANE_FIELDS if name != "diffusivity"]
    effective = {"start_width": patch_width, "t_end": lambda _: None}
    return ParameterControls(lambda p, _: on_change(p), {}, names, folded, kind, _DETAILS, effective)
