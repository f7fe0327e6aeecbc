"""Panel's own server command, with the dashboard at /."""

import argparse
import sys
from typing import Any

from bokeh.application.handlers.document_lifecycle import DocumentLifecycleHandler
from bokeh.application.handlers.function import FunctionHandler
from panel.command.serve import Serve
from panel.io.application import Application

from .tab import open_tab, warm_up

# Closed tabs are freed within about 20 s, and a slow browser still has that long to connect.
_DEFAULTS = ["--check-unused-sessions", "2000", "--unused-session-lifetime", "20000"]


class _Dashboard(Serve):
    def customize_applications(self, args: argparse.Namespace, applications: Any) -> dict[str, Application]:
        application = Application(FunctionHandler(open_tab))
        application.add(DocumentLifecycleHandler())
        return {"/": application}

    def customize_kwargs(self, args: argparse.Namespace, server_kwargs: dict[str, Any]) -> dict[str, Any]:
        print("Preparing; the first start compiles the engines, which takes half a minute.", file=sys.stderr)
        warm_up()
        return super().customize_kwargs(args, server_kwargs)


def run_server(panel_options: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="rcefront serve")
    command = _Dashboard(parser=parser)
    command.invoke(parser.parse_args([*_DEFAULTS, *panel_options]))
