"""How the ES modules in assets/web reach the browser.

The page holds them all, unchanged, in an import map. So they need no route or request of their own under any server,
prefix or password, and they are always those of the server that built the page.
"""

import json
from functools import cache
from urllib.parse import quote

from ..runtime.resources import ASSETS

# All but what means something in a URL (% ? #), in JSON (" \) or in a <script> element (<).
_LEFT_UNQUOTED = " !$&'()*+,/:;=>@[]^`{|}"


@cache
def import_map() -> str:
    """Return the JSON of an import map in which `rcefront/NAME.js` is a data URL that holds that file."""
    imports = {}
    for path in sorted((ASSETS / "web").glob("*.js")):
        name = f"rcefront/{path.name}"
        # The last line names the file in the browser's debugger and tracebacks.
        source = f"{path.read_text(encoding='utf-8')}//# sourceURL={name}"
        imports[name] = "data:text/javascript;charset=utf-8," + quote(source, safe=_LEFT_UNQUOTED)
    return json.dumps({"imports": imports})


def script(name: str) -> str:
    """Return the script that Panel loads for a component. It hands over the `render` of the module of this name."""
    return f"export const render = window.rcefrontWidgets.{name}.render"
