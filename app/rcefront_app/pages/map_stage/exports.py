"""The Export menu of a run on a map."""

from rcefront_core import LandscapeResult, RcefrontError
from rcefront_core.common.fields import read_choice
from rcefront_core.experiments.landscape.sight import Sight
from rcefront_core.results.landscape.maps import map_csv
from rcefront_core.results.landscape.scene_file import SavedScene, scene_text

from ...live.landscape.scene import MapScene
from ...live.player import Player
from ...plots.exports import landscape
from ...runtime.settings import settings
from ...session.context import Context

MENU = {
    "scene.json": "Scene, to replay it",
    "landscape.png": "Picture (PNG)",
    "landscape.gif": "Animation for slides (GIF)",
    "landscape.nc": "Maps and curves (NetCDF)",
    "walker-arrivals.csv": "The walkers' arrival times (CSV)",
    "equation-arrivals.csv": "The equation's arrival times (CSV)",
    "map.csv": "The map as it is now (CSV)",
}


def export(context: Context, player: Player[MapScene], given: object, look: str) -> None:
    kind = read_choice("Export", given, MENU)

    def errand(scene: MapScene | None) -> None:
        sight = scene and scene.pair.sight(scene.end, scene.stop_reason, look == "lineages")
        context.post(_deliver, context, kind, look, sight, scene.pair.results() if scene else [])

    player.inspect(errand)


def _deliver(context: Context, kind: str, look: str, sight: Sight | None, results: list[LandscapeResult]) -> None:
    name = f"rcefront-{kind}"
    if sight is None or (sight.time == 0 and kind.endswith(("gif", "arrivals.csv"))):
        raise RcefrontError("There is nothing to export yet: play the run first.")
    if kind == "scene.json":
        context.shell.download(name, scene_text(SavedScene(sight.scenario, sight.time, sight.model)).encode())
    elif kind == "map.csv":
        context.export(name, map_csv, sight.walkers.habitat)
    elif kind == "landscape.png":
        context.export(name, landscape.still, sight, look)
    elif kind == "landscape.gif":
        context.export(name, landscape.animation, sight.scenario, sight.model, look, sight.time, settings().run_bytes)
    elif kind == "landscape.nc":
        context.export(name, landscape.netcdf, results)
    elif kind == "equation-arrivals.csv" and sight.equation is None:
        raise RcefrontError(sight.obstacle)
    else:
        context.export(name, LandscapeResult.arrivals_csv, results[kind == "equation-arrivals.csv"])
