"""Options that several commands share."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from rcefront_core import Parameters
from rcefront_core.common.fields import Choice, Numbers, Quantity
from rcefront_core.model.parameters import FIELDS, MODELS

from . import plotting

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
workers = click.option("--workers", metavar="W", help="Threads to use.  [default: one per core]")


def together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def parameter_options(
    names: Iterable[str], defaults: Mapping[str, object] = {}, docs: Mapping[str, str] = {}
) -> Decorator:
    """One flag per parameter. Values stay text, since `Parameters` reads and checks them."""

    def option(name: str) -> Decorator:
        field = FIELDS[name]
        allowed = f" Use {field.allowed}." if isinstance(field, Quantity | Numbers) else ""
        default = field.text(defaults.get(name, field.default))
        return click.option(
            field.flag,
            name,
            metavar="|".join(field.options)
            if isinstance(field, Choice)
            else "A,B,…"
            if isinstance(field, Numbers)
            else "VALUE",
            help=f"{field.label}. {docs.get(name, field.doc)}{allowed}  [default: {default}]",
        )

    return together(*map(option, names))


ensemble_options = together(
    click.option("--model", default="particles", metavar="|".join(MODELS), show_default=True),
    click.option("--realizations", default="1", metavar="K", show_default=True, help="Independent runs."),
    workers,
    click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="Save the result as .nc or .csv."),
    click.option("--overwrite", is_flag=True, help="Replace --out even if it holds something else."),
    plotting.option,
    as_json,
)
run_options = together(parameter_options(FIELDS), ensemble_options)

_MAPS = "plain, gap, maze, stripes, stones, funnel, river or corridor"


def map_options(default: str | None) -> Decorator:
    """The flags that give a map, its start and its target."""
    help = f"A PNG, JPEG, CSV or scene file, or {_MAPS}."
    return together(
        click.option("--map", "world", default=default, metavar="FILE|NAME", help=help),
        click.option("--start-map", metavar="FILE", help="The density n in each bin at the start."),
        click.option("--target", metavar="FILE", help="The bins at which to time the arrival, marked with 1."),
    )


def given(flags: dict[str, str | None]) -> dict[str, str]:
    """The parameters' flags that were used."""
    return {name: text for name, text in flags.items() if text is not None}


def note_unused(parameters: Parameters, model: str | None = None) -> None:
    for name in parameters.changed():
        if not parameters.applies(name, model):
            click.echo(f"Note: {name} has no effect here.", err=True)


def parameters_from(flags: dict[str, str | None]) -> Parameters:
    return Parameters(**given(flags))
