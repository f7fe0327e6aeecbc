"""How results show themselves in a terminal and in a notebook."""

from collections.abc import Sequence
from html import escape
from importlib import import_module
from typing import Any

Rows = Sequence[Sequence[str]]


class Tabular:
    """Has a title and rows of text, which serve as both its `repr` and its HTML."""

    def _table(self) -> tuple[str, Rows]:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows = self._table()
        width = max((len(row[0]) for row in rows), default=0)
        return "\n".join([title, *(f"  {row[0]:<{width}}  {'  '.join(filter(None, row[1:]))}" for row in rows)])

    def _repr_html_(self) -> str:
        title, rows = self._table()
        cell = '<{0} style="text-align:left">{1}</{0}>'.format
        body = "".join(
            f"<tr>{cell('th', escape(row[0]))}{''.join(cell('td', escape(text)) for text in row[1:])}</tr>"
            for row in rows
        )
        # These classes keep MathJax from typesetting a user's dollar signs.
        return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(title)}</caption>{body}</table>'


def notebook_plots() -> Any:
    """The dashboard's plots. They are imported only when asked for, so that the core loads no user interface."""
    return import_module("rcefront_app.plots.notebook")
