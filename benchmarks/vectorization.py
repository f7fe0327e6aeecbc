"""Whether the compiler turns the hot loops into vector instructions."""

import re
from typing import Any

import numba
import numpy as np

from rcefront_core.engines import draws
from rcefront_core.engines.continuum import fkpp, rce
from rcefront_core.engines.continuum.growth import LogisticStep
from rcefront_core.engines.particles import census, demography, motion
from rcefront_core.engines.particles.hybrid import transport

_VECTOR_ARITHMETIC = re.compile(r"= (?:fadd|fmul|fdiv|xor)[a-z ]* <\d+ x (?:double|float|i64)>")


def vectorized_loops() -> dict[str, bool]:
    doubles, singles, bits = np.zeros(1), np.zeros(1, np.float32), np.zeros(1, np.uint64)
    loops: dict[Any, tuple[object, ...]] = {
        motion.turn_fixed_walks: (singles, singles, np.zeros(1, np.uint8), np.float32(1), singles),
        motion.fly_with_detours: (doubles, singles, singles, 1.0),
        motion.fly: (doubles, singles, singles, 1.0),
        census.locate: (doubles, 1, np.zeros(1, np.int32)),
        draws.fill_bits: (np.zeros((4, 1), np.uint64), bits),
        demography.plan_births: (bits, 1, 1.0, np.zeros(1, np.int32), doubles),
        demography.plan_deaths: (bits, 1, 1.0, np.zeros(1, np.int32), doubles),
        motion.plan_hazards: (bits, doubles),
        transport.zigzag_fluxes: (doubles, doubles),
        rce.react: (doubles, doubles, doubles, doubles, LogisticStep(1.0, 1.0), 1.0),
        fkpp.diffuse_and_grow: (doubles, doubles, LogisticStep(1.0, 1.0)),
    }
    found = {}
    for loop, arguments in loops.items():
        signature = tuple(map(numba.typeof, arguments))
        loop.compile(signature)
        found[loop.__name__] = bool(_VECTOR_ARITHMETIC.search(loop.inspect_llvm(signature)))
    return found
