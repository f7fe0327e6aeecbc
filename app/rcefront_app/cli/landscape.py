"""`rcefront landscape`."""

from pathlib import Path

import click

from rcefront_core.model.landscape.settings import PLANE_DEFAULTS, PLANE_DOCS, PLANE_FIELDS
from rcefront_core.model.parameters import FIELDS

from . import options, plotting
from .output import print_json, print_table, progress_line

_MAPS = "plain, gap, maze, stripes, stones, funnel, river or corridor"


@click.command()
@click.option(
    "--map", "world", default="plain", metavar="FILE|NAME", help=f"A PNG, JPEG, CSV or scene file, or {_MAPS}."
)
@click.option("--start-map", metavar="FILE", help="The density n in each bin at the start.")
@click.option("--target", metavar="FILE", help="The bins at which to time the arrival, marked with 1.")
@options.parameter_options(PLANE_FIELDS, PLANE_DEFAULTS, PLANE_DOCS)
@options.together(
    *(click.option(field.flag, name, hidden=True) for name, field in FIELDS.items() if name not in PLANE_FIELDS)
)
@options.ensemble_options
def landscape(
    world: str,
    start_map: str | None,
    target: str | None,
    model: str,
    realizations: str,
    workers: str | None,
    out: Path | None,
    overwrite: bool,
    plot: Path | None,
    as_json: bool,
    **flags: str | None,
) -> None:
    """Run one model on a map. --t-end is needed, except with a scene file.

    A CSV map is a matrix without a header, one cell a bin: the extra mortality m, or the word wall.
    """
    from rcefront_core.common.fields import read_choice
    from rcefront_core.experiments.landscape.simulate import realization_count, scenario_from, simulate_scenario
    from rcefront_core.model.parameters import MODELS

    model = read_choice("model", model, MODELS)
    settings: dict[str, object] = {name: text for name, text in flags.items() if text is not None}
    scenario, t_end, remarks = scenario_from(world, start_map, target, settings)
    if out:
        from rcefront_core.results.landscape.files import claim

        claim(out, overwrite, scenario, model, t_end, realization_count(model, realizations))
    with progress_line("Running") as progress:
        result = simulate_scenario(scenario, model, t_end, realizations, workers, progress, remarks)
    # Nₚ is the unit of an equation's population.
    options.note_unused(
        scenario.parameters.replace(n_p=FIELDS["n_p"].default, cutoff=scenario.parameters.epsilon), model
    )
    if as_json:
        print_json(result.to_dict())
    else:
        print_table(result.rows())
    for note in result.notes:
        click.echo(f"Note: {note}", err=True)
    if out:
        result.save(out, overwrite)
    if plot:
        from ..plots.landscape.result import landscape_drawings

        plotting.save(landscape_drawings(result), plot)
