"""Version 0.1.0, which has only plain and weighted walkers, from the repository's history."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "8241d07"
ROOT = Path(__file__).parents[1]


def environment_of(tree: Path) -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": os.pathsep.join([str(tree), str(tree / "app")])}


@contextmanager
def baseline_tree() -> Iterator[Path]:
    """`RCEFRONT_BASELINE` may name a checkout of it, which saves compiling it again."""
    if ready := os.environ.get("RCEFRONT_BASELINE"):
        yield Path(ready)
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)
