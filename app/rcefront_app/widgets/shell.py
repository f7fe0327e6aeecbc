"""The frame around the pages: navigation, theme, notices and the address bar."""

import base64
from typing import Any

import param
from panel.custom import Children

from ..resources import web_text
from .component import Component, Listener, styles


class Shell(Component):
    links = param.List()
    page = param.String()
    layouts = Children()
    query = param.String()
    theme = param.String()
    projector = param.Boolean()
    embedded = param.Boolean()
    # What is being made for the visitor.
    busy = param.String()
    # A count and a text, so that the same text can be shown twice.
    notice = param.List(default=[0, ""])

    _esm = f"const LOGO = `{web_text('logo.svg')}`\n{web_text('dom.js')}\n{web_text('shell.js')}"
    _stylesheets = styles("shell")

    def __init__(self, listener: Listener, **params: Any) -> None:
        self._notices = 0
        self._layouts: list[Any] = []
        super().__init__(listener, **params)

    def turn_to(self, page: str, layout: Any) -> None:
        if layout not in self._layouts:
            self._layouts.append(layout)
        for other in self._layouts:
            other.visible = other is layout
        self.param.update(page=page, layouts=list(self._layouts))

    def download(self, name: str, content: bytes) -> None:
        """Over the tab's own connection, so that no file has an address of its own."""
        self.busy = ""
        self._send_msg({"name": name, "data": base64.b64encode(content).decode()})

    def open_dialog(self, title: str, html: str) -> None:
        self._send_msg({"title": title, "html": html})

    def ping(self) -> None:
        """The browser answers with `pong` when it next draws the tab."""
        self._send_msg({"ping": True})

    def say_goodbye(self, reason: str) -> None:
        self._send_msg({"goodbye": reason})

    def notify(self, text: str) -> None:
        self._notices += 1
        self.notice = [self._notices, text]
