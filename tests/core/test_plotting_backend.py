"""The core finds its plots through an entry point, and knows nothing of the app."""

from pathlib import Path

import pytest

import rcefront_core
from rcefront_core.common import display


def test_the_cores_source_never_names_the_app():
    sources = list(Path(rcefront_core.__file__).parent.rglob("*.py"))
    assert sources
    assert [path.name for path in sources if "rcefront_app" in path.read_text(encoding="utf-8")] == []


def test_the_installed_backend_has_every_function_of_the_protocol():
    needed = {name for name in vars(display.PlottingBackend) if not name.startswith("_")}
    assert needed
    assert needed <= set(dir(display.notebook_plots()))


def test_without_a_backend_the_message_says_what_to_do(monkeypatch):
    monkeypatch.setattr(display, "entry_points", lambda **_: [])
    with pytest.raises(rcefront_core.RcefrontError, match="install rcefront again"):
        display.notebook_plots()
