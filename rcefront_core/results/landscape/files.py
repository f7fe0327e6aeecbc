"""A result on the plane as a dataset, and in a file."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ... import __version__
from ...measurement.domains import Map
from ...model.landscape.scenario import Scenario
from .. import FORMAT_VERSION, ResultFileError
from ..attributes import described
from ..files import holds_something, is_csv, load, write_atomically
from ..netcdf import netcdf_bytes
from ..records import blank_record, record_of
from .result import LandscapeResult
from .scene_file import SavedScene, scene_text

_MAP = ("y", "x")


def _identity(scenario: Scenario, model: str, t_end: float, realizations: int) -> dict[str, Any]:
    scene = scene_text(SavedScene(scenario, t_end, "fkpp" if model == "fkpp" else "rce"))
    return {"kind": "landscape", "model": model, "realizations": realizations, "scene": scene}


def _variables(result: LandscapeResult) -> dict[str, Any]:
    first, blank = result.first, blank_record(Map)
    records = [record_of(realization, blank) for realization in result.realizations]
    measured = {name: [record[name] for record in records] for name in blank}
    course = {name: column for name, column in first.course.items() if name != "time"}
    each_density = {} if result.densities is None else {"density": (("realization", *_MAP), result.densities)}
    return {
        **{name: ("realization", values) for name, values in measured.items()},
        **{f"{name}_history": ("time", column) for name, column in course.items()},
        **each_density,
        "mean_density": (_MAP, result.mean_density),
        "arrival_time": (_MAP, first.arrival),
        "time": ("time", first.course["time"]),
    }


def landscape_dataset(result: LandscapeResult, *companions: LandscapeResult) -> xr.Dataset:
    """A result as a dataset. `companions` are other models' results of its scene, whose name becomes a prefix."""
    habitat, size, variables = result.first.habitat, result.first.parameters.bin_size, _variables(result)
    for other in companions:
        variables |= {f"{other.model}_{name}": each for name, each in _variables(other).items() if name != "time"}
    variables |= {name: (_MAP, getattr(habitat, name).astype(np.int8)) for name in ("wall", "target")}
    places = {name: (np.arange(count) + 0.5) * size for name, count in zip(_MAP, habitat.shape, strict=True)}
    attributes = {
        "format": "rcefront",
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "parameters": json.dumps(result.parameters.to_dict()),
        **_identity(result.scenario, result.model, result.t_end, len(result.realizations)),
    }
    coordinates = {**places, "realization": np.arange(len(result.realizations))}
    return described(xr.Dataset({**variables, "mortality": (_MAP, habitat.mortality)}, coordinates, attributes))


def claim(path: Path, overwrite: bool, scenario: Scenario, model: str, t_end: float, realizations: int) -> None:
    """Makes sure that `path` may be written: it is new, holds this same run, or is to be overwritten."""
    if not holds_something(path, overwrite):
        return
    try:
        stored = {} if is_csv(path) else load(path).attrs
    except ResultFileError:
        stored = {}
    if any(stored.get(key) != value for key, value in _identity(scenario, model, t_end, realizations).items()):
        raise ResultFileError(f"{path} exists already. Choose another name, or replace it with --overwrite.")


def save(result: LandscapeResult, path: Path, overwrite: bool) -> None:
    """Writes a result in the format that the name asks for."""
    claim(path, overwrite, result.scenario, result.model, result.t_end, len(result.realizations))
    write_atomically(path, result.arrivals_csv() if is_csv(path) else netcdf_bytes(landscape_dataset(result)))
