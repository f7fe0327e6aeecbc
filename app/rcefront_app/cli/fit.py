"""`rcefront fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rcefront_core.common.errors import TableError
from rcefront_core.common.fields import read_choice
from rcefront_core.common.numerals import short_text
from rcefront_core.field_data.choices import OPTIONS, Choices

from . import options
from .output import print_json, print_table

if TYPE_CHECKING:
    from rcefront_core import FrontFit

_HELP = {
    "kind": "What the position columns hold.",
    "time_kind": "What the time column holds; bp is years before present.",
    "time_unit": "The speed's unit of time, where times are dates.",
    "decimal": "The decimal mark.",
    "date_order": "How to read 01/02/2024.",
    "method": "Regress position on time, or time on distance.",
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
@click.option("--group", metavar="COLUMN|none", help="A column that tells fronts apart.")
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
@options.as_json
def fit(file: Path, solve: str | None, as_json: bool, **given: Any) -> None:
    """Fit a front's speed to a CSV, TSV or xlsx table of time against position, radius or area."""
    from rcefront_core.field_data import comparison
    from rcefront_core.field_data.fronts import fit_table, read_file
    from rcefront_core.field_data.guessing import guessed
    from rcefront_core.field_data.tables.table import read_table

    known = comparison.read_known({name: given.pop(name) for name in _ORGANISM})
    unknown = solve and read_choice("solve", solve, dict.fromkeys(comparison.UNKNOWNS))
    choices = Choices(**{name: value for name, value in given.items() if value})
    try:
        table = read_table(read_file(file), choices.sheet, choices.encoding)
        choices = guessed(table, choices)
        fits = fit_table(table, choices)
    except TableError as fault:
        flag = (
            f" Use --{fault.choice.replace('_', '-')} {'|'.join(list(OPTIONS[fault.choice])[1:])}."
            if fault.choice in ("decimal", "date_order")
            else ""
        )
        raise TableError(f"{fault}{flag}") from None
    reports = [{**front.to_dict(), **_against_models(front, known, unknown)} for front in fits.fronts]
    if as_json:
        print_json({**reports[0], "time_column": choices.time, "notes": fits.notes, "fronts": reports})
        return
    click.echo("\n".join([f"Time: {_printable(choices.time)}", *map(_printable, fits.notes)]))
    for front, report in zip(fits.fronts, reports, strict=True):
        _print_front(front, report)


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
    reverse = front.time_on_distance
    rows = [
        ("  95% interval", " to ".join(map(short_text, front.line.interval))),
        ("  Position on time", str(front.position_on_time.speed)),
        ("  Time on distance", str(reverse.speed) if reverse else "–"),
        ("  Points", str(front.points)),
        ("  Left out", _printable(front.left_out_text()) or "none"),
    ]
    for model, found in report.get("models", {}).items():
        texts = (found["speed"] and short_text(found["speed"]), found["note"], report["solved"].get(model))
        rows.append((f"  {PREDICTORS[model]}", "  ".join(filter(None, texts))))
    print_table(rows)
    for warning in report["warnings"]:
        click.echo(f"  {warning}")
