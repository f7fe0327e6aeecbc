"""LaTeX as MathML, which browsers typeset themselves. It can stand anywhere in our own HTML."""

import base64
from functools import cache
from html import escape

from latex2mathml.converter import convert

from ..runtime.resources import ASSETS
from .markup import Html

MATH_FONT = ASSETS / "web" / "fonts" / "math.woff2"


@cache
def formula(latex: str) -> Html:
    """Typesets LaTeX within a line of text.

    It is only for our own LaTeX, never a user's: the converter passes markup through.
    """
    return Html(convert(latex))


@cache
def equation(latex: str, described: str = "Equation") -> Html:
    r"""Typesets LaTeX on a line of its own.

    Parts that `\qquad` separates go below each other where the line is too short.
    """
    parts = "".join(convert(part, display="block") for part in latex.split(r"\qquad"))
    return Html(f'<div class="equation" tabindex="0" role="group" aria-label="{escape(described)}">{parts}</div>')


@cache
def font_rule() -> str:
    """Returns the CSS that declares the mathematical font.

    It goes into the page's own stylesheet, since components cannot declare fonts.

    The font is in the rule itself, so that it needs no route under any server or prefix.
    """
    data = base64.b64encode(MATH_FONT.read_bytes()).decode()
    return f'@font-face {{ font-family: "rcefront math"; src: url(data:font/woff2;base64,{data}) format("woff2"); }}'
