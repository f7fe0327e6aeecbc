"""Panel's own server command, with the dashboard at /, the limits and the class password."""

import argparse
import gc
import secrets
import signal
import sys
from typing import Any

import panel as pn
from bokeh.application.handlers.document_lifecycle import DocumentLifecycleHandler
from bokeh.application.handlers.function import FunctionHandler
from panel.command.serve import Serve
from panel.io.application import Application

from rcefront_core.engines import compile_kernels

from .content.library import library
from .entry import open_tab
from .live.frames import prepare_charts
from .login import ClassPassword
from .pages.theory import prepare_theory_charts
from .settings import settings


class _Dashboard(Serve):
    def customize_applications(self, args: argparse.Namespace, applications: Any) -> dict[str, Application]:
        application = Application(FunctionHandler(open_tab))
        application.add(DocumentLifecycleHandler())
        return {"/": application}

    def customize_kwargs(self, args: argparse.Namespace, server_kwargs: dict[str, Any]) -> dict[str, Any]:
        # Only the login form has a body.
        options = {**super().customize_kwargs(args, server_kwargs), "http_server_kwargs": {"max_body_size": 100_000}}
        if settings().password:
            options["auth_provider"] = ClassPassword()
        _warm_up()
        return options


def _warm_up() -> None:
    """Does once what the first visitor would otherwise wait for."""
    print("Preparing. The first start on a machine compiles the engines, which takes half a minute.", file=sys.stderr)
    library()
    compile_kernels()
    prepare_charts()
    prepare_theory_charts()
    # Panel collects garbage after tabs close; with the libraries' objects in it, everyone would notice.
    gc.collect()
    gc.freeze()


def run_server(panel_options: list[str]) -> None:
    # A container's first process has no default action for this, and Panel's own comes only once it listens.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    defaults = [
        "--liveness",
        f"--prefix={settings().prefix}",
        f"--websocket-max-message-size={settings().max_message_kb * 1000}",
        # A page that never connects is freed within about 30 s, and a slow browser has that long.
        "--check-unused-sessions=2000",
        "--unused-session-lifetime=30000",
    ]
    parser = argparse.ArgumentParser(prog="rcefront serve")
    command = _Dashboard(parser=parser)
    arguments = parser.parse_args([*defaults, *panel_options])
    if settings().password:
        arguments.basic_auth = {"class": settings().password}
        if not (arguments.cookie_secret or pn.config.cookie_secret):
            arguments.cookie_secret = secrets.token_urlsafe(32)
    command.invoke(arguments)
