"""The live run's Export menu."""

from typing import TYPE_CHECKING

from rcefront_core import RcefrontError, Result
from rcefront_core.fields import read_choice

from ..exports import pictures, recipe, run
from ..live.comparison import Comparison
from ..live.player import Player
from ..markup import Html, tag
from ..settings import settings

if TYPE_CHECKING:
    from ..tab import Tab

MENU = {
    "speeds.csv": "Speeds (CSV)",
    "positions.csv": "Positions against time (CSV)",
    "density.csv": "Density profile (CSV)",
    "run.nc": "All of these (NetCDF)",
    "animation.gif": "Animation for slides (GIF)",
    "code": "Python and command",
}
_WRITERS = {
    "speeds.csv": run.speeds_csv,
    "positions.csv": run.positions_csv,
    "density.csv": run.density_csv,
    "run.nc": run.netcdf,
}


def export(tab: "Tab", player: Player, given: object) -> None:
    kind = read_choice("Export", given, MENU)
    player.inspect(lambda comparison: tab.post(_deliver, tab, kind, _results(comparison)))


def _results(comparison: Comparison | None) -> list[Result]:
    return comparison.results() if comparison and comparison.time > 0 else []


def _deliver(tab: "Tab", kind: str, results: list[Result]) -> None:
    if not results:
        raise RcefrontError("There is nothing to export yet: play the run first.")
    parameters, models, options = results[0].parameters, [result.model for result in results], tab.address.options
    if kind in _WRITERS:
        tab.export(f"rcefront-{kind}", _WRITERS[kind], results)
    elif kind == "code":
        commands = "\n".join(recipe.command(parameters, model) for model in models)
        tab.shell.open_dialog(
            "The same run, again",
            _listing("Python", recipe.snippet(parameters, models)) + _listing("Command line", commands),
        )
    else:
        tab.export(
            f"rcefront-{kind}",
            pictures.animation,
            parameters,
            options["view"] == "follow",
            options["scale"] == "log",
            settings().run_bytes,
        )


def _listing(title: str, code: str) -> str:
    return tag(
        "section",
        tag("h3", title),
        Html(f'<button data-copy aria-label="Copy {title}">Copy</button>'),
        tag("pre", code),
    )
