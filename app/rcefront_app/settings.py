"""What whoever starts the server decides, by flag or by environment variable."""

import os
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

from rcefront_core.fields import Range


def _setting(default: Any, doc: str, allowed: Range | None = None) -> Any:
    return field(default=default, metadata={"doc": doc, "allowed": allowed})


@dataclass(frozen=True)
class Settings:
    content: str = _setting("", "A folder of your own lessons and presets.")
    scheduler: str = _setting("", "Run the Sweep page's sweeps on this Dask scheduler.")
    max_upload_mb: float = _setting(20, "The largest file that a visitor may upload.", Range(0.001, 20))


def variable_for(name: str) -> str:
    return f"RCEFRONT_{name.upper()}"


@cache
def settings() -> Settings:
    """`rcefront serve` puts its flags into the environment, which is all that `panel serve app` has."""
    given: dict[str, Any] = {}
    for setting in fields(Settings):
        if text := os.environ.get(variable_for(setting.name)):
            allowed, names = (
                setting.metadata["allowed"],
                f"--{setting.name.replace('_', '-')} ({variable_for(setting.name)})",
            )
            given[setting.name] = allowed.read(names, text) if allowed else text
    return Settings(**given)
