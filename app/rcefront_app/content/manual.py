"""The manual's Markdown pages as HTML, for reading offline."""

import re
from dataclasses import dataclass
from functools import cache
from html import escape

from markdown_it import MarkdownIt

from ..runtime.resources import MANUAL
from .markup import Html

# In the order of the README's table.
TOPICS = (
    "dashboard",
    "landscape",
    "teaching",
    "data",
    "commands",
    "files",
    "model",
    "paper",
    "server",
    "performance",
    "development",
)
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


@dataclass(frozen=True)
class Topic:
    """One page of the manual."""

    title: str
    html: Html


def _link(match: re.Match[str]) -> str:
    """Rewrites a link in the manual for the Help page. It also works as a plain link, in a new tab."""
    name, section = match[1], match[2] or ""
    return f'<a href="?page=help&amp;topic={name}" data-name="topic" data-value="{name}{escape(section)}">'


def _heading(match: re.Match[str]) -> str:
    """Moves a heading one level down, since the page has one of its own, and adds the anchor that links use."""
    anchor = re.sub(r"[^\w -]", "", match[2].lower()).replace(" ", "-")
    return f'<h{int(match[1]) + 1} id="{anchor}">{match[2]}</h{int(match[1]) + 1}>'


@cache
def topic(name: str) -> Topic:
    text = (MANUAL / f"{name}.md").read_text(encoding="utf-8")
    html = re.sub(r'<a href="(\w+)\.md(#[\w-]+)?">', _link, _MARKDOWN.render(text))
    html = re.sub(r"<h([1-5])>(.*?)</h\1>", _heading, html)
    html = html.replace("<table>", '<div class="scroller" tabindex="0"><table>').replace("</table>", "</table></div>")
    return Topic(text.partition("\n")[0].lstrip("# "), Html(html.replace("<pre>", '<pre tabindex="0">')))
