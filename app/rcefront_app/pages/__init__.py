"""The dashboard's pages."""

from importlib import import_module
from typing import TYPE_CHECKING

from .page import Page

if TYPE_CHECKING:
    from ..tab import Tab

__all__ = ["Page", "build_page"]


def build_page(name: str, tab: "Tab") -> Page:
    return getattr(import_module(f".{name}", __name__), f"{name.title()}Page")(tab)
