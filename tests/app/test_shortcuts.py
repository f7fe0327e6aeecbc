"""The shortcuts into Panel and Bokeh fit the installed versions, and give way when they do not."""

import json
import re
from types import SimpleNamespace
from urllib.parse import unquote

import pytest

from rcefront_app.widgets import bokeh_internals, panel_internals, socket_internals
from rcefront_app.widgets.scripts import import_map
from rcefront_app.widgets.shortcuts import Shortcut
from tests.support import ROOT


def test_every_shortcut_fits():
    modules = bokeh_internals, panel_internals, socket_internals
    shortcuts = {name: each for module in modules for name, each in vars(module).items() if isinstance(each, Shortcut)}
    assert len(shortcuts) == 6
    assert [name for name, shortcut in shortcuts.items() if not shortcut.usable] == []


@pytest.mark.parametrize("check", [lambda: False, lambda: object().renamed])
def test_one_that_does_not_fit_says_so_once(check, caplog):
    shortcut = Shortcut("example", "It goes the long way.", check)
    assert not shortcut.usable and not shortcut.usable
    shortcut.give_up("again")
    assert caplog.text.count("It goes the long way.") == 1


def test_another_wire_format_is_noticed(monkeypatch):
    monkeypatch.setattr(socket_internals, "_CONTENT", socket_internals._CONTENT.replace("esm_event", "renamed"))
    assert not socket_internals._format_fits()


@pytest.mark.parametrize(
    ("module", "name", "use"),
    [
        (bokeh_internals, "CLOSING", bokeh_internals.socket_closers),
        (socket_internals, "DIRECT_FRAMES", lambda document: socket_internals.call_on_loop(document, print)),
        (socket_internals, "DIRECT_FRAMES", lambda document: socket_internals.write_packet(document, None, "{}")),
    ],
)
def test_a_session_without_the_private_names_gets_the_fallback(module, name, use, monkeypatch):
    monkeypatch.setattr(module, name, shortcut := Shortcut(name, ""))
    assert not use(SimpleNamespace(session_context=SimpleNamespace(session=object(), destroyed=False)))
    assert not shortcut.usable


def test_the_import_map_holds_each_imported_file_unchanged():
    imports = json.loads(import_map())["imports"]
    assert "<" not in import_map()
    for name, url in imports.items():
        source = (ROOT / "assets" / "web" / name.removeprefix("rcefront/")).read_text(encoding="utf-8")
        assert unquote(url.partition(",")[2]).startswith(source)
        assert set(re.findall(r'^import .* from "(.*)"', source, re.MULTILINE)) <= imports.keys()
