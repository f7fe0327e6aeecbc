"""The example data, with their credits."""

import csv
from dataclasses import dataclass
from functools import cache

from ..runtime.resources import ASSETS

OTTER_CREDIT = (
    "California sea otters, from Lubina and Levin (1988) by way of a second-hand copy. They give 1.4 km/yr north "
    "and 3.1 south; r and D are the values quoted with the table."
)
HOLMES_CREDIT = "Table 1 of Holmes (1993), Are diffusion models too simple?, in km and years."


@dataclass(frozen=True)
class Example:
    title: str
    # Values for the page's controls.
    form: dict[str, str]


def _otters(coast: str, diffusivity: str) -> Example:
    columns = "north_advance_km\nsouth_advance_km"
    form = {
        "positions": columns,
        "start": "1938",
        "end": "1972",
        "front": f"{coast}_advance_km",
        "r": "0.056",
        "diffusivity": diffusivity,
        "unknown": "u",
    }
    return Example(f"Sea otters, {coast}wards", form)


EXAMPLES = {"otters-north": _otters("north", "13.5"), "otters-south": _otters("south", "54.7")}


def otter_table() -> bytes:
    return (ASSETS / "examples" / "sea_otter.csv").read_bytes()


@cache
def organisms() -> dict[str, tuple[dict[str, str], float]]:
    """By name: r, D and u, and the published ratio of the RCE's speed to FKPP's."""
    with (ASSETS / "examples" / "holmes_1993.csv").open(encoding="utf-8") as file:
        return {
            row["organism"]: (
                {"r": row["r_per_year"], "diffusivity": row["D_km2_per_year"], "u": row["u_km_per_year"], "tau": ""},
                float(row["rce_over_fkpp"]),
            )
            for row in csv.DictReader(file)
        }
