"""A scenario as JSON, from which it replays exactly."""

import json
from typing import Any, NamedTuple

import numpy as np

from ... import __version__
from ...common.errors import RcefrontError, quoted
from ...common.fields import Range
from ...common.text import decode
from ...model.landscape.habitat import MOST_BINS, MOST_DENSITY, MOST_MORTALITY, Habitat, MapError, require_allowed_size
from ...model.landscape.scenario import MOST_EDITS, Edit, Scenario
from ...model.landscape.settings import plane_parameters
from ...model.landscape.strokes import Stroke
from ...model.parameters import Parameters
from .maps import naming

FORMAT, VERSION = "rcefront scene", 1
_HIGHEST = {"mortality": MOST_MORTALITY, "wall": 1, "release": 1, "start": MOST_DENSITY, "target": 1}
_TIMES, _SIDES = Range(0, 1e15), Range(1, 1e15, integer=True)


class SavedScene(NamedTuple):
    """A scenario, how far it had run, the equation that was shown beside the walkers, and a caveat if there is one."""

    scenario: Scenario
    time: float
    equation: str = "rce"
    note: str = ""


def _runs(layer: Any) -> dict[str, list[Any]]:
    """Row by row from the bottom, each value with the number of bins that repeat it."""
    flat = np.asarray(layer, float).ravel()
    starts = np.append(0, np.flatnonzero(np.diff(flat)) + 1)
    return {"values": flat[starts].tolist(), "lengths": np.diff(starts, append=flat.size).tolist()}


def _settings(p: Parameters) -> dict[str, Any]:
    return p.changed() | {"bin_size": p.bin_size, "n_p": p.n_p}


def scene_text(scene: SavedScene) -> str:
    """A scene file's content."""
    scenario, (rows, columns) = scene.scenario, scene.scenario.habitat.shape
    layers = {name: _runs(layer) for name in _HIGHEST if (layer := getattr(scenario.habitat, name)) is not None}
    edits = [
        {"time": time, **({"parameters": _settings(change)} if isinstance(change, Parameters) else vars(change))}
        for time, change in scenario.edits
    ]
    header = {"format": FORMAT, "format_version": VERSION, "package_version": __version__}
    shown = {"time": scene.time, "equation": scene.equation, "parameters": _settings(scenario.parameters)}
    return json.dumps({**header, **shown, "columns": columns, "rows": rows, "layers": layers, "edits": edits}) + "\n"


def is_scene(content: bytes) -> bool:
    """Whether it begins as JSON does, in any encoding."""
    return content[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def _layer(stored: Any, name: str, rows: int, columns: int) -> Any:
    values, lengths, bins, highest = stored["values"], stored["lengths"], rows * columns, _HIGHEST[name]
    # Checked as lists, since NumPy would repeat one length for all the values, and round one that is not whole.
    if not (
        len(values) == len(lengths) <= bins
        and all(type(length) in (int, float) and length >= 1 and length % 1 == 0 for length in lengths)
        and sum(lengths) == bins
        and all(value in (0, 1) if highest == 1 else 0 <= value <= highest for value in values)
    ):
        raise MapError(f"Its layer {name} does not fill the map, or holds a value that is not allowed.")
    return np.array(values, bool if highest == 1 else float).repeat(np.array(lengths, int)).reshape(rows, columns)


def _edits(stored: list[Any], first: Parameters) -> tuple[Edit, ...]:
    if len(stored) > MOST_EDITS:
        raise MapError(f"It has more than {MOST_EDITS:,} edits.")
    edits: list[Edit] = []
    for each in stored:
        change: Stroke | Parameters
        if "parameters" in each:
            if (change := plane_parameters(**each["parameters"])).bin_size != first.bin_size:
                raise MapError("Its bin size changes on the way.")
        else:
            change = Stroke.read(*(each[key] for key in ("tool", "width", "points", "mortality", "continues")))
        edits.append(Edit(_TIMES.read("An edit's time", each["time"]), change))
        if len(edits) > 1 and edits[-1].time < edits[-2].time:
            raise MapError("Its edits are not in the order of their times.")
    return tuple(edits)


def _scene(stored: Any, most_bins: int) -> SavedScene:
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise MapError("It is JSON, but no scene that rcefront wrote.")
    if stored["format_version"] > VERSION:
        raise MapError("A newer rcefront wrote it: upgrade rcefront to open it.")
    rows, columns = (_SIDES.read(name, stored[name]) for name in ("rows", "columns"))
    require_allowed_size(columns, rows, most_bins)
    names = [name for name in _HIGHEST if name != "start" or name in stored["layers"]]
    layers: dict[str, Any] = {name: _layer(stored["layers"][name], name, rows, columns) for name in names}
    habitat = Habitat(start=layers.pop("start", None), **layers)
    parameters, version = plane_parameters(**stored["parameters"]), stored["package_version"]
    note = (
        ""
        if version == __version__
        else f"Version {quoted(version)} wrote this scene; its walkers may go other ways here."
    )
    scenario = Scenario(parameters, habitat, _edits(stored["edits"], parameters))
    return SavedScene(
        scenario, _TIMES.read("Its time", stored["time"]), "fkpp" if stored["equation"] == "fkpp" else "rce", note
    )


def read_scene(content: bytes, name: str, most_bins: int = MOST_BINS) -> SavedScene:
    """Raises `MapError` for any other file, and for a damaged one."""
    with naming(name):
        try:
            return _scene(json.loads(decode(content).content), most_bins)
        except RcefrontError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
            raise MapError("It is no scene file, or is damaged or incomplete.") from None
