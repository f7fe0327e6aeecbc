"""All the figures at quick quality. `python -m benchmarks.figures` times the full ones against version 0.1.0."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from rcefront_core.engines import compile_kernels

from .baseline import ROOT, baseline_tree, environment_of
from .report import Row, at_least, at_most


def _draw(tree: Path, *options: str) -> float:
    """Returns the CPU time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "rcefront_app", "figures", *options, "--out", folder]
        subprocess.run(command, check=True, capture_output=True, cwd=tree, env=environment_of(tree))
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def measure() -> Iterator[Row]:
    compile_kernels()
    started = time.monotonic()
    _draw(ROOT, "--quality", "quick")
    yield at_most("All figures, quick", (time.monotonic() - started) / 60, 5, " min")


def against_the_baseline() -> Row:
    def cpu_seconds(tree: Path) -> float:
        # The quick ones first, so that compiling is left out.
        _draw(tree, "2", "5", "8")
        return _draw(tree, "--quality", "full", "--workers", "1")

    with baseline_tree() as tree:
        old, new = cpu_seconds(tree), cpu_seconds(ROOT)
    return at_least("All figures, full", old / new, 4, "×", f"{new / 60:.1f} min against {old / 60:.1f} min")


if __name__ == "__main__":
    print(against_the_baseline())
