"""`rcefront theory`."""

import click

from rcefront_core.model.parameters import FIELDS

from . import options
from .output import print_json, print_table

_NUMERICAL = {"seed", "t_end", "domain", "method", "step_scale", "window_scale"}


@click.command()
@options.parameter_options([name for name in FIELDS if name not in _NUMERICAL])
@options.as_json
def theory(as_json: bool, **flags: str | None) -> None:
    """Print every predicted speed, or why it does not apply."""
    parameters = options.parameters_from(flags)
    from rcefront_core import predict

    predictions = predict(parameters)
    options.note_unused(parameters)
    if as_json:
        notes = {key: prediction.note for key, prediction in predictions.items() if prediction.note}
        print_json({**{key: prediction.value for key, prediction in predictions.items()}, "notes": notes})
    else:
        print_table([(p.label, "–" if p.value is None else f"{p.value:.7g}", p.note) for p in predictions.values()])
