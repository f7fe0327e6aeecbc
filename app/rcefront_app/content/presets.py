"""Presets: a title, a `set:` line, a sentence, and checks of what the run shows."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from rcefront_core import Parameters

from ..resources import ASSETS
from .directives import Claim, ContentError, read_directives


@dataclass(frozen=True)
class Preset:
    title: str
    description: str
    parameters: Parameters
    view: dict[str, Any]
    claims: list[Claim]


def read_preset(text: str) -> Preset:
    heading, _, body = text.strip().partition("\n")
    if not heading.startswith("#"):
        raise ContentError("The first line must be a title, as in: # My preset")
    found = read_directives(body)
    return Preset(
        heading.lstrip("# ").strip(),
        " ".join(found.prose.split()),
        found.parameters,
        found.view,
        found.claims,
    )


@cache
def presets() -> dict[str, Preset]:
    paths = sorted((ASSETS / "presets").glob("*.md"))
    return {path.stem.lstrip("0123456789-"): read_preset(path.read_text(encoding="utf-8")) for path in paths}


def opening_preset() -> Preset:
    return presets()["paper"]
