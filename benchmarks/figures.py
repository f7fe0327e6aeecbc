"""All the figures at quick quality. `python -m benchmarks.figures` times the full ones."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from rcefront_core.engines import compile_kernels

from .report import Row, at_most


def measure(quality: str = "quick", minutes: float = 5) -> Iterator[Row]:
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        started = time.monotonic()
        command = [sys.executable, "-m", "rcefront_app", "figures", "--quality", quality, "--out", folder]
        subprocess.run(command, check=True, capture_output=True)
    yield at_most(f"All figures, {quality}", (time.monotonic() - started) / 60, minutes, " min")


if __name__ == "__main__":
    print(*measure("full", 60))
