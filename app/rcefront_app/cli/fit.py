"""`rcefront fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rcefront_core.common.errors import TableError
from rcefront_core.common.fields import read_choice
from rcefront_core.common.numerals import short_text
from rcefront_core.field_data.choices import OPTIONS, Choices

from . import options, plotting
from .output import print_json, print_table

if TYPE_CHECKING:
    from rcefront_core import FrontFit

_HELP = {
    "layout": "Whether times or positions run across the columns.",
    "front": "For places and dates: fit all records, the farthest at each time, or the range's radius.",
    "kind": "What the measured columns hold.",
    "time_kind": "What the time column holds; bp is years before present.",
    "time_unit": "The speed's unit of time, where times are dates or durations.",
    "decimal": "The decimal mark.",
    "date_order": "How to read 01/02/2024.",
    "method": "Regress position on time, or time on distance.",
}
_PLAIN = {
    "replicate": ("COLUMN|none", "Each replicate gets a slope, and the error comes from their scatter."),
    "lat": ("COLUMN", "Latitudes, in degrees."),
    "lon": ("COLUMN", "Longitudes."),
    "x": ("COLUMN", "Places on a plane."),
    "y": ("COLUMN", "Their second coordinate."),
    "origin": ("LAT,LON|X,Y", "Where the invasion began.  [default: the earliest record]"),
    "count": ("COLUMN", "Individuals in the patch that --position names."),
    "threshold": ("N", "The front is the farthest patch with this many.  [default: 1]"),
    "dx": ("DX", "The distance between a matrix's positions."),
    "dt": ("DT", "The time between its times."),
}
_ORGANISM = {
    "r": "Growth rate. With two of D, u and τ, the speed is compared with the models'.",
    "diffusivity": "D, in the table's units like the rest.",
    "u": "An individual's speed.",
    "tau": "Relaxation time, D/u².",
    "density": "Individuals per unit length, for the finite-population correction.",
}


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--time", metavar="COLUMN", help="A name, or a number from 1.  [default: guessed]")
@click.option("--position", "positions", metavar="COLUMN", multiple=True, help="Repeat for several fronts.")
@click.option("--group", "groups", metavar="COLUMN|none", multiple=True, help="Tells fronts apart. Repeat for more.")
@options.together(*(click.option(f"--{name}", metavar=form, help=text) for name, (form, text) in _PLAIN.items()))
@click.option("--from", "start", metavar="T", help="The first time to use.")
@click.option("--to", "end", metavar="T", help="The last time to use.")
@click.option("--sheet", metavar="NAME", help="Of a workbook.  [default: the first with numbers]")
@click.option("--encoding", metavar="NAME", help="For text that is neither Unicode nor Windows-1252.")
@options.together(
    *(
        click.option(f"--{name.replace('_', '-')}", metavar="|".join(OPTIONS[name]), help=text)
        for name, text in _HELP.items()
    )
)
@options.together(*(click.option(f"--{name}", metavar="VALUE", help=text) for name, text in _ORGANISM.items()))
@click.option("--solve", metavar="r|diffusivity|u|tau", help="Find the value that gives the observed speed.")
@plotting.option
@options.as_json
def fit(file: Path, plot: Path | None, solve: str | None, as_json: bool, **given: Any) -> None:
    """Fit a front's speed to a CSV, TSV or xlsx table of positions, places, counts or densities over time."""
    from rcefront_core.field_data import comparison
    from rcefront_core.field_data.fitting import fit_content, read_file

    known = comparison.read_known({name: given.pop(name) for name in _ORGANISM})
    unknown = solve and read_choice("solve", solve, dict.fromkeys(comparison.UNKNOWNS))
    try:
        fits = fit_content(read_file(file), Choices(**{name: value for name, value in given.items() if value}))
    except TableError as fault:
        raise TableError(_printable(f"{fault}{_remedy(fault)}")) from None
    reports = [{**front.to_dict(), **_against_models(front, known, unknown)} for front in fits.fronts]
    if as_json:
        time = next((name for name, role in fits.reading.roles.items() if role == "the time"), None)
        about = {"time_column": time, "reading": fits.reading.to_dict(), "notes": fits.notes}
        print_json({**reports[0], **about, "fronts": reports})
    else:
        click.echo("\n".join(map(_printable, [str(fits.reading), *fits.notes])))
        for front, report in zip(fits.fronts, reports, strict=True):
            _print_front(front, report)
    if plot:
        from rcefront_core.field_data.preview import thinned

        from ..plots.field_data import field_data_drawings

        plotting.save([*field_data_drawings([*map(thinned, fits.fronts)]).values()], plot)


def _remedy(fault: TableError) -> str:
    """The flag that settles it."""
    if not fault.choice:
        return ""
    flag = {"start": "from", "end": "to"}.get(fault.choice, fault.choice.replace("_", "-"))
    others = {"dx": ", with --dt and --layout", "dt": ", with --layout"}.get(flag, "")
    return f" Use --{flag} {'|'.join(fault.answers[:8])}".rstrip() + f"{others}."


def _printable(text: str) -> str:
    """A name in a file must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def _against_models(front: "FrontFit", known: dict[str, float], unknown: str | None) -> dict[str, Any]:
    from rcefront_core.field_data import comparison

    if not known:
        return {}
    animal, speed, interval = comparison.Organism.of(known), front.speed.value, front.line.interval
    models = {
        each.model: {"speed": each.speed, "excluded": each.excluded, "note": each.text}
        for each in comparison.verdicts(animal, interval)
    }
    solved = (
        {model: comparison.solution_text(known, unknown, model, speed, interval) for model in comparison.SOLVABLE}
        if unknown
        else {}
    )
    too_fast = comparison.beyond_u(animal, speed, interval)
    return {"models": models, "solved": solved, "warnings": front.warnings + [too_fast] * bool(too_fast)}


def _print_front(front: "FrontFit", report: dict[str, Any]) -> None:
    from rcefront_core.field_data.comparison import PREDICTORS

    click.echo("\n" + _printable(f"{front.name}: {front.speed} {front.unit}".rstrip()))
    rows = [(f"  {label}", _printable(text)) for label, text in front.details()]
    for model, found in report.get("models", {}).items():
        texts = (found["speed"] and short_text(found["speed"]), found["note"], report["solved"].get(model))
        rows.append((f"  {PREDICTORS[model]}", "  ".join(filter(None, texts))))
    print_table(rows)
    for warning in report["warnings"]:
        click.echo(f"  {_printable(warning)}")
