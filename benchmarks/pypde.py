"""The baseline for the RCE: py-pde at r = 0.1, u = 1, τ = ½, ε = 1e-4, up to t = 1000.

Its domain is no longer than the fronts need. `python -m benchmarks.pypde` searches its settings.
"""

import itertools
import time

import numpy as np
import pde

EXACT_SPEED = 0.404526
# The fastest that the search found to be within 0.05%: solver, dx, dt.
BEST = ("runge-kutta", 1 / 7, 0.4)


def run_pypde(solver: str, dx: float, dt: float, half_line: bool) -> tuple[float, float]:
    """The relative error of the speed, and the CPU seconds without compilation."""
    grid = pde.CartesianGrid([(0 if half_line else -440, 440)], round(440 / dx) * (2 - half_line))
    density = 0.5 * np.clip((0.5 - abs(grid.axes_coords[0])) / dx + 0.5, 0, 1)
    state = pde.FieldCollection([pde.ScalarField(grid, density), pde.ScalarField(grid, 0)])
    equation = pde.PDE(
        {"n": "-d_dx(j) + 0.1 * n * (1 - n) * Heaviside(n - 1e-4, 0)", "j": "-d_dx(n) - 2 * j"},
        bc={"derivative": 0},
        bc_ops={"n:d_dx": {"value": 0}},
    )
    stepper = pde.solvers.base.SolverBase.from_name(solver, equation, backend="numba").make_stepper(state, dt)
    stepper(state.copy(), 0, 2 * dt)
    started = time.thread_time()
    halfway = stepper(state, 0, 500)
    position = state[0].integral
    end = stepper(state, halfway, 1000)
    speed = (state[0].integral - position) / (end - halfway) / (2 - half_line)
    return float(speed) / EXACT_SPEED - 1, time.thread_time() - started


if __name__ == "__main__":
    steps = {"runge-kutta": (3, 2.8, 2), "adams-bashforth": (0.5, 0.3), "euler": (0.02,)}
    for name, width in itertools.product(steps, (0.25, 1 / 6, 1 / 7, 0.125)):
        for courant in steps[name]:
            error, seconds = run_pypde(name, width, courant * width, half_line=True)
            print(f"{name}, dx = {width:.3f}, dt = {courant * width:g}: {error:+.3%} in {seconds:.2f} s", flush=True)
