"""`rcefront run`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from . import options
from .output import print_json, print_table, progress_line

if TYPE_CHECKING:
    from rcefront_core import Result


@click.command()
@options.run_options
def run(
    model: str,
    realizations: str,
    workers: str | None,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
    **flags: str | None,
) -> None:
    """Run one model, and measure its front."""
    parameters = options.parameters_from(flags)
    from rcefront_core import simulate
    from rcefront_core.results.files import claim
    from rcefront_core.results.plan import Plan

    if out:
        claim(Plan.checked(parameters, model, (), realizations), out, overwrite)
    with progress_line("Running") as progress:
        result = simulate(parameters, model, realizations=realizations, workers=workers, progress=progress)
    options.note_unused(parameters, result.model)
    if as_json:
        print_json(result.to_dict())
    else:
        _print_result(result)
    if out:
        result.save(out, overwrite)


def _print_result(result: "Result") -> None:
    from rcefront_core.measurement.outcome import outcome_text
    from rcefront_core.measurement.realization import QUANTITIES

    unsettled = "not settled: the run is too short" if result.stop_reason == "finished" else "–"
    rows = []
    for name, label in QUANTITIES.items():
        missing = unsettled if name.endswith("speed") and result.parameters.r > 0 else "–"
        if name == "bulk_speed" and result.stop_reason == "pulse":
            missing = "none: a pulse, not a front"
        rows.append((label, str(getattr(result, name) or missing)))
    count, summary = len(result.realizations), result.to_dict()
    rows.append(("End time", f"{summary['time']:g}"))
    rows.append(("Method", f"{result.method}, {count} realization(s), {result.compute_seconds:.2g} s of CPU"))
    print_table(rows)
    for reason, times in Counter(realization.stop_reason for realization in result.realizations).items():
        if reason is not None:
            outcome = outcome_text(result.parameters, result.model, reason, result.bulk_speed)
            click.echo((outcome or reason.message) + (f" ({times} of {count})" if count > 1 else ""))
